"""The loads at the nodes, and the ways in which they combine and vary."""

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from truss.ground.action_lines import ActionLines, Placement, Share
from truss.ground.places import Places
from truss.ground.sharing import nodal_forces
from truss.problem.errors import ProblemError, quoted, within
from truss.problem.loads import SELF_WEIGHT, Combination, is_imposed
from truss.problem.model import Problem, has_self_weight, is_dynamic, strength_combinations

# The role of a column of loads: it always acts, it may be absent, or it is one of the two axes of a turning load.
STEADY, OPTIONAL, ALONG, ACROSS = range(4)


@dataclass(frozen=True)
class Pattern:
    """A pattern is one state of a strength combination: its `absent` optional shares, and how far its loads turn.

    The shares are counted through the loads in their order, and node by node. The `angle` is in degrees.
    """

    combination: int
    absent: tuple[int, ...] = ()
    angle: float = 0.0


class Applied(NamedTuple):
    """This is one [[load]] as forces at the nodes, in the user's units."""

    nodes: np.ndarray
    forces: np.ndarray


class Loading:
    """Every load is a sum of these `columns`, in local units: a few for each case, and one for each optional share.

    Transmissible loads are in them as they were written, and `lines` says where else they may go.
    """

    def __init__(self, problem: Problem, places: Places, free: np.ndarray) -> None:
        self.problem, self.dimension, self.strength = problem, places.points.shape[1], strength_combinations(problem)
        self.applied, nothing = [], Applied(np.empty(0, int), np.empty((0, self.dimension)))
        for number, load in enumerate(problem.loads, 1):
            with within(f"load {number}"):
                self.applied.append(nothing if is_imposed(load) else Applied(*nodal_forces(load, places)))
        self.columns, self.cases, self.roles = self._in_columns(len(places.points), places.space.up)
        self.optional = np.flatnonzero(self.roles == OPTIONAL)
        whole = self.loads(self.as_written, len(places.points))
        carried = np.einsum("nij,knj->kni", free, whole)
        self._totals = whole, carried
        self.require_loads(or_other_actions=problem.domain.bars is not None)
        self.force = float(np.linalg.norm(carried, axis=2).sum(axis=1).max()) or 1.0
        self.columns = self._in_local_units(self.columns)
        shares = self._transmissible_shares()
        self.lines = ActionLines(shares, places.points, places.space.on_line, self.force) if shares else None

    def _in_local_units(self, columns: sparse.csc_array) -> sparse.csc_array:
        return sparse.csc_array((columns.data / self.force, columns.indices, columns.indptr), columns.shape)

    def _transmissible_shares(self) -> list[Share]:
        return [
            Share(number, node, force, np.array([each.factors.get(load.case, 0.0) for each in self.strength]))
            for number, (load, (nodes, forces)) in enumerate(zip(self.problem.loads, self.applied))
            if load.transmissible
            for node, force in zip(nodes.tolist(), forces)
            if force.any()
        ]

    def with_placements(self, placements: Sequence[Placement]) -> "Loading":
        """Return a copy whose transmissible loads are fixed where these placements put them."""
        placed = copy.copy(self)
        placed.lines, placed.applied = None, list(self.applied)
        for number in {each.load for each in placements}:
            parts = [each for each in placements if each.load == number]
            nodes, owners = np.unique([each.node for each in parts], return_inverse=True)
            forces = np.zeros((len(nodes), self.dimension))
            np.add.at(forces, owners, [each.force for each in parts])
            placed.applied[number] = Applied(nodes, forces)
        columns = placed._in_columns(self.columns.shape[0] // self.dimension, self.problem.domain.vertical)[0]
        placed.columns = self._in_local_units(columns)
        return placed

    @property
    def as_written(self) -> tuple[Pattern, ...]:
        """Return each strength combination with every share present, and nothing turned."""
        return tuple(map(Pattern, range(len(self.strength))))

    def _in_columns(self, count: int, up: int) -> tuple[sparse.csc_array, np.ndarray, np.ndarray]:
        numbers: dict[tuple[int, int, int], int] = {}
        rows, columns, entries = [], [], []

        def add(case: int, role: int, nodes: np.ndarray, forces: np.ndarray) -> None:
            column = numbers.setdefault((case, role, len(numbers) if role == OPTIONAL else 0), len(numbers))
            rows.append((self.dimension * nodes[:, None] + np.arange(self.dimension)).ravel())
            columns.append(np.full(forces.size, column))
            entries.append(forces.ravel())

        cases = {case: number for number, case in enumerate(self.problem.cases)}
        for load, (nodes, forces) in zip(self.problem.loads, self.applied):
            case = cases[load.case]
            if load.pattern:
                for k in range(len(nodes)):
                    add(case, OPTIONAL, nodes[[k]], forces[[k]])
            elif load.turning:
                vertical = np.eye(3)[up]
                add(case, STEADY, nodes, forces * vertical)
                add(case, ALONG, nodes, forces * (1 - vertical))
                add(case, ACROSS, nodes, np.cross(vertical, forces))
            else:
                add(case, STEADY, nodes, forces)
        if not numbers:  # self-weight acts alone
            add(0, STEADY, np.empty(0, int), np.empty(0))
        where = np.concatenate(rows), np.concatenate(columns)
        matrix = sparse.csc_array((np.concatenate(entries), where), (count * self.dimension, len(numbers)))
        case_of, role_of, _ = np.array(list(numbers)).T
        return matrix, case_of, role_of

    def require_loads(self, or_other_actions: bool = False) -> None:
        """Refuse a combination with no force to carry, unless self-weight or an imposed deformation may stand in."""
        problem = self.problem
        for combination, whole, carried in zip(self.strength, *self._totals):
            acting = [load for load in problem.loads if combination.factors.get(load.case)]
            is_heavy = has_self_weight(problem) and weight_factor(combination) > 0
            if or_other_actions and (any(map(is_imposed, acting)) or (is_heavy and not acting)):
                continue
            if not problem.loads and is_dynamic(problem):
                if or_other_actions:
                    continue
                raise ProblemError("there is no load. Frequencies alone suit truss analyse and truss size.")
            if not problem.loads:
                raise ProblemError("there is no load. Self-weight alone suits truss analyse and truss size.")
            self._require_a_load(combination, whole, carried)

    @property
    def has_forces(self) -> np.ndarray:
        """Whether each strength combination puts any force on a free joint."""
        return self._totals[1].any(axis=(1, 2))

    def _require_a_load(self, combination: Combination, whole: np.ndarray, carried: np.ndarray) -> None:
        problem = self.problem
        numbers = [n for n, load in enumerate(problem.loads, 1) if combination.factors.get(load.case)]
        largest = max((abs(self.applied[number - 1].forces).max(initial=0) for number in numbers), default=0)
        name, what = f"combination {quoted(combination.name)}", "its load"
        if not problem.combinations:
            name = f"load {numbers[0]}"
            what = f"the load of case {quoted(combination.name)}" if len(problem.cases) > 1 else "the load"
        with within(name):
            if abs(whole).max() <= max(1e-12 * largest, 1e-40):
                verb = "is" if len(numbers) <= 1 else "adds up to"
                raise ProblemError(f"{what} {verb} zero, so there is nothing to carry.")
            if abs(carried).max() <= 1e-12 * abs(whole).max():
                raise ProblemError(
                    f"{what} goes straight into a support, so no bar is needed. Move the load, or free that direction."
                )

    def on(self, count: int) -> sparse.csc_array:
        """Return the columns for a ground that has gained joints, and so has `count` nodes."""
        matrix = self.columns
        return sparse.csc_array((matrix.data, matrix.indices, matrix.indptr), (count * self.dimension, matrix.shape[1]))

    def factors(self, combination: Combination) -> np.ndarray:
        """Return the combination's load factor on each column."""
        return np.array([combination.factors.get(case, 0.0) for case in self.problem.cases])[self.cases]

    def amounts(self, combination: Combination, absent: Sequence[int] = (), angle: float = 0.0) -> np.ndarray:
        """Return the multiple of each column that acts in one state of a combination."""
        shares = np.array([1.0, 1.0, np.cos(np.radians(angle)), np.sin(np.radians(angle))])[self.roles]
        shares[self.optional[list(absent)]] = 0.0
        return shares * self.factors(combination)

    def loads(self, patterns: Sequence[Pattern], count: int) -> np.ndarray:
        """Return the nodal loads of these patterns, as patterns x nodes x dimension."""
        amounts = np.array([self.amounts(self.strength[p.combination], p.absent, p.angle) for p in patterns])
        return np.ascontiguousarray((self.on(count) @ amounts.T).T).reshape(len(patterns), count, self.dimension)

    def varies(self, combination: Combination) -> bool:
        return bool(self.factors(combination)[self.roles != STEADY].any())

    def worst_for(self, combination: Combination, works: np.ndarray) -> tuple[tuple[int, ...], float]:
        """Return the absent shares and the angle that maximise a linear response, given its value for each column."""
        works = works * self.factors(combination)
        along, across = (works[self.roles == role].sum() for role in (ALONG, ACROSS))
        absent = np.flatnonzero(works[self.optional] < -1e-12 * abs(works).max())
        return tuple(absent.tolist()), round(float(np.degrees(np.arctan2(across, along))), 3) % 360

    def applied_in(self, pattern: Pattern) -> list[Applied]:
        return self.applied_under(self.strength[pattern.combination], pattern.absent, pattern.angle)

    def applied_under(
        self, combination: Combination, absent: Sequence[int] = (), degrees: float = 0.0
    ) -> list[Applied]:
        """Return each [[load]] as it acts in one state."""
        vertical, angle = np.eye(self.dimension)[self.problem.domain.vertical], np.radians(degrees)
        first, states = 0, []
        for load, (nodes, forces) in zip(self.problem.loads, self.applied):
            forces = combination.factors.get(load.case, 0.0) * forces
            if load.pattern:
                forces = forces * ~np.isin(first + np.arange(len(nodes)), absent)[:, None]
                first += len(nodes)
            elif load.turning:
                forces = forces * (vertical + np.cos(angle) * (1 - vertical)) + np.sin(angle) * np.cross(
                    vertical, forces
                )
            states.append(Applied(nodes, forces))
        return states


def case_names(problem: Problem, patterns: Sequence[Pattern] = ()) -> tuple[str, ...]:
    """Return the names of the patterns, or without patterns those of the strength combinations."""
    combinations = [combination.name for combination in strength_combinations(problem)]
    names, counts = [], [0] * len(combinations)
    for pattern in patterns:
        name = combinations[pattern.combination]
        if pattern.absent:
            counts[pattern.combination] += 1
            name += f", pattern {counts[pattern.combination]}"
        names.append(name + (f", turned {pattern.angle:g}°" if pattern.angle else ""))
    return tuple(names or combinations)


def weight_factor(combination: Combination) -> float:
    return combination.factors.get(SELF_WEIGHT, 1.0)
