"""What a displacement field says about the candidates: which to add, and how low the optimum can be."""

from dataclasses import replace

import numpy as np

from truss.design.certificate import Certificate
from truss.ground.bars import directions_of, elongations, lengths_of
from truss.ground.candidates import Violations
from truss.ground.structure import Ground
from truss.layout.frame import Frame
from truss.layout.watch import Watch

REACH = 0.02  # beyond this length a bar must be ever more strained to be added, as long bars fill the factorisation


def price(
    frame: Frame, certificate: Certificate, watch: Watch, threshold: float = 1.0, per_node: int = 1
) -> Violations:
    """Scan all candidates, and offer the bound that the field proves."""
    ground, moves = frame.ground, certificate.displacements
    found = ground.candidates.violations(ground.pricing, moves, threshold, per_node, frame.sources, REACH)
    watch.offer_certificate(certificate.scaled(1 / found.largest), certificate.work(ground) / found.largest)
    return found


def in_play(ratios: np.ndarray, areas: np.ndarray) -> np.ndarray:
    """Which bars are worth keeping: all but those that are both slack and thin."""
    return (ratios > 0.9) | (areas > 1e-3 * areas.max())


def best_mix(ground: Ground, bars: np.ndarray, earlier: Certificate, latest: Certificate) -> Certificate:
    """The mix of two fields that proves most on these bars, scaled so that their largest ratio is 1."""
    pricing, lengths = ground.pricing, lengths_of(ground.points, bars)
    fields = np.array([earlier.displacements, latest.displacements])
    stretches = np.array([elongations(ground.points, bars, field) for field in fields])
    sags = np.array([pricing.sag(field)[bars].sum(axis=1) for field in fields])
    works = np.array([earlier.work(ground), latest.work(ground)])
    mixes = [np.array([1 - share, share]) for share in (0.03, 0.1, 0.2, 0.35, 0.5, 0.7, 0.85, 1.0)]
    mixes = [mix / pricing.ratios_from(np.tensordot(mix, stretches, 1), mix @ sags, lengths).max() for mix in mixes]
    return replace(latest, displacements=np.tensordot(max(mixes, key=lambda mix: mix @ works), fields, 1))


def ease_short_bars(ground: Ground, bars: np.ndarray, certificate: Certificate) -> Certificate:
    """A solver's small error in elongation is a large one in the strain of a very short bar. Close it up."""
    short = bars[lengths_of(ground.points, bars) < 1e-3]
    moves = certificate.displacements
    for _ in range(20):
        ratios = ground.pricing.ratios(ground.points, short, moves)
        if not (over := ratios > 1 + 1e-9).any():
            break
        worst = short[over]
        surplus = elongations(ground.points, worst, moves) * (1 - 0.999 / ratios[over, None])
        along = np.einsum("meij,mj->mei", ground.free[worst], directions_of(ground.points, worst)) * [[1], [-1]]
        along /= np.maximum((along**2).sum(axis=(1, 2), keepdims=True), 1e-12)
        moves = moves.copy()
        np.add.at(moves.swapaxes(0, 1), worst, np.einsum("mk,mei->meki", surplus, along))
    return replace(certificate, displacements=moves)
