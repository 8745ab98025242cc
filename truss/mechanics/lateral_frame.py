"""A plane truss as a frame with rigid joints that bends and twists out of its plane, and how that frame buckles.

Loads in the plane do not couple with this movement, so it is exactly the out-of-plane part of a 3D frame.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from solvers.lanczos import greatest_eigenvectors
from truss.ground.bars import directions_of
from truss.mechanics.assembly import factorise
from truss.mechanics.members import MemberProperties
from truss.mechanics.model import Scales, StructuralModel
from truss.problem.cross_sections import CrossSection
from truss.problem.sections import TIMBER_CODE

ELEMENTS = 4  # cubic beam elements in a member
STATIONS = ELEMENTS + 1
METAL_SHEAR, TIMBER_SHEAR = 1 / 2.6, 1 / 16  # G / E
TRACE = 1e-13  # of each diagonal entry: it lets a mechanism show as a vanishing factor
NEUTRAL = 1e-5  # of each tension is left out, so that a mechanism in neutral balance shows too
LARGEST_FACTOR = 1e6  # beyond this nothing is said to buckle
BRACKET = 1.3  # the shift comes within this ratio of the factor, which parts the lowest mode from its neighbours


def _chain(element: np.ndarray) -> np.ndarray:
    """Assemble a member's matrix from its elements', over the deflection and h times the slope at each station."""
    member = np.zeros((2 * STATIONS, 2 * STATIONS))
    for first in range(0, 2 * ELEMENTS, 2):
        member[first : first + 4, first : first + 4] += element
    return member


# For elements of length h, these are multiplied by EI / h³ and by N / h.
BENDING = _chain(np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]))
GEOMETRIC = _chain(np.array([[36, 3, -36, 3], [3, 4, -3, -1], [-36, -3, 36, -3], [3, -1, -3, 4]]) / 30)


class LateralMode(NamedTuple):
    """The least factor on some forces at which the frame buckles; 0 if they drive a mechanism.

    `stations` is members x stations x 2: the deflection, whose largest is 1, and an element's length times the slope.
    `softening` is the work of each member's compression in the mode, which is negative for a tie.
    """

    factor: float
    stations: np.ndarray
    softening: np.ndarray

    def deflections(self, steps: int = 6) -> np.ndarray:
        """Return each member's deflection at evenly spaced points, with this many steps in an element."""
        t = np.arange(steps) / steps
        hermite = np.array([1 - 3 * t**2 + 2 * t**3, t * (1 - t) ** 2, 3 * t**2 - 2 * t**3, t**2 * (t - 1)])
        inner = np.concatenate([self.stations[:, :-1], self.stations[:, 1:]], axis=2) @ hermite
        return np.column_stack([inner.reshape(len(inner), -1), self.stations[:, -1, 0]])


def torsion_constant(section: CrossSection) -> float:
    """Return a section's torsion constant, or 0 if it is not known. A round section's is its polar moment."""
    if section.torsion_constant:
        return section.torsion_constant
    return 2 * (section.inertia or 0.0) if section.shape in ("round tube", "rod") else 0.0


def rigidities_of(
    members: MemberProperties, sections: Sequence[CrossSection], scales: Scales
) -> tuple[np.ndarray, np.ndarray]:
    """Return EI and GJ in local units. Both are 0 for a member without an inertia, and for a tension-only one."""
    inertias = np.array([section.inertia or 0.0 for section in sections]) * ~members.tension_only
    moduli = members.modulus_ratios * members.moduli / (scales.force * scales.length**2)
    shear_moduli = moduli * np.where(members.families == TIMBER_CODE, TIMBER_SHEAR, METAL_SHEAR)
    return moduli * inertias, shear_moduli * np.where(inertias > 0, list(map(torsion_constant, sections)), 0)


class LateralFrame:
    """The frame of a model that has `restraints`, in local units.

    Each node has three degrees of freedom: its deflection w out of the plane, and its rotation as the gradient of w.
    A member that `bends` adds a deflection and a slope at each inner station, and has its least inertia, since its
    orientation is not known. A member without an inertia, or a tension-only one, stays straight and is pinned.
    """

    def __init__(self, model: StructuralModel) -> None:
        assert model.restraints is not None
        self.model, scales = model, model.scales
        self.flexural_rigidities, self.torsional_rigidities = rigidities_of(model.members, model.sections, scales)
        self.bends = self.flexural_rigidities > 0
        self.springs = model.restraints * scales.length / scales.force
        self.element_lengths = model.lengths / ELEMENTS

        self._count = 3 * len(model.points) + 2 * (ELEMENTS - 1) * int(self.bends.sum())
        is_joint = np.isin(np.arange(len(model.points)), model.bars)
        is_free = np.column_stack([is_joint & np.isfinite(self.springs), is_joint, is_joint]).ravel()
        self._free = np.append(np.flatnonzero(is_free), np.arange(len(is_free), self._count))
        self._to_stations = self._station_matrix()
        self.stiffness = self._stiffness()

    def _matrix(self, height: int, entries: list[tuple[Any, Any, Any]]) -> sparse.csr_array:
        """Make a matrix over the free degrees of freedom from groups of rows, columns and values that broadcast."""
        groups = [[part.ravel() for part in np.broadcast_arrays(*entry)] for entry in entries]
        rows, columns, values = map(np.concatenate, zip(*groups))
        return sparse.csr_array((values, (rows, columns)), (height, self._count))[:, self._free]

    def _station_matrix(self) -> sparse.csr_array:
        """Return the matrix that takes the degrees of freedom to the members' `stations`."""
        model, bends = self.model, self.bends
        rows = np.arange(2 * STATIONS * len(bends)).reshape(-1, STATIONS, 2)
        steps = directions_of(model.points, model.bars) * self.element_lengths[:, None]
        inner = np.arange(3 * len(model.points), self._count)
        entries: list[tuple[Any, Any, Any]] = [(rows[bends, 1:-1].ravel(), inner, 1.0)]
        along = np.linspace(0, 1, STATIONS)
        for station, firsts, shares, sign in zip((0, -1), 3 * model.bars.T, (1 - along, along), (-1, 1)):
            entries += [
                (rows[bends, station, 0], firsts[bends], 1.0),
                (rows[bends, station, 1:], firsts[bends, None] + [1, 2], steps[bends]),
                (rows[~bends, :, 0], firsts[~bends, None], shares),
                (rows[~bends, :, 1], firsts[~bends, None], sign / ELEMENTS),
            ]
        return self._matrix(rows.size, entries)

    def _assemble(self, multiples: np.ndarray, member_matrix: np.ndarray) -> sparse.csc_array:
        count = len(multiples)
        blocks = sparse.bsr_array((multiples[:, None, None] * member_matrix, np.arange(count), np.arange(count + 1)))
        return sparse.csc_array(self._to_stations.T @ (blocks.tocsr() @ self._to_stations))

    def _stiffness(self) -> sparse.csc_array:
        model = self.model
        across, members = directions_of(model.points, model.bars)[:, ::-1] * [-1, 1], np.arange(len(model.bars))
        ends = zip(3 * model.bars.T, (-across, across))
        twists = self._matrix(len(members), [(members[:, None], first[:, None] + [1, 2], way) for first, way in ends])
        torsion = (twists.T * (self.torsional_rigidities / model.lengths)) @ twists
        springs = np.zeros(self._count)
        springs[: 3 * len(model.points) : 3] = self.springs
        bending = self._assemble(self.flexural_rigidities / self.element_lengths**3, BENDING)
        return sparse.csc_array(bending + torsion + sparse.diags_array(springs[self._free]))

    def lowest_mode(self, forces: np.ndarray) -> LateralMode | None:
        """Return the lowest mode under the members' forces, in the user's units; None if the frame does not buckle."""
        thrusts = -forces / self.model.scales.force
        if not (thrusts > 0).any():
            return None
        biased = np.where(thrusts > 0, thrusts, (1 - NEUTRAL) * thrusts)
        softening, diagonal = self._assemble(biased / self.element_lengths, GEOMETRIC), self.stiffness.diagonal()
        trace = TRACE * np.where(diagonal > 0, diagonal, diagonal[diagonal > 0].min(initial=1.0))
        stiffness = self.stiffness + sparse.diags_array(trace)
        if (shifted := _factorise_below_buckling(stiffness, softening, self._upper_bound(thrusts))) is None:
            return None
        start = np.random.default_rng(0).normal(size=len(trace)) * np.sqrt(trace)
        shape = greatest_eigenvectors(lambda shapes, _: softening @ shapes, shifted.solve, start, 1, 0.0)[:, 0]
        stations = (self._to_stations @ shape).reshape(len(thrusts), -1)
        works = thrusts / self.element_lengths * ((stations @ GEOMETRIC) * stations).sum(axis=1)
        energy, deflections = shape @ (self.stiffness @ shape), stations[:, ::2].ravel()
        factor = 0.0 if energy < 10 * trace @ shape**2 else float(energy / works.sum())
        peak = deflections[abs(deflections).argmax()]
        return LateralMode(factor, stations.reshape(-1, STATIONS, 2) / peak, works / peak**2)

    def _upper_bound(self, thrusts: np.ndarray) -> float:
        """Return a factor past that at which the first strut would buckle even with both ends clamped."""
        struts = self.bends & (thrusts > 0)
        clamped = 4 * math.pi**2 * self.flexural_rigidities / self.model.lengths**2
        return float((1.05 * clamped[struts] / thrusts[struts]).min(initial=LARGEST_FACTOR))


def _factorise_below_buckling(stiffness: sparse.sparray, softening: sparse.sparray, high: float) -> Any:
    """Factorise K - shift S at a shift a little below the lowest buckling factor; None if that is above `high`.

    Without the shift, slender ties and mechanisms in tension would swamp the spectrum.
    """

    def if_stable(shift: float) -> Any:
        try:
            factor, negatives = factorise(stiffness - shift * softening)
        except RuntimeError:  # exactly singular
            return None
        return None if negatives else factor

    if high >= LARGEST_FACTOR and if_stable(high):
        return None
    low = high / 8
    while (stable := if_stable(low)) is None:
        if low == 0:
            raise ArithmeticError("the lateral stiffness matrix is not positive definite")
        low, high = low / 8, low
    while high > BRACKET * low > 0:
        middle = math.sqrt(low * high)
        if factor := if_stable(middle):
            low, stable = middle, factor
        else:
            high = middle
    return stable
