"""The elastic analysis of a small truss in microseconds, for searches that try millions.

It only steers them: whatever they find is analysed again by `mechanics`. Units are local, and the modulus is 1.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.compiled import inner_kernel, lean_kernel
from truss.ground.loading import ACROSS, ALONG, OPTIONAL, STEADY, weight_factor
from truss.ground.structure import GroundStructure
from truss.mechanics.elastic import displacement_unit
from truss.problem.model import combinations_of

MECHANISM = -1.0
LEAST_PIVOT = 1e-7  # of its diagonal entry: a softer direction is as good as a mechanism


class CombinationTable(NamedTuple):
    """Each combination's amounts of the columns of loads, of which the last is the members' own weight."""

    factors: np.ndarray  # combinations x 4 x columns: the middle, the half-range of a pattern, and two turning axes
    strength: np.ndarray
    inverse_limits: np.ndarray  # on the movement along each axis; zeros where there is no limit
    weight: float
    up: int
    rotates: bool


class PackedTruss(NamedTuple):
    """A truss laid out for analysis, in arrays with room to spare. `counts` holds its bars, joints and unknowns."""

    counts: np.ndarray
    ends: np.ndarray  # bars x 2
    directions: np.ndarray  # unit vectors
    lengths: np.ndarray
    first: np.ndarray  # each joint's first unknown; they run on to the next joint's
    axes: np.ndarray  # the direction of each unknown
    loads: np.ndarray  # unknowns x columns


class AnalysisScratch(NamedTuple):
    matrix: np.ndarray
    skyline: np.ndarray  # the first column in each row that is not zero
    displacements: np.ndarray
    response: np.ndarray
    low: np.ndarray  # the results: each bar's least and greatest force
    high: np.ndarray


def tabulate_combinations(ground: GroundStructure) -> CombinationTable:
    loading, combinations = ground.loading, combinations_of(ground.problem)
    roles = loading.roles
    parts = np.array(
        [(roles == STEADY) + (roles == OPTIONAL) / 2, (roles == OPTIONAL) / 2, roles == ALONG, roles == ACROSS]
    )
    factors = np.pad([loading.factors(each) * parts for each in combinations], ((0, 0), (0, 0), (0, 1)))
    factors[:, 0, -1], factors[:, 1] = list(map(weight_factor, combinations)), abs(factors[:, 1])
    limits = np.zeros((len(combinations), 3))
    for row, each in zip(limits, combinations):
        row[: ground.points.shape[1]] = displacement_unit(ground) / np.array(each.deflection or np.inf)
    strength = np.array([each in loading.strength for each in combinations])
    return CombinationTable(
        factors, strength, limits, float(ground.pricing.weight), ground.space.up, bool(ALONG in roles)
    )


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
    )
    scratch = AnalysisScratch(
        np.zeros((size, size)),
        np.zeros(size, whole),
        np.zeros((size, columns)),
        np.zeros(columns),
        np.zeros(bars),
        np.zeros(bars),
    )
    return packed, scratch


def free_axes(projectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each node, its free directions as the first rows of a 3 x 3 table, and their count."""
    sizes, directions = np.linalg.eigh(-projectors)
    spare = 3 - projectors.shape[1]
    return np.pad(directions.swapaxes(1, 2), ((0, 0), (0, spare), (0, spare))), (sizes < -0.5).sum(axis=1)


@inner_kernel
def _factorised(packed: PackedTruss, scratch: AnalysisScratch, areas: np.ndarray, thrust: float) -> bool:
    """Cholesky's factor, with inverse pivots on the diagonal.

    With `thrust`, of the stiffness under the least forces.
    """
    counts, ends, directions, lengths, first, axes, _ = packed
    matrix, skyline, low = scratch.matrix, scratch.skyline, scratch.low
    for joint in range(counts[1]):
        for row in range(first[joint], first[joint + 1]):
            skyline[row] = first[joint]
    for bar in range(counts[0]):
        near, far = min(ends[bar, 0], ends[bar, 1]), max(ends[bar, 0], ends[bar, 1])
        if first[near + 1] > first[near]:
            for row in range(first[far], first[far + 1]):
                skyline[row] = min(skyline[row], first[near])
    for row in range(counts[2]):
        for column in range(skyline[row], row + 1):
            matrix[row, column] = 0.0

    for bar in range(counts[0]):
        taut = thrust * low[bar] / lengths[bar]
        spring, x, y, z = areas[bar] / lengths[bar] - taut, directions[bar, 0], directions[bar, 1], directions[bar, 2]
        for one in range(2):
            for row in range(first[ends[bar, one]], first[ends[bar, one] + 1]):
                pull = spring * (axes[row, 0] * x + axes[row, 1] * y + axes[row, 2] * z)
                u, v, w = pull * x + taut * axes[row, 0], pull * y + taut * axes[row, 1], pull * z + taut * axes[row, 2]
                for other in range(2):
                    sign = 1.0 if one == other else -1.0
                    for column in range(first[ends[bar, other]], min(first[ends[bar, other] + 1], row + 1)):
                        matrix[row, column] += sign * (u * axes[column, 0] + v * axes[column, 1] + w * axes[column, 2])

    for row in range(counts[2]):
        for column in range(skyline[row], row + 1):
            total = matrix[row, column]
            for k in range(max(skyline[row], skyline[column]), column):
                total -= matrix[row, k] * matrix[column, k]
            if column < row:
                matrix[row, column] = total * matrix[column, column]
            elif total <= LEAST_PIVOT * abs(matrix[row, row]) or total < 1e-9 * areas[0]:
                return False
            else:
                matrix[row, row] = 1.0 / math.sqrt(total)
    return True


@lean_kernel
def is_stable(packed: PackedTruss, scratch: AnalysisScratch, areas: np.ndarray, modulus: float) -> bool:
    """After `analyse`: whether the truss as a whole is stable with every bar at its least force."""
    return _factorised(packed, scratch, areas, 1.01 / modulus)


@inner_kernel
def _solve(packed: PackedTruss, scratch: AnalysisScratch, areas: np.ndarray, weight: float, up: int) -> None:
    counts, ends, _, lengths, first, axes, loads = packed
    matrix, skyline, displacements, columns = scratch.matrix, scratch.skyline, scratch.displacements, loads.shape[1]
    for row in range(counts[2]):
        for c in range(columns):
            displacements[row, c] = loads[row, c]
    for bar in range(counts[0] if weight > 0 else 0):
        for end in range(2):
            for row in range(first[ends[bar, end]], first[ends[bar, end] + 1]):
                displacements[row, columns - 1] -= weight * areas[bar] * lengths[bar] / 2 * axes[row, up]
    for row in range(counts[2]):
        for c in range(columns):
            total = displacements[row, c]
            for k in range(skyline[row], row):
                total -= matrix[row, k] * displacements[k, c]
            displacements[row, c] = total * matrix[row, row]
    for row in range(counts[2] - 1, -1, -1):
        for c in range(columns):
            displacements[row, c] = move = displacements[row, c] * matrix[row, row]
            for k in range(skyline[row], row):
                displacements[k, c] -= matrix[row, k] * move


@lean_kernel
def analyse(packed: PackedTruss, scratch: AnalysisScratch, areas: np.ndarray, combinations: CombinationTable) -> float:
    """Leaves the envelope in `scratch`. Returns the largest share of a limit on movement, or MECHANISM."""
    if not _factorised(packed, scratch, areas, 0.0):
        return MECHANISM
    factors, strength, inverse_limits, weight, up, rotates = combinations
    _solve(packed, scratch, areas, weight, up)
    counts, ends, directions, lengths, first, axes, _ = packed
    displacements, response, low, high, columns = (
        scratch.displacements,
        scratch.response,
        scratch.low,
        scratch.high,
        factors.shape[2],
    )
    deflection_ratio, limited = 0.0, False
    for k in range(len(factors)):
        limited |= inverse_limits[k, 0] + inverse_limits[k, 1] + inverse_limits[k, 2] > 0
    # The responses are the bars' forces, and then, if any limit is set, each joint's movement along each axis.
    for item in range(counts[0] + 3 * counts[1] * limited):
        is_bar, joint, axis = item < counts[0], (item - counts[0]) // 3, (item - counts[0]) % 3
        for c in range(columns):
            response[c] = 0.0
        for end in range(2 if is_bar else 1):
            joint = ends[item, end] if is_bar else joint
            for row in range(first[joint], first[joint + 1]):
                rate = axes[row, axis]
                if is_bar:
                    along = (
                        axes[row, 0] * directions[item, 0]
                        + axes[row, 1] * directions[item, 1]
                        + axes[row, 2] * directions[item, 2]
                    )
                    rate = (2 * end - 1) * along * areas[item] / lengths[item]
                for c in range(columns if rate != 0 else 0):
                    response[c] += rate * displacements[row, c]
        least, greatest = np.inf, -np.inf
        for k in range(len(factors)):
            if not (strength[k] if is_bar else inverse_limits[k, axis] > 0):
                continue
            middle, swing, forth, across = 0.0, 0.0, 0.0, 0.0
            for c in range(columns):
                middle += factors[k, 0, c] * response[c]
                swing += factors[k, 1, c] * abs(response[c])
            if rotates:
                for c in range(columns):
                    forth += factors[k, 2, c] * response[c]
                    across += factors[k, 3, c] * response[c]
                swing += math.sqrt(forth**2 + across**2)
            least, greatest = min(least, middle - swing), max(greatest, middle + swing)
            deflection_ratio = (
                deflection_ratio if is_bar else max(deflection_ratio, (abs(middle) + swing) * inverse_limits[k, axis])
            )
        if is_bar:
            low[item], high[item] = least, greatest
    return deflection_ratio
