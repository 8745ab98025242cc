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


class Combining(NamedTuple):
    """Each combination's amounts of the columns of loads, of which the last is the members' own weight."""

    amounts: np.ndarray  # combinations x 4 x columns: the middle, the half-range of a pattern, and two turning axes
    strength: np.ndarray
    inverse_limits: np.ndarray  # on the movement along each axis; zeros where there is no limit
    weight: float
    up: int
    turns: bool


class Structure(NamedTuple):
    """A truss laid out for analysis, in arrays with room to spare. `counts` holds its bars, joints and unknowns."""

    counts: np.ndarray
    ends: np.ndarray  # bars x 2
    spans: np.ndarray  # unit vectors
    lengths: np.ndarray
    first: np.ndarray  # each joint's first unknown; they run on to the next joint's
    axes: np.ndarray  # the direction of each unknown
    loads: np.ndarray  # unknowns x columns


class Scratch(NamedTuple):
    matrix: np.ndarray
    skyline: np.ndarray  # the first column in each row that is not zero
    moves: np.ndarray
    response: np.ndarray
    low: np.ndarray  # the results: each bar's least and greatest force
    high: np.ndarray


def combining(ground: GroundStructure) -> Combining:
    loading, combinations = ground.loading, combinations_of(ground.problem)
    roles = loading.roles
    shares = np.array(
        [(roles == STEADY) + (roles == OPTIONAL) / 2, (roles == OPTIONAL) / 2, roles == ALONG, roles == ACROSS]
    )
    amounts = np.pad([loading.factors(each) * shares for each in combinations], ((0, 0), (0, 0), (0, 1)))
    amounts[:, 0, -1], amounts[:, 1] = list(map(weight_factor, combinations)), abs(amounts[:, 1])
    limits = np.zeros((len(combinations), 3))
    for row, each in zip(limits, combinations):
        row[: ground.points.shape[1]] = displacement_unit(ground) / np.array(each.deflection or np.inf)
    strength = np.array([each in loading.strength for each in combinations])
    return Combining(amounts, strength, limits, float(ground.pricing.weight), ground.space.up, bool(ALONG in roles))


def new_structure(joints: int, bars: int, columns: int) -> tuple[Structure, Scratch]:
    size, whole = 3 * joints, np.int64
    structure = Structure(
        np.zeros(3, whole),
        np.zeros((bars, 2), whole),
        np.zeros((bars, 3)),
        np.zeros(bars),
        np.zeros(joints + 1, whole),
        np.zeros((size, 3)),
        np.zeros((size, columns)),
    )
    scratch = Scratch(
        np.zeros((size, size)),
        np.zeros(size, whole),
        np.zeros((size, columns)),
        np.zeros(columns),
        np.zeros(bars),
        np.zeros(bars),
    )
    return structure, scratch


def free_axes(projectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each node, its free directions as the first rows of a 3 x 3 table, and their count."""
    sizes, directions = np.linalg.eigh(-projectors)
    spare = 3 - projectors.shape[1]
    return np.pad(directions.swapaxes(1, 2), ((0, 0), (0, spare), (0, spare))), (sizes < -0.5).sum(axis=1)


@inner_kernel
def _factorised(structure: Structure, scratch: Scratch, areas: np.ndarray, thrust: float) -> bool:
    """Cholesky's factor, with inverse pivots on the diagonal.

    With `thrust`, of the stiffness under the least forces.
    """
    counts, ends, spans, lengths, first, axes, _ = structure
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
        spring, x, y, z = areas[bar] / lengths[bar] - taut, spans[bar, 0], spans[bar, 1], spans[bar, 2]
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
def stands(structure: Structure, scratch: Scratch, areas: np.ndarray, modulus: float) -> bool:
    """After `analysed`: whether the truss as a whole is stable with every bar at its least force."""
    return _factorised(structure, scratch, areas, 1.01 / modulus)


@inner_kernel
def _solve(structure: Structure, scratch: Scratch, areas: np.ndarray, weight: float, up: int) -> None:
    counts, ends, _, lengths, first, axes, loads = structure
    matrix, skyline, moves, columns = scratch.matrix, scratch.skyline, scratch.moves, loads.shape[1]
    for row in range(counts[2]):
        for c in range(columns):
            moves[row, c] = loads[row, c]
    for bar in range(counts[0] if weight > 0 else 0):
        for end in range(2):
            for row in range(first[ends[bar, end]], first[ends[bar, end] + 1]):
                moves[row, columns - 1] -= weight * areas[bar] * lengths[bar] / 2 * axes[row, up]
    for row in range(counts[2]):
        for c in range(columns):
            total = moves[row, c]
            for k in range(skyline[row], row):
                total -= matrix[row, k] * moves[k, c]
            moves[row, c] = total * matrix[row, row]
    for row in range(counts[2] - 1, -1, -1):
        for c in range(columns):
            moves[row, c] = move = moves[row, c] * matrix[row, row]
            for k in range(skyline[row], row):
                moves[k, c] -= matrix[row, k] * move


@lean_kernel
def analysed(structure: Structure, scratch: Scratch, areas: np.ndarray, combining: Combining) -> float:
    """Leaves the envelope in `scratch`. Returns the largest share of a limit on movement, or MECHANISM."""
    if not _factorised(structure, scratch, areas, 0.0):
        return MECHANISM
    amounts, strength, inverse_limits, weight, up, turns = combining
    _solve(structure, scratch, areas, weight, up)
    counts, ends, spans, lengths, first, axes, _ = structure
    moves, response, low, high, columns = scratch.moves, scratch.response, scratch.low, scratch.high, amounts.shape[2]
    sag, limited = 0.0, False
    for k in range(len(amounts)):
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
                        axes[row, 0] * spans[item, 0] + axes[row, 1] * spans[item, 1] + axes[row, 2] * spans[item, 2]
                    )
                    rate = (2 * end - 1) * along * areas[item] / lengths[item]
                for c in range(columns if rate != 0 else 0):
                    response[c] += rate * moves[row, c]
        least, greatest = np.inf, -np.inf
        for k in range(len(amounts)):
            if not (strength[k] if is_bar else inverse_limits[k, axis] > 0):
                continue
            middle, swing, forth, across = 0.0, 0.0, 0.0, 0.0
            for c in range(columns):
                middle += amounts[k, 0, c] * response[c]
                swing += amounts[k, 1, c] * abs(response[c])
            if turns:
                for c in range(columns):
                    forth += amounts[k, 2, c] * response[c]
                    across += amounts[k, 3, c] * response[c]
                swing += math.sqrt(forth**2 + across**2)
            least, greatest = min(least, middle - swing), max(greatest, middle + swing)
            sag = sag if is_bar else max(sag, (abs(middle) + swing) * inverse_limits[k, axis])
        if is_bar:
            low[item], high[item] = least, greatest
    return sag
