"""Linear elastic analysis by a sparse stiffness matrix that is factorised once, in local units at a modulus of 1."""

from functools import cached_property

import numpy as np
from scipy import sparse

from solvers.cholesky import NormalEquations
from truss.ground.bars import at_ends, in_basis
from truss.ground.boundary import basis_of
from truss.ground.structure import GroundStructure
from truss.mechanics.assembly import Assembly
from truss.mechanics.mechanisms import Kinematics
from truss.mechanics.model import StructuralModel, build_model
from truss.mechanics.statics import Layout, Springs

SIDEWAYS = 1e-10  # of a bar's stiffness: too faint to carry load, and enough to choose among a mechanism's motions


class ElasticTruss:
    """The linear response of a model. Loads and displacements are columns over every coordinate of every node.

    A mechanism may carry the loads that suit it. Pass `kinematics` to reuse those of the same bars with other areas.
    """

    def __init__(self, model: StructuralModel, kinematics: Kinematics | None = None) -> None:
        self.model = model
        self.kinematics = kinematics or Kinematics(Assembly(model.points, model.free, model.bars))
        self.assembly = self.kinematics.assembly
        self.stiffness = model.areas * model.relative_moduli / model.lengths

    @cached_property
    def springs(self) -> Springs:
        return Springs(self.assembly.equilibrium, self.stiffness)

    def forces(self, loads: np.ndarray) -> np.ndarray:
        """Return the axial forces as bars x columns; tension is positive."""
        if self.assembly.size == 0:
            return np.zeros((len(self.stiffness), loads.shape[1]))
        return self.springs.carry(self.assembly.basis.T @ loads)

    def reactions(self, loads: np.ndarray, forces: np.ndarray) -> np.ndarray:
        """Return what the loads and the forces leave for the supports to take, which is zero along a free direction."""
        return self.assembly.full_equilibrium @ forces - loads

    def carries(self, loads: np.ndarray, forces: np.ndarray, tolerance: float) -> np.ndarray:
        """Tell for each column of loads whether these forces balance it."""
        residual = abs(basis_of(self.model.free).T @ self.reactions(loads, forces)).max(axis=0)
        return residual <= tolerance * abs(loads).sum(axis=0)

    def displacements(self, loads: np.ndarray) -> np.ndarray:
        """Return the displacements, which are zero at the nodes that no bar reaches."""
        if self.assembly.size == 0:
            return np.zeros(loads.shape)
        return self.assembly.basis @ self._equations.solve(self.assembly.basis.T @ loads)

    @cached_property
    def _equations(self) -> NormalEquations:
        """A mechanism leaves the displacements open, so faint sideways springs along its bars pick the smoothest."""
        if self.kinematics.mechanism_count == 0:
            return self.springs.equations
        points, bars = self.model.points, self.model.bars
        axes = [np.tile(axis, (len(bars), 1)) for axis in np.eye(points.shape[1])]
        columns = sparse.hstack([self.assembly.full_equilibrium, *(at_ends(points, bars, -a, a) for a in axes)])
        equations = NormalEquations(in_basis(self.assembly.basis, sparse.csc_array(columns)))
        equations.factorise(np.concatenate([self.stiffness, *[SIDEWAYS * self.stiffness] * len(axes)]))
        return equations


def elastic_truss(ground: GroundStructure, layout: Layout) -> ElasticTruss:
    return ElasticTruss(build_model(ground, layout.bars, layout.areas))


def elastic_forces(ground: GroundStructure, layout: Layout) -> np.ndarray:
    """Return a layout's elastic forces in each case. A plastic design for several cases may list others."""
    truss = elastic_truss(ground, layout)
    return truss.forces(truss.model.case_loads)
