"""The one elastic analysis: a sparse stiffness matrix, factorised once. It works in local units, at a modulus of 1."""

from functools import cached_property

import numpy as np
from scipy import sparse

from solvers.cholesky import NormalEquations
from truss.ground.bars import at_ends, equilibrium_matrix, in_basis, lengths_of
from truss.ground.structure import GroundStructure
from truss.mechanics.mechanisms import Joints
from truss.mechanics.statics import Layout, Springs, applied_loads, by_column

SIDEWAYS = 1e-10  # of a bar's stiffness: too faint to carry load, and enough to choose among a mechanism's movements


class ElasticTruss:
    """Loads and movements are columns over every direction of every node.

    A mechanism may carry the loads that suit it.
    """

    def __init__(self, ground: GroundStructure, layout: Layout, joints: Joints | None = None) -> None:
        self.ground, self.layout, self.joints = ground, layout, joints or Joints(ground, layout.bars)
        self.lengths = lengths_of(ground.points, layout.bars)
        self.stiffness = layout.areas / self.lengths

    @cached_property
    def springs(self) -> Springs:
        return Springs(self.ground.points, self.joints.basis, self.layout.bars, self.stiffness)

    @cached_property
    def case_loads(self) -> np.ndarray:
        """Those of the ground's cases, with the members' own weight."""
        return by_column(applied_loads(self.ground, self.layout))

    def forces(self, loads: np.ndarray) -> np.ndarray:
        """bars x columns; tension is positive."""
        if self.joints.basis.shape[1] == 0:
            return np.zeros((len(self.lengths), loads.shape[1]))
        return self.springs.carry(self.joints.basis.T @ loads)

    def reactions(self, loads: np.ndarray, forces: np.ndarray) -> np.ndarray:
        """What the loads and the forces leave for others to take: along a free direction, nothing."""
        return equilibrium_matrix(self.ground.points, self.layout.bars) @ forces - loads

    def carries(self, loads: np.ndarray, forces: np.ndarray, tolerance: float) -> np.ndarray:
        """For each column, whether these forces balance it."""
        left_over = abs(self.ground.basis.T @ self.reactions(loads, forces)).max(axis=0)
        return left_over <= tolerance * abs(loads).sum(axis=0)

    def movements(self, loads: np.ndarray) -> np.ndarray:
        """Zero at the nodes that no bar reaches."""
        if self.joints.basis.shape[1] == 0:
            return np.zeros(loads.shape)
        return self.joints.basis @ self._equations.solve(self.joints.basis.T @ loads)

    @cached_property
    def _equations(self) -> NormalEquations:
        """A mechanism leaves the movements open, so faint sideways springs along its bars pick the smoothest."""
        if self.joints.mechanism_count == 0:
            return self.springs.equations
        points, bars = self.ground.points, self.layout.bars
        axes = [np.tile(axis, (len(bars), 1)) for axis in np.eye(points.shape[1])]
        columns = sparse.hstack([equilibrium_matrix(points, bars), *(at_ends(points, bars, -a, a) for a in axes)])
        equations = NormalEquations(in_basis(self.joints.basis, sparse.csc_array(columns)))
        equations.factorise(np.concatenate([self.stiffness, *[SIDEWAYS * self.stiffness] * len(axes)]))
        return equations


def elastic_forces(ground: GroundStructure, layout: Layout) -> np.ndarray:
    """In the ground's cases. A plastic design for several cases may list others."""
    truss = ElasticTruss(ground, layout)
    return truss.forces(truss.case_loads)


def local_modulus(ground: GroundStructure) -> float:
    return (ground.problem.material.modulus or 1.0) * ground.area_unit / ground.force


def displacement_unit(ground: GroundStructure) -> float:
    """The user's length that a local movement of 1 stands for."""
    return ground.space.scale / local_modulus(ground)
