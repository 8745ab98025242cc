"""The elastic analysis of a small truss in microseconds, for searches that try millions.

It only steers them: whatever they find is analysed again by `mechanics`. Units are local, and the modulus is 1.
It knows neither imposed deformations nor slack members, whose effect reaches it only as a margin on the resistances.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.compiled import inlined_kernel, inner_kernel, lean_kernel
from truss.building.objective import relative_densities
from truss.mechanics.envelopes import load_factors
from truss.mechanics.limit_states.assessment import displacement_limits
from truss.mechanics.model import StructuralModel
from truss.problem.model import combinations_of

MECHANISM = -1.0
BARS, JOINTS, DOFS = range(3)  # the entries of `PackedTruss.counts`
MODULUS, WEIGHT, DENSITY = range(3)  # the rows of `PackedTruss.materials`
LEAST_PIVOT = 1e-7  # of its diagonal entry: a softer direction is as good as a mechanism


class CombinationTable(NamedTuple):
    """Holds each combination's factors on the columns of loads, of which the last is the members' own weight."""

    factors: np.ndarray  # combinations x 4 x columns: the middle, the half-range of a pattern, and two turning axes
    strength: np.ndarray  # 1 for a combination that is checked for strength, and otherwise 0
    inverse_limits: np.ndarray  # 3 x combinations: on the displacement along each axis; zeros where there is no limit
    weight: float
    up: int
    rotates: bool  # whether any load may come from every direction


class PackedTruss(NamedTuple):
    """Holds a truss as the arrays that `analyse` reads. They have room to spare, and `counts` says how much is used."""

    counts: np.ndarray
    ends: np.ndarray  # bars x 2
    directions: np.ndarray  # unit vectors
    lengths: np.ndarray
    first: np.ndarray  # each joint's first degree of freedom; they run on to the next joint's
    axes: np.ndarray  # the direction of each degree of freedom
    loads: np.ndarray  # degrees of freedom x columns
    materials: np.ndarray  # 3 x bars: their relative modulus, weight and density


class AnalysisScratch(NamedTuple):
    """Holds the working arrays of `analyse`, and the forces that it finds."""

    matrix: np.ndarray
    skyline: np.ndarray  # the first column in each row that is not zero
    displacements: np.ndarray
    response: np.ndarray
    forces: np.ndarray  # bars x columns
    state: np.ndarray  # the bars' forces in one state of the loads
    low: np.ndarray  # the results: each bar's least and greatest force
    high: np.ndarray


def tabulate_combinations(model: StructuralModel) -> CombinationTable:
    combinations = combinations_of(model.problem)
    steady, optional, along, across, self_weight = load_factors(model.loading, combinations)
    factors = np.transpose([steady + optional / 2, abs(optional) / 2, along, across], (2, 0, 1))
    factors = np.ascontiguousarray(np.pad(factors, ((0, 0), (0, 0), (0, 1))))
    factors[:, 0, -1] = self_weight
    limits = np.zeros((3, len(combinations)))
    for column, each in zip(limits.T, combinations):
        column[: model.dimension] = model.scales.displacement / displacement_limits(each, model.dimension)
    strength = np.array([each in model.loading.strength for each in combinations], dtype=float)
    up = model.problem.domain.vertical
    return CombinationTable(factors, strength, limits, float(model.unit_weight), up, bool(along.any()))


def tabulate_materials(model: StructuralModel) -> np.ndarray:
    return np.array([model.relative_moduli, model.relative_weights, relative_densities(model.members)])


def new_packed_truss(joints: int, bars: int, columns: int) -> tuple[PackedTruss, AnalysisScratch]:
    size, whole = 3 * joints, np.int64
    packed = PackedTruss(
        np.zeros(3, whole),
        np.zeros((bars, 2), whole),
        np.zeros((bars, 3)),
        np.zeros(bars),
        np.zeros(joints + 1, whole),
        np.zeros((size, 3)),
        np.zeros((size, columns)),
        np.ones((3, bars)),
    )
    scratch = AnalysisScratch(
        np.zeros((size, size)),
        np.zeros(size, whole),
        np.zeros((size, columns)),
        np.zeros(columns),
        np.zeros((bars, columns)),
        np.zeros(bars),
        np.zeros(bars),
        np.zeros(bars),
    )
    return packed, scratch


def free_axes(projectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each node's degrees of freedom, as the first rows of a 3 x 3 table, and their count."""
    sizes, directions = np.linalg.eigh(-projectors)
    spare = 3 - projectors.shape[1]
    return np.pad(directions.swapaxes(1, 2), ((0, 0), (0, spare), (0, spare))), (sizes < -0.5).sum(axis=1)


@inner_kernel
def clear_skyline(packed: PackedTruss, matrix: np.ndarray, skyline: np.ndarray) -> None:
    """Find the first column that the bars fill in each row of the stiffness matrix, and zero the row from there."""
    counts, ends, first = packed.counts, packed.ends, packed.first
    for joint in range(counts[JOINTS]):
        for row in range(first[joint], first[joint + 1]):
            skyline[row] = first[joint]
    for bar in range(counts[BARS]):
        near, far = min(ends[bar, 0], ends[bar, 1]), max(ends[bar, 0], ends[bar, 1])
        if first[near + 1] > first[near]:
            for row in range(first[far], first[far + 1]):
                skyline[row] = min(skyline[row], first[near])
    for row in range(counts[DOFS]):
        for column in range(skyline[row], row + 1):
            matrix[row, column] = 0.0


@inner_kernel
def assemble(packed: PackedTruss, matrix: np.ndarray, areas: np.ndarray, forces: np.ndarray, factor: float) -> None:
    """Add to the lower triangle each bar's elastic stiffness, and its geometric stiffness under `factor * forces`."""
    counts, ends, directions, lengths, first, axes, _, materials = packed
    for bar in range(counts[BARS]):
        across = factor * forces[bar] / lengths[bar]
        along = materials[MODULUS, bar] * areas[bar] / lengths[bar] - across
        x, y, z = directions[bar, 0], directions[bar, 1], directions[bar, 2]
        for one in range(2):
            for row in range(first[ends[bar, one]], first[ends[bar, one] + 1]):
                a, b, c = axes[row, 0], axes[row, 1], axes[row, 2]
                pull = along * (a * x + b * y + c * z)
                u, v, w = pull * x + across * a, pull * y + across * b, pull * z + across * c
                for other in range(2):
                    sign = 1.0 if one == other else -1.0
                    for column in range(first[ends[bar, other]], min(first[ends[bar, other] + 1], row + 1)):
                        matrix[row, column] += sign * (u * axes[column, 0] + v * axes[column, 1] + w * axes[column, 2])


@inner_kernel
def cholesky(matrix: np.ndarray, skyline: np.ndarray, size: int, least_pivot: float) -> bool:
    """Overwrite the matrix by its Cholesky factor, with the diagonal inverted. False if a pivot is too small."""
    for row in range(size):
        for column in range(skyline[row], row + 1):
            total = matrix[row, column]
            for k in range(max(skyline[row], skyline[column]), column):
                total -= matrix[row, k] * matrix[column, k]
            if column < row:
                matrix[row, column] = total * matrix[column, column]
            elif total <= LEAST_PIVOT * abs(matrix[row, row]) or total < least_pivot:
                return False
            else:
                matrix[row, row] = 1.0 / math.sqrt(total)
    return True


@inner_kernel
def is_stable(
    packed: PackedTruss, scratch: AnalysisScratch, areas: np.ndarray, forces: np.ndarray, factor: float
) -> bool:
    """Test whether the truss is stable under `factor` times these forces."""
    clear_skyline(packed, scratch.matrix, scratch.skyline)
    assemble(packed, scratch.matrix, areas, forces, factor)
    return cholesky(scratch.matrix, scratch.skyline, packed.counts[DOFS], 1e-9 * areas[0])


@inner_kernel
def is_stable_in_each(
    packed: PackedTruss, scratch: AnalysisScratch, areas: np.ndarray, table: CombinationTable, factor: float
) -> bool:
    """After `analyse`, test stability in each strength combination, with each bar's least force under its patterns.

    A turning load is taken at the corners of a square around its circle. The stable states form a convex set, so
    that covers every direction.
    """
    factors, forces, state = table.factors, scratch.forces, scratch.state
    for k in range(len(factors)):
        for corner in range((4 if table.rotates else 1) if table.strength[k] > 0 else 0):
            along, across = 1.0 - 2 * (corner % 2), 1.0 - 2 * (corner // 2)
            for bar in range(packed.counts[BARS]):
                state[bar] = 0.0
                for c in range(forces.shape[1]):
                    steady = factors[k, 0, c] + along * factors[k, 2, c] + across * factors[k, 3, c]
                    state[bar] += steady * forces[bar, c] - factors[k, 1, c] * abs(forces[bar, c])
            if not is_stable(packed, scratch, areas, state, factor):
                return False
    return True


@inner_kernel
def _solve(packed: PackedTruss, scratch: AnalysisScratch, areas: np.ndarray, weight: float, up: int) -> None:
    """Find the displacements under each column of loads, by forward and back substitution."""
    counts, ends, _, lengths, first, axes, loads, materials = packed
    matrix, skyline, displacements, columns = scratch.matrix, scratch.skyline, scratch.displacements, loads.shape[1]
    for row in range(counts[DOFS]):
        for c in range(columns):
            displacements[row, c] = loads[row, c]
    for bar in range(counts[BARS] if weight > 0 else 0):
        for end in range(2):
            for row in range(first[ends[bar, end]], first[ends[bar, end] + 1]):
                displacements[row, columns - 1] -= (
                    weight * areas[bar] * lengths[bar] / 2 * axes[row, up] * materials[WEIGHT, bar]
                )
    for row in range(counts[DOFS]):
        for c in range(columns):
            total = displacements[row, c]
            for k in range(skyline[row], row):
                total -= matrix[row, k] * displacements[k, c]
            displacements[row, c] = total * matrix[row, row]
    for row in range(counts[DOFS] - 1, -1, -1):
        for c in range(columns):
            displacements[row, c] = move = displacements[row, c] * matrix[row, row]
            for k in range(skyline[row], row):
                displacements[k, c] -= matrix[row, k] * move


@inlined_kernel
def range_in(response: np.ndarray, factors: np.ndarray, k: int, rotates: bool) -> tuple[float, float]:
    """Return the range of a response in one combination, given its value under each column of loads."""
    middle, swing, forth, across = 0.0, 0.0, 0.0, 0.0
    for c in range(len(response)):
        middle += factors[k, 0, c] * response[c]
        swing += factors[k, 1, c] * abs(response[c])
    if rotates:
        for c in range(len(response)):
            forth += factors[k, 2, c] * response[c]
            across += factors[k, 3, c] * response[c]
        swing += math.sqrt(forth**2 + across**2)
    return middle - swing, middle + swing


@inner_kernel
def _envelope(response: np.ndarray, factors: np.ndarray, scales: np.ndarray, rotates: bool) -> tuple[float, float]:
    """Return the range of a response over the combinations, each times its scale; a scale of 0 leaves one out."""
    least, greatest = np.inf, -np.inf
    for k in range(len(factors)):
        if scales[k] <= 0:
            continue
        low, high = range_in(response, factors, k, rotates)
        least, greatest = min(least, low * scales[k]), max(greatest, high * scales[k])
    return least, greatest


@inner_kernel
def _find_forces(packed: PackedTruss, scratch: AnalysisScratch, areas: np.ndarray, table: CombinationTable) -> None:
    """Fill in each bar's least and greatest force over the strength combinations."""
    counts, ends, directions, lengths, first, axes, _, materials = packed
    _, _, displacements, _, forces, _, low, high = scratch
    for bar in range(counts[BARS]):
        x, y, z, force = directions[bar, 0], directions[bar, 1], directions[bar, 2], forces[bar]
        for c in range(len(force)):
            force[c] = 0.0
        for end in range(2):
            for row in range(first[ends[bar, end]], first[ends[bar, end] + 1]):
                along = axes[row, 0] * x + axes[row, 1] * y + axes[row, 2] * z
                rate = (2 * end - 1) * along * areas[bar] * materials[MODULUS, bar] / lengths[bar]
                for c in range(len(force) if rate != 0 else 0):
                    force[c] += rate * displacements[row, c]
        low[bar], high[bar] = _envelope(force, table.factors, table.strength, table.rotates)


@inner_kernel
def _deflection_ratio(packed: PackedTruss, scratch: AnalysisScratch, table: CombinationTable) -> float:
    """Return the largest ratio of a joint's displacement along an axis to its limit."""
    first, axes, displacement, ratio = packed.first, packed.axes, scratch.response, 0.0
    for axis in range(3):
        scales, limited = table.inverse_limits[axis], False
        for k in range(len(scales)):
            limited |= scales[k] > 0
        for joint in range(packed.counts[JOINTS] if limited else 0):
            for c in range(len(displacement)):
                displacement[c] = 0.0
            for row in range(first[joint], first[joint + 1]):
                for c in range(len(displacement) if axes[row, axis] != 0 else 0):
                    displacement[c] += axes[row, axis] * scratch.displacements[row, c]
            least, greatest = _envelope(displacement, table.factors, scales, table.rotates)
            ratio = max(ratio, greatest, -least)
    return ratio


@lean_kernel
def analyse(packed: PackedTruss, scratch: AnalysisScratch, areas: np.ndarray, table: CombinationTable) -> float:
    """Leave the envelope of the forces in `scratch`, and return the deflection ratio, or else MECHANISM."""
    clear_skyline(packed, scratch.matrix, scratch.skyline)
    assemble(packed, scratch.matrix, areas, scratch.low, 0.0)
    if not cholesky(scratch.matrix, scratch.skyline, packed.counts[DOFS], 1e-9 * areas[0]):
        return MECHANISM
    _solve(packed, scratch, areas, table.weight, table.up)
    _find_forces(packed, scratch, areas, table)
    return _deflection_ratio(packed, scratch, table)
