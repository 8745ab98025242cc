"""Runs: the straight lines of members of one section, each of which is cut from one length of stock if it fits."""

import math
from collections import defaultdict
from itertools import combinations
from typing import NamedTuple

import numpy as np

from truss.ground.bars import directions_of
from truss.mechanics.member_lengths import straightness_tolerance
from truss.mechanics.model import StructuralModel
from truss.problem.model import Problem

ROUNDING = 1e-9


class Run(NamedTuple):
    """The members of a run and its joints, both from end to end, and its length in the user's units."""

    members: tuple[int, ...]
    joints: tuple[int, ...]
    length: float


def members_at_joints(points: np.ndarray, bars: np.ndarray) -> dict[int, tuple[list[int], list[list[float]]]]:
    """Return, for each joint, its members and the unit vectors along which they leave it."""
    found: dict[int, tuple[list[int], list[list[float]]]] = defaultdict(lambda: ([], []))
    directions = directions_of(points, bars)
    for member, (ends, *ways) in enumerate(zip(bars.tolist(), directions.tolist(), (-directions).tolist())):
        for joint, way in zip(ends, ways):
            found[joint][0].append(member)
            found[joint][1].append(way)
    return dict(found)


def through_members(model: StructuralModel) -> dict[int, tuple[int, int]]:
    """Return, for each joint that a piece passes through, its two members there. Only the largest passes through."""
    tolerance, areas, kinds = straightness_tolerance(model.problem), model.areas, model.members.kind_of
    materials = [kind.material for kind in model.members.kinds]
    through = {}
    for joint, (members, ways) in members_at_joints(model.points, model.bars).items():
        pairs = [
            (one, other)
            for (one, way), (other, onward) in combinations(zip(members, ways), 2)
            if model.sections[one] == model.sections[other]
            and math.dist(way, [-x for x in onward]) < tolerance
            and materials[kinds[one]] == materials[kinds[other]]
        ]
        if pairs:
            through[joint] = max(pairs, key=lambda pair: areas[pair[0]])
    return through


def find_runs(model: StructuralModel) -> list[Run]:
    """Return the runs of a model with sections, in the order of their lowest members."""
    through, bars, lengths = through_members(model), model.bars.tolist(), model.lengths * model.scales.length

    def follow(member: int, joint: int) -> tuple[list[int], list[int]]:
        members, joints = [], [joint]
        while member in through.get(joints[-1], ()):
            member = sum(through[joints[-1]]) - member
            members.append(member)
            joints.append(sum(bars[member]) - joints[-1])
        return members, joints

    runs, taken = [], np.zeros(len(bars), bool)
    for first, (start, end) in enumerate(bars):
        if not taken[first]:
            (before, behind), (after, ahead) = follow(first, start), follow(first, end)
            members = [*reversed(before), first, *after]
            runs.append(Run(tuple(members), (*reversed(behind), *ahead), float(lengths[members].sum())))
            taken[members] = True
    return runs


def stock_length(problem: Problem) -> float:
    return (problem.build and problem.build.max_piece) or math.inf


def count_pieces(run: Run, problem: Problem) -> int:
    """Return the fewest pieces of stock that make up a run."""
    return max(math.ceil(run.length / stock_length(problem) - ROUNDING), 1)
