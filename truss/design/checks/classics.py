"""The faults of the classic variants: transmissible loads, ties or struts only, and fail-safe design."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from truss.design.checks.comparing import ROUNDING, member_text
from truss.design.model import Design, grid_of, verdict_of
from truss.ground.structure import GroundStructure, node_text
from truss.layout.redistribution import fatal_loss
from truss.mechanics.overlaps import unstack
from truss.mechanics.statics import Layout, forbidden_forces
from truss.problem.classics import only_members
from truss.problem.errors import quoted


def placement_faults(design: Design) -> Iterator[str]:
    """Check that each share of a transmissible load is all there, on its own line, and nowhere reversed."""
    grid, parts = grid_of(design), defaultdict(list)
    for each in design.placements:
        parts[each.load, each.origin].append(each)
    if lines := grid.loading.lines:
        for share, stations in zip(lines.shares, np.split(lines.nodes, lines.starts[1:])):
            own = parts.pop((share.load, share.origin), [])
            forces = np.reshape([each.force for each in own], (-1, len(share.force)))
            fractions = forces @ share.force / (share.force @ share.force)
            askew = abs(forces - np.outer(fractions, share.force)).max(initial=0) / abs(share.force).max()
            name = f"The share of load {share.load + 1} at {node_text(grid, share.origin)}"
            if not np.isin([each.node for each in own], stations).all():
                yield f"{name} is placed off its line of action."
            elif not (abs(fractions.sum() - 1) <= ROUNDING and fractions.min() >= 0 and askew <= ROUNDING):
                yield f"{name} is not divided into parts that point its way and add up to it."
    if parts:
        yield "It places a share that no transmissible load has."


def sense_faults(design: Design, ground: GroundStructure, layout: Layout) -> Iterator[str]:
    wrong = forbidden_forces(ground, layout.forces).sum(axis=1) > 0
    if wrong.any() and not verdict_of(design):
        state = "compression" if ground.pricing.sense > 0 else "tension"
        yield f"{member_text(design, wrong)} is in {state}, but only {only_members(design.problem)} are allowed."


def fail_safe_faults(design: Design, ground: GroundStructure, layout: Layout) -> Iterator[str]:
    """Take out each member in turn, and find forces within the limits that balance each case without it."""
    if not design.problem.goal.fail_safe or verdict_of(design):
        return
    if design.problem.domain.bars is None and unstack(ground.points, layout) is not layout:
        yield "Some of its members lie along one another, so they cannot be lost one at a time."
    elif loss := fatal_loss(ground, layout):
        lost = member_text(design, np.arange(len(layout.bars)) == loss.bar)
        yield f"{lost} cannot be spared: without it the others do not carry case {quoted(design.cases[loss.case])}."
