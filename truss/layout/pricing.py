"""What a displacement field says about the candidates: which to add, and how low the optimum can be."""

from dataclasses import replace

import numpy as np

from truss.ground.bars import directions_of, elongations, lengths_of
from truss.ground.candidates import ScanQuery, Violations
from truss.ground.structure import GroundStructure
from truss.layout.certificate import Certificate
from truss.layout.monitor import Monitor
from truss.layout.unknowns import Unknowns

REACH = 0.003  # beyond this length a bar must be ever more strained to be added, as long bars fill the factorisation
SLACK_RATIO, THIN_SHARE = 0.9, 1e-3  # a bar under both is unlikely to be in the optimum
MIXES = (0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.85, 1.0)  # the latest field's share; early on, a small one is often best
VERY_SHORT = 1e-3  # of the domain


def price(
    unknowns: Unknowns, certificate: Certificate, monitor: Monitor, threshold: float = 1.0, per_node: int = 1
) -> Violations:
    """Scan all candidates, and offer the bound that the field proves."""
    ground = unknowns.ground
    found = certificate.violations(ground, ScanQuery(threshold, per_node, unknowns.sources, REACH))
    monitor.offer_certificate(certificate.scaled(1 / found.largest), certificate.work(ground) / found.largest)
    return found


def in_play(ratios: np.ndarray, areas: np.ndarray) -> np.ndarray:
    """Return which bars are worth keeping: all but those that are both slack and thin."""
    return (ratios > SLACK_RATIO) | (areas > THIN_SHARE * areas.max())


def best_mix(ground: GroundStructure, bars: np.ndarray, earlier: Certificate, latest: Certificate) -> Certificate:
    """Return the mix of two fields that proves most on these bars, scaled so that their largest ratio is 1."""
    earlier = earlier.aligned_with(latest)
    pricing, lengths = latest.pricing(ground), lengths_of(ground.points, bars)
    fields = np.array([earlier.displacements, latest.displacements])
    stretches = np.array([pricing.stretches(ground.points, bars, field) for field in fields])
    weight_works = np.array([pricing.weight_work(field)[bars].sum(axis=1) for field in fields])
    works = np.array([earlier.work(ground), latest.work(ground)])
    mixes = [np.array([1 - share, share]) for share in MIXES]
    mixes = [
        mix / pricing.ratios_from(np.tensordot(mix, stretches, 1), mix @ weight_works, lengths).max() for mix in mixes
    ]
    # Where loads are transmissible, a mix does at least the mean of the two works.
    return replace(latest, displacements=np.tensordot(max(mixes, key=lambda mix: mix @ works), fields, 1))


def ease_short_bars(ground: GroundStructure, bars: np.ndarray, certificate: Certificate) -> Certificate:
    """Close up a solver's small errors in elongation, which are large in the strain of a very short bar."""
    short = bars[lengths_of(ground.points, bars) < VERY_SHORT]
    displacements = certificate.displacements
    for _ in range(20):
        ratios = replace(certificate, displacements=displacements).ratios(ground, short)
        if not (over := ratios > 1 + 1e-9).any():
            break
        worst = short[over]
        surplus = elongations(ground.points, worst, displacements) * (1 - 0.999 / ratios[over, None])
        along = np.einsum("meij,mj->mei", ground.free[worst], directions_of(ground.points, worst)) * [[1], [-1]]
        along /= np.maximum((along**2).sum(axis=(1, 2), keepdims=True), 1e-12)
        displacements = displacements.copy()
        np.add.at(displacements.swapaxes(0, 1), worst, np.einsum("mk,mei->meki", surplus, along))
    return replace(certificate, displacements=displacements)
