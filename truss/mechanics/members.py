"""What each member is made of and how it is held: all that decides its resistance, apart from its section."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from truss.ground.bars import bar_keys
from truss.mechanics.codes import DesignCode, code_for
from truss.problem.groups import Group, bar_positions
from truss.problem.model import Problem


class StressLimits(NamedTuple):
    """The stresses allowed in tension and in compression; None where there is no limit."""

    tension: float | None
    compression: float | None


@dataclass(frozen=True, eq=False)
class MemberProperties:
    """An entry for each member, in the user's units. A modulus or a limit that is not given is infinite."""

    code: DesignCode
    modulus: np.ndarray
    tension: np.ndarray
    compression: np.ndarray
    buckling_lengths: np.ndarray

    def euler_loads(self, inertias: np.ndarray) -> np.ndarray:
        """Return π² E I / L² for pinned ends, which is infinite without a modulus or an inertia."""
        return math.pi**2 * self.modulus * inertias / self.buckling_lengths**2


def groups_of(problem: Problem, bars: np.ndarray) -> list[Group | None]:
    """Return the group that each bar is in, if any."""
    if not problem.groups:
        return [None] * len(bars)
    keys = bar_keys(np.array(problem.domain.bars)).tolist()
    owners = {keys[k]: group for group in problem.groups for k in bar_positions(group.bars, problem.domain)}
    return [owners.get(key) for key in bar_keys(bars).tolist()]


def member_properties(
    problem: Problem, groups: Sequence[Group | None], lengths: np.ndarray, limits: StressLimits
) -> MemberProperties:
    """Give each member the problem's material and its own length, unless its group says otherwise."""
    tension, compression = limits
    return MemberProperties(
        code=code_for(problem),
        modulus=np.full(len(groups), problem.material.modulus or math.inf),
        tension=np.full(len(groups), tension or math.inf),
        compression=np.array([(group and group.compression) or compression or math.inf for group in groups]),
        buckling_lengths=np.array([(g and g.buckling_length) or own for g, own in zip(groups, lengths.tolist())]),
    )
