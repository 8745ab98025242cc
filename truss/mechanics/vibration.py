"""Free vibration: the lowest natural frequencies of a truss, with its members straight between their joints."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.spatial import KDTree

from truss.mechanics.assembly import factorise
from truss.mechanics.elastic import ElasticTruss
from truss.mechanics.masses import mass_scale, member_densities
from truss.mechanics.model import StructuralModel

MOST_DENSE = 200  # degrees of freedom; up to here a dense solve is the quicker
CONSISTENT = np.array([[2, 1], [1, 2]]) / 6  # a bar's mass matrix along each axis, over its mass
MASSLESS = 1e-12  # of the first mode's 1 / ω²: a mode with less moves no mass, and so is none
FREE_SHIFT = 1e-6  # of a typical ω², by which a free body's stiffness is made definite
SPARE = 2  # further modes that Lanczos seeks, so that it finds each copy of a repeated one
CROSSING = 0.25  # of their length: two ties whose middles are nearer than this cross each other


class Modes(NamedTuple):
    """Natural frequencies in hertz, the lowest first, and a column over the degrees of freedom for each shape."""

    frequencies: np.ndarray
    shapes: np.ndarray


def has_mass(model: StructuralModel) -> bool:
    members = model.members
    return model.problem.units is not None and any(map(np.any, (model.masses, members.densities, members.weights)))


def stranded_masses(model: StructuralModel) -> np.ndarray:
    """Return the nodes that have a mass and are free to move, but that no member reaches."""
    return np.setdiff1d(np.flatnonzero((model.masses > 0) & model.free.any(axis=(1, 2))), model.bars)


def crossing_partners(model: StructuralModel) -> np.ndarray:
    """Return, for each tension-only member, the one that crosses it. Any other member is its own partner."""
    partners, ties = np.arange(len(model.bars)), np.flatnonzero(model.members.tension_only)
    if len(ties) > 1:
        middles, own = model.points[model.bars[ties]].mean(axis=1), np.arange(len(ties))
        distances, nearest = KDTree(middles).query(middles, 2)
        others = np.where(nearest[:, 0] == own, nearest[:, 1], nearest[:, 0])
        is_near = distances[:, 1] < CROSSING * model.lengths[ties]
        crosses = (others[others] == own) & is_near & is_near[others]
        partners[ties[crosses]] = ties[others[crosses]]
    return partners


class Vibration:
    """The eigenproblem K shape = ω² M shape of a rigid truss that has a modulus and a mass.

    K is in local units at a modulus of 1, and M is scaled to suit it, so that ω is in radians per second.
    """

    def __init__(self, truss: ElasticTruss) -> None:
        self.truss, self.model, self.assembly = truss, truss.model, truss.assembly
        model, scales, per_mass = truss.model, truss.model.scales, mass_scale(truss.model)
        volumes = model.areas * scales.area * model.lengths * scales.length
        self.member_masses, self.nodal_masses = per_mass * member_densities(model) * volumes, per_mass * model.masses
        # A tension-only member acts for half of each cycle. Putting it in series with the one that crosses it halves
        # both if they are alike, and otherwise stays below their true effect, which the weaker one sets.
        self.partners, own = crossing_partners(model), truss.stiffness
        self.axial = np.where(model.members.tension_only, 1 / (1 / own + 1 / own[self.partners]), own)

    @cached_property
    def mass(self) -> sparse.csc_array:
        """The mass matrix: the nodal masses, and each member's consistent mass in every direction."""
        bars, (count, dimension), basis = self.model.bars, self.model.points.shape, self.assembly.basis
        entries = np.append(self.member_masses[:, None, None] * CONSISTENT, self.nodal_masses)
        rows, columns = (np.append(ends, np.arange(count)) for ends in (bars[:, [0, 0, 1, 1]], bars[:, [0, 1, 0, 1]]))
        rows, columns = ((dimension * nodes[:, None] + np.arange(dimension)).ravel() for nodes in (rows, columns))
        whole = sparse.csc_array((entries.repeat(dimension), (rows, columns)), (count * dimension,) * 2)
        return sparse.csc_array(basis.T @ whole @ basis)

    def lowest_modes(self, count: int) -> Modes:
        """Return the lowest modes, apart from a free body's rigid motions; fewer if the truss has no more."""
        size, rigid = self.assembly.size, self.truss.kinematics.rigid_body_modes.shape[1]
        moving = int(np.count_nonzero(self.mass.diagonal()))
        if (wanted := min(count + rigid, moving)) <= rigid:
            return Modes(np.empty(0), np.empty((size, 0)))
        stiffness = self.assembly.stiffness(self.axial)
        shift = FREE_SHIFT * stiffness.trace() / self.mass.trace() if rigid else 0.0
        if rigid:  # the trace holds any rigid motion that moves no mass
            stiffness = stiffness + shift * self.mass + MASSLESS * sparse.diags_array(stiffness.diagonal())
        # Solving for 1 / ω² is the accurate way to the lowest modes, and lets joints have no mass.
        if size <= max(MOST_DENSE, 3 * wanted):
            span = [size - wanted, size - 1]
            inverses, shapes = linalg.eigh(self.mass.toarray(), stiffness.toarray(), subset_by_index=span)
        else:
            inverses, shapes = self._lanczos(stiffness, wanted + SPARE, is_changed=bool(rigid))
        order = np.argsort(-inverses)[:wanted]
        order = order[inverses[order] > MASSLESS * inverses.max()]
        squares = 1 / inverses[order] - shift
        shapes = shapes[:, order]
        if rigid:
            is_elastic = self.axial @ (self.assembly.equilibrium.T @ shapes) ** 2 > 1e-6  # each has a K-norm of 1
            squares, shapes = squares[is_elastic], shapes[:, is_elastic]
        return Modes(np.sqrt(squares[:count]) / (2 * math.pi), shapes[:, :count])

    def _lanczos(self, stiffness: sparse.sparray, count: int, is_changed: bool) -> tuple[np.ndarray, np.ndarray]:
        from scipy.sparse.linalg import LinearOperator, eigsh

        is_changed |= bool(self.model.members.tension_only.any())
        solve = factorise(stiffness)[0].solve if is_changed else self.truss.springs.equations.solve
        start = np.random.default_rng(0).normal(size=self.assembly.size)
        inverse = LinearOperator(stiffness.shape, solve, dtype=float)
        return eigsh(self.mass, count, stiffness, Minv=inverse, which="LA", v0=start, tol=1e-12)

    def sensitivities(self, shape: np.ndarray) -> np.ndarray:
        """Return the derivative of a mode's log ω² by the logarithm of each member's area.

        It is the member's share of the strain energy, less its share of the kinetic energy.
        """
        strain = self.axial * (self.assembly.equilibrium.T @ shape) ** 2
        in_series = (strain + strain[self.partners]) * self.axial / self.truss.stiffness
        ends = self.displacements(shape)[self.model.bars]
        kinetic = self.member_masses * np.einsum("bid,ij,bjd->b", ends, CONSISTENT, ends)
        stiffening = np.where(self.model.members.tension_only, in_series, strain)
        return stiffening / strain.sum() - kinetic / (shape @ (self.mass @ shape))

    def displacements(self, shape: np.ndarray) -> np.ndarray:
        """Return a shape as nodes x dimension."""
        return (self.assembly.basis @ shape).reshape(self.model.points.shape)
