"""A head start on a fine plane grid: the optimum on a coarser one shows which way its bars will run."""

from dataclasses import replace

import numpy as np

from truss.ground.candidates import ScanQuery
from truss.ground.structure import GroundStructure
from truss.ground.symmetry import symmetries
from truss.layout.coarse_grids import on_grid
from truss.layout.feasibility import carrying_layout
from truss.layout.formulations import formulation_of
from truss.layout.member_adding import add_members
from truss.layout.monitor import Monitor
from truss.layout.unknowns import Unknowns
from truss.mechanics.statics import Layout

FEWEST_NODES = 1500  # with fewer, the rounds that it saves cost less than it does
COARSER, FEWEST_ACROSS = 3, 9
TARGET = 1e-2  # the coarse grid is further than this from the fine one's optimum anyway
LIKELY = ScanQuery(threshold=0.9, keep=4, reach=0.005)
NO_BARS = np.empty((0, 2), np.int64)


def likely_bars(unknowns: Unknowns, monitor: Monitor) -> np.ndarray:
    """Return the bars that the coarse optimum's field strains most. They are a hint, and no part of the proof."""
    ground = unknowns.ground
    coarse = _coarser(ground) if formulation_of(ground).is_linear else None  # a cone program gains nothing by it
    if coarse is None or not isinstance(carrying := carrying_layout(coarse), Layout):
        return NO_BARS
    from scipy.interpolate import CloughTocher2DInterpolator

    own, watch = Unknowns(coarse, symmetries(coarse)), Monitor(coarse, stop=monitor.is_late)
    add_members(own, carrying.bars, "interior", TARGET, watch, likely_bars(own, watch))
    if watch.certificate is None or monitor.is_late():
        return NO_BARS
    # Slightly enlarged, so that rounding leaves no fine node outside.
    smooth = CloughTocher2DInterpolator(coarse.points * (1 + 1e-9), watch.certificate.displacements.swapaxes(0, 1), 0.0)
    field = np.ascontiguousarray(np.einsum("nij,nkj->kni", ground.free, smooth(ground.points)))
    found = ground.candidates.violations(ground.pricing, field, LIKELY._replace(sources=unknowns.sources))
    proof = replace(watch.certificate, displacements=field / found.largest)
    monitor.offer_certificate(proof, proof.work(ground))
    return found.bars


def _coarser(ground: GroundStructure) -> GroundStructure | None:
    grid = ground.problem.domain.grid
    if (
        grid is None
        or ground.points.shape[1] != 2
        or len(ground.points) < FEWEST_NODES
        or min(grid) < COARSER * FEWEST_ACROSS
    ):
        return None
    odd = tuple(2 * round(count / COARSER / 2) + 1 for count in grid)  # which keeps a node on each axis of symmetry
    return on_grid(ground, odd)
