"""A trial's natural frequencies against their limits, by counting the modes below each limit."""

import math

import numpy as np

from solvers.compiled import inner_kernel
from truss.building.fabrication.checks import OVERLOAD, OVERLOAD_SIZE, FurtherChecks, overload_penalty
from truss.building.fabrication.pricing import SizedTruss
from truss.building.quick_analysis import BARS, DOFS, JOINTS, AnalysisScratch, PackedTruss, assemble, clear_skyline

WORST_RATIO = 30.0  # of a limit on ω² to the truss's own: a greater shortfall is not graded
BISECTIONS = 6


@inner_kernel
def _take_mass(packed: PackedTruss, matrix: np.ndarray, one: int, other: int, mass: float) -> None:
    """Subtract a mass that acts alike in every direction from the block of two joints."""
    first, axes = packed.first, packed.axes
    for row in range(first[max(one, other)], first[max(one, other) + 1]):
        for column in range(first[min(one, other)], min(first[min(one, other) + 1], row + 1)):
            for axis in range(3):
                matrix[row, column] -= mass * axes[row, axis] * axes[column, axis]


@inner_kernel
def _count_negative(matrix: np.ndarray, skyline: np.ndarray, size: int, most: int) -> int:
    """Count a matrix's negative eigenvalues by the pivots of L D Lᵀ, and stop once there are more than `most`."""
    count = 0
    for row in range(size):
        for column in range(skyline[row], row):
            total = matrix[row, column]
            for k in range(max(skyline[row], skyline[column]), column):
                total -= matrix[row, k] * matrix[column, k]
            matrix[row, column] = total
        for k in range(skyline[row], row):
            multiplier = matrix[row, k] / matrix[k, k]
            matrix[row, row] -= multiplier * matrix[row, k]
            matrix[row, k] = multiplier
        count += not matrix[row, row] > 0
        if count > most:
            break
    return count


@inner_kernel
def _meets(
    checks: FurtherChecks, sized: SizedTruss, packed: PackedTruss, scratch: AnalysisScratch, ratio: float
) -> bool:
    """Test whether the truss meets every limit on ω², once those are divided by a ratio."""
    eigenvalues, densities, ends, matrix = (
        checks.tables.eigenvalues,
        checks.tables.densities,
        packed.ends,
        scratch.matrix,
    )
    for mode in range(len(eigenvalues)):
        eigenvalue = eigenvalues[mode] / ratio
        clear_skyline(packed, matrix, scratch.skyline)
        assemble(packed, matrix, sized.areas, scratch.low, 0.0)
        for joint in range(packed.counts[JOINTS]):
            _take_mass(packed, matrix, joint, joint, eigenvalue * checks.masses[joint])
        for bar in range(packed.counts[BARS]):
            third = eigenvalue * densities[sized.kinds[bar]] * sized.areas[bar] * packed.lengths[bar] / 3
            _take_mass(packed, matrix, ends[bar, 0], ends[bar, 0], third)
            _take_mass(packed, matrix, ends[bar, 1], ends[bar, 1], third)
            _take_mass(packed, matrix, ends[bar, 0], ends[bar, 1], third / 2)
        if _count_negative(matrix, scratch.skyline, packed.counts[DOFS], mode) > mode:
            return False
    return True


@inner_kernel
def frequency_penalty(
    checks: FurtherChecks, sized: SizedTruss, packed: PackedTruss, scratch: AnalysisScratch, most: float
) -> float:
    """Return 0 if the truss meets its limits. A penalty past `most` is not graded any further."""
    if _meets(checks, sized, packed, scratch, 1.0):
        return 0.0
    if most <= OVERLOAD:
        return OVERLOAD + 1e-9
    low, high = 1.0, min(math.exp(min(most - OVERLOAD, 9.0) / OVERLOAD_SIZE), WORST_RATIO)
    if not _meets(checks, sized, packed, scratch, high):
        return overload_penalty(1.01 * high)
    for _ in range(BISECTIONS):
        middle = math.sqrt(low * high)
        low, high = (low, middle) if _meets(checks, sized, packed, scratch, middle) else (middle, high)
    return overload_penalty(high)
