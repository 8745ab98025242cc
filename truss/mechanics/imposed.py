"""Imposed deformations: changes of temperature, and the settlement of supports."""

from typing import NamedTuple

import numpy as np

from truss.ground.bars import lengths_of
from truss.ground.structure import GroundStructure
from truss.mechanics.members import MemberProperties, groups_of, own_bar_numbers
from truss.problem.errors import ProblemError, within
from truss.problem.groups import bar_positions
from truss.problem.loads import Load, is_imposed
from truss.problem.model import Problem, place_of


class Imposed(NamedTuple):
    """Columns of the elongations that free bars would have, and of the displacements that supports are given.

    Both are in local units of displacement, at a modulus of 1.
    """

    elongations: np.ndarray
    settlements: np.ndarray

    def combine(self, factors: np.ndarray) -> "Imposed":
        return Imposed(self.elongations @ factors, self.settlements @ factors)


def impose(ground: GroundStructure, bars: np.ndarray, members: MemberProperties, unit: float) -> Imposed | None:
    """Return a column for each load case, or None if nothing is imposed. `unit` is the user's length for a local 1."""
    problem = ground.problem
    if not any(map(is_imposed, problem.loads)):
        return None
    strains = np.zeros((len(bars), len(problem.cases)))
    settlements = np.zeros((*ground.points.shape, len(problem.cases)))
    for number, load in enumerate(problem.loads, 1):
        case = problem.cases.index(load.case)
        with within(f"load {number}"):
            if is_imposed(load) and np.isinf(members.moduli).any():
                raise ProblemError('the forces from a settlement or a temperature need a "modulus" under [material].')
            if load.temperature is not None:
                heated = _heated(problem, load, bars)
                if any(members.kinds[kind].material.expansion is None for kind in set(members.kind_of[heated])):
                    raise ProblemError('a temperature needs the material\'s "expansion", such as 1.2e-5 for steel.')
                strains[heated, case] += load.temperature * members.expansions[heated]
            elif load.settlement is not None:
                settlements[_settling(ground, load), :, case] += load.settlement
    lengths = lengths_of(ground.points, bars) * ground.space.scale
    return Imposed(strains * lengths[:, None] / unit, settlements.reshape(ground.points.size, -1) / unit)


def _heated(problem: Problem, load: Load, bars: np.ndarray) -> np.ndarray:
    if load.bars is not None:
        return np.isin(own_bar_numbers(problem, bars), bar_positions(load.bars, problem.domain))
    if load.group is not None:
        return np.array([group is not None and group.name == load.group for group in groups_of(problem, bars)], bool)
    return np.ones(len(bars), bool)


def _settling(ground: GroundStructure, load: Load) -> np.ndarray:
    """Return the nodes that a settlement moves, each of which must be held along it."""
    nodes, vector = ground.places.nodes_on(place_of(load), ground.points), np.array(load.settlement)
    # A hundredth allows for a direction that was typed to two digits.
    for node in nodes[np.linalg.norm(ground.free[nodes] @ vector, axis=1) > 1e-2 * np.linalg.norm(vector)][:1]:
        raise ProblemError(
            f"no support holds the node at {ground.space.point_text(ground.points[node])} along that direction, "
            "so it cannot settle that way."
        )
    return nodes
