"""Runs: the straight lines of members of one section, each of which is cut from one length of stock if it fits."""

import math
from itertools import count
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


def through_members(model: StructuralModel) -> dict[int, tuple[int, int]]:
    """Return, for each joint that a piece passes through, its two members there. Only the largest passes through."""
    numbers: dict[object, int] = {}
    materials = np.array([numbers.setdefault(kind.material, len(numbers)) for kind in model.members.kinds])
    labels = {
        key: numbers.setdefault(section, len(numbers)) for key, section in {id(s): s for s in model.sections}.items()
    }
    alike = (
        np.array([labels[id(section)] for section in model.sections]) * len(numbers) + materials[model.members.kind_of]
    )
    # Each end of a member is paired with the later ends at its joint, one step further along at a time.
    order = np.argsort(model.bars.ravel(), kind="stable")
    joints, members = model.bars.ravel()[order], order // 2
    ways = directions_of(model.points, model.bars)[members] * (1 - 2 * (order % 2))[:, None]
    found, ends = [np.empty((0, 2), int)], np.arange(len(order))
    for step in count(1):
        ends = ends[ends + step < len(order)]
        if len(ends := ends[joints[ends] == joints[ends + step]]) == 0:
            break
        same = ends[alike[members[ends]] == alike[members[ends + step]]]
        straight = same[np.linalg.norm(ways[same] + ways[same + step], axis=1) < straightness_tolerance(model.problem)]
        found.append(np.column_stack([straight, straight + step]))
    pairs = np.vstack(found)
    pairs = pairs[np.lexsort((-pairs[:, 0], model.areas[members[pairs[:, 0]]]))]  # the last at each joint stays
    return dict(zip(joints[pairs[:, 0]].tolist(), map(tuple, members[pairs].tolist())))


def find_runs(model: StructuralModel) -> list[Run]:
    """Return the runs of a model with sections, in the order of their lowest members."""
    through, bars, lengths = through_members(model), model.bars.tolist(), (model.lengths * model.scales.length).tolist()

    def follow(member: int, joint: int) -> tuple[list[int], list[int]]:
        members, joints = [], [joint]
        while member in through.get(joints[-1], ()):
            member = sum(through[joints[-1]]) - member
            members.append(member)
            joints.append(sum(bars[member]) - joints[-1])
        return members, joints

    runs, taken = [], set[int]()
    for first, (start, end) in enumerate(bars):
        if first not in taken:
            (before, behind), (after, ahead) = follow(first, start), follow(first, end)
            members = [*reversed(before), first, *after]
            runs.append(Run(tuple(members), (*reversed(behind), *ahead), sum(lengths[k] for k in members)))
            taken.update(members)
    return runs


def stock_length(problem: Problem) -> float:
    return (problem.build and problem.build.max_piece) or math.inf


def count_pieces(run: Run, problem: Problem) -> int:
    """Return the fewest pieces of stock that make up a run."""
    return max(math.ceil(run.length / stock_length(problem) - ROUNDING), 1)
