"""The lateral restraints and the masses at the nodes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from truss.ground.places import Places
from truss.ground.sharing import nodal_forces
from truss.ground.structure import GroundStructure
from truss.problem.errors import within
from truss.problem.masses import as_load
from truss.problem.model import Problem, place_of
from truss.problem.restraints import Restraint


def restrained_nodes(restraint: Restraint, places: Places, points: np.ndarray) -> np.ndarray:
    """Return which of these points, which begin with the ground's nodes, a restraint holds."""
    return places.spaced_nodes(restraint) if restraint.points else places.nodes_on(place_of(restraint), points)


def given_restraints(ground: GroundStructure) -> np.ndarray:
    """Return the stiffness with which the problem holds each node out of the plane, in the user's units.

    It is infinite at a support and at a rigid restraint. Where springs coincide the stiffer counts, since two lines
    of one bracing system share the joint at which they meet.
    """
    stiffness = np.where(np.trace(ground.free, axis1=1, axis2=2) < ground.points.shape[1] - 0.5, np.inf, 0.0)
    for restraint in ground.problem.restraints:
        nodes = restrained_nodes(restraint, ground.places, ground.points)
        stiffness[nodes] = np.maximum(stiffness[nodes], restraint.stiffness or np.inf)
    return stiffness


def lateral_restraints(ground: GroundStructure) -> np.ndarray | None:
    """Return `given_restraints` with those that were added; None if the problem does not say where it is held."""
    if not states_restraints(ground.problem):
        return None
    stiffness = given_restraints(ground)
    stiffness[list(ground.added_restraints)] = np.inf
    return stiffness


def with_restraints(ground: GroundStructure, nodes: Sequence[int]) -> GroundStructure:
    """Return the ground with a restraint added at each of these nodes that the problem does not hold."""
    given = given_restraints(ground) if len(nodes) else np.empty(0)
    return replace(ground, added_restraints=tuple(sorted({int(node) for node in nodes if not given[node]})))


def states_restraints(problem: Problem) -> bool:
    return bool(problem.restraints) or may_add_restraints(problem)


def may_add_restraints(problem: Problem) -> bool:
    return problem.cost is not None and problem.cost.per_restraint is not None


def nodal_masses(ground: GroundStructure) -> np.ndarray:
    """Return the mass that [[mass]] puts on each node, in the user's units."""
    masses = np.zeros(len(ground.points))
    for number, mass in enumerate(ground.problem.masses, 1):
        with within(f"mass {number}"):
            nodes, shares = nodal_forces(as_load(mass, ground.points.shape[1]), ground.places)
        np.add.at(masses, nodes, shares[:, 0])
    return masses
