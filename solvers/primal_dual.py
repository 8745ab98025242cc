"""Least volume by the primal-dual hybrid gradient method, which factorises nothing.

It is the reflected form with Halpern's averaging, of Lu and Yang (2024). Each column of the equilibrium matrix has two
blocks of three entries, one at each end of a bar. A column has a step of its own, and a block of rows a 3 x 3 one.
"""

from typing import NamedTuple

import numpy as np

from solvers.compiled import inlined_kernel, kernel

BLOCK = 512  # columns worked on at once, which stay in the first cache
STEP_PRODUCT = 0.49  # each column touches two blocks, so a half keeps the method stable
LEAST_COST = 0.05  # of a column's own, however much its weight would help


class Columns(NamedTuple):
    """The columns of the equilibrium matrix, and what a unit of area costs and weighs in each."""

    blocks: np.ndarray  # columns x 2
    entries: np.ndarray  # columns x 2 x 3
    costs: np.ndarray
    volumes: np.ndarray
    steps: np.ndarray

    def only(self, kept: np.ndarray) -> "Columns":
        return Columns(*(each[kept] for each in self))


class Rows(NamedTuple):
    """The rows of the equilibrium equations, as cases x blocks x 3. The limit in tension is 1."""

    loads: np.ndarray
    weights: np.ndarray  # what a unit of volume that ends at a block adds to its left side; no cases if weightless
    compression: float


@kernel
def row_steps(columns: Columns, count: int) -> np.ndarray:
    """Return the largest stable step of each block of rows, given the columns' steps."""
    sums = np.zeros((count, 3, 3))
    for bar in range(len(columns.steps)):
        for end in range(2):
            block, entries = sums[columns.blocks[bar, end]], columns.entries[bar, end]
            for i in range(3):
                for j in range(3):
                    block[i, j] += columns.steps[bar] * entries[i] * entries[j]
    for k in range(count):
        block = sums[k]
        trace = 1e-6 * (block[0, 0] + block[1, 1] + block[2, 2]) + 1e-30  # a held direction has no entries
        a, b, c, d, e, f = (
            block[0, 0] + trace,
            block[0, 1],
            block[0, 2],
            block[1, 1] + trace,
            block[1, 2],
            block[2, 2] + trace,
        )
        scale = STEP_PRODUCT / (a * (d * f - e * e) - b * (b * f - c * e) + c * (b * e - c * d))
        block[0, 0], block[1, 1], block[2, 2] = (
            scale * (d * f - e * e),
            scale * (a * f - c * c),
            scale * (a * d - b * b),
        )
        block[0, 1] = block[1, 0] = scale * (c * e - b * f)
        block[0, 2] = block[2, 0] = scale * (b * e - c * d)
        block[1, 2] = block[2, 1] = scale * (b * c - a * e)
    return sums


@inlined_kernel
def _stretch(blocks: np.ndarray, entries: np.ndarray, field: np.ndarray, out: np.ndarray) -> None:
    for b in range(len(blocks)):
        i, j = blocks[b, 0], blocks[b, 1]
        out[b] = entries[b, 0, 0] * field[i, 0] + entries[b, 0, 1] * field[i, 1] + entries[b, 0, 2] * field[i, 2]
        out[b] += entries[b, 1, 0] * field[j, 0] + entries[b, 1, 1] * field[j, 1] + entries[b, 1, 2] * field[j, 2]


@inlined_kernel
def _unload(blocks: np.ndarray, entries: np.ndarray, forces: np.ndarray, residual: np.ndarray) -> None:
    for b in range(len(blocks)):
        force = forces[b]
        if force != 0:
            for end in range(2):
                block = blocks[b, end]
                for axis in range(3):
                    residual[block, axis] -= force * entries[b, end, axis]


@inlined_kernel
def _shrink(trial: np.ndarray, b: int, price: float, compression: float) -> float:
    """Clip one bar's forces in all cases to the area at which their excess is worth its price, and return that area.

    The excess is convex in the area, so Newton's method reaches it from below in at most a step for each case.
    """
    area = 0.0
    for _ in range(len(trial) + 1):
        excess, slope = -price, 0.0
        for case in range(len(trial)):
            limit = 1.0 if trial[case, b] > 0 else compression
            if abs(trial[case, b]) > limit * area:
                excess, slope = excess + limit * (abs(trial[case, b]) - limit * area), slope + limit**2
        if excess <= 1e-12 * price:
            break
        area += excess / slope
    for case in range(len(trial)):
        trial[case, b] = min(max(trial[case, b], -compression * area), area)
    return area


@kernel
def _sweep(
    columns: Columns,
    rows: Rows,
    state: np.ndarray,
    anchor: np.ndarray,
    field: np.ndarray,
    share: float,
    residual: np.ndarray,
) -> None:
    """Take the primal step, and subtract its reflection from the residual. A `share` of 0 keeps the step itself.

    `state` has a row of forces for each case, and then one of areas.
    """
    cases, compression, is_heavy = len(field), rows.compression, len(rows.weights) > 0
    trial, prices, works = np.empty((cases + 1, BLOCK)), np.empty(BLOCK), np.zeros(field.shape[1] if is_heavy else 0)
    by_case = trial[:cases]
    for case in range(len(rows.weights)):
        for block in range(len(works)):
            for axis in range(3):
                works[block] += rows.weights[case, block, axis] * field[case, block, axis]
    for first in range(0, len(columns.costs), BLOCK):
        last = min(first + BLOCK, len(columns.costs))
        blocks, entries, count = columns.blocks[first:last], columns.entries[first:last], last - first
        steps, costs, volumes = columns.steps[first:last], columns.costs[first:last], columns.volumes[first:last]
        for b in range(count):
            prices[b] = steps[b] * costs[b]
        for b in range(count if is_heavy else 0):
            work = volumes[b] * (works[blocks[b, 0]] + works[blocks[b, 1]])
            prices[b] = max(prices[b] - steps[b] * work, LEAST_COST * prices[b])
        for case in range(cases):
            row, forces = trial[case], state[case, first:last]
            _stretch(blocks, entries, field[case], row)
            for b in range(count):
                row[b] = forces[b] + steps[b] * row[b]
        row, areas = trial[0], trial[cases]
        if cases == 1:
            for b in range(count):
                pull, push = max(row[b] - prices[b], 0.0), min(row[b] + prices[b] * (1 / compression), 0.0)
                row[b], areas[b] = pull + push, pull - push * (1 / compression)
        for b in range(count if cases > 1 else 0):
            areas[b] = _shrink(by_case, b, prices[b], compression)
        for case in range(cases + int(is_heavy or share == 0)):
            row, old, start = trial[case], state[case, first:last], anchor[case, first:last]
            for b in range(count):
                new = row[b]
                row[b] = 2 * new - old[b]
                old[b] = start[b] + share * (row[b] - start[b]) if share else new
        for case in range(cases):
            _unload(blocks, entries, trial[case], residual[case])
            for b in range(count if is_heavy else 0):
                for end in range(2 if areas[b] else 0):
                    for axis in range(3):
                        weight = rows.weights[case, blocks[b, end], axis]
                        residual[case, blocks[b, end], axis] -= areas[b] * volumes[b] * weight


@kernel
def take_steps(
    columns: Columns, rows: Rows, steps: np.ndarray, state: np.ndarray, field: np.ndarray, count: int
) -> None:
    """Take `count` steps from `state` and `field`, which anchor the averaging, and leave the result in them."""
    anchor, first_field, residual = state.copy(), field.copy(), np.empty(field.shape)
    for number in range(count):
        share = (number + 1) / (number + 2) if number < count - 1 else 0.0
        for case in range(len(field)):
            for block in range(field.shape[1]):
                for axis in range(3):
                    residual[case, block, axis] = rows.loads[case, block, axis]
        _sweep(columns, rows, state, anchor, field, share, residual)
        for case in range(len(field)):
            for block in range(field.shape[1]):
                x, y, z = residual[case, block, 0], residual[case, block, 1], residual[case, block, 2]
                for axis in range(3):
                    move = steps[block, axis, 0] * x + steps[block, axis, 1] * y + steps[block, axis, 2] * z
                    start, now = first_field[case, block, axis], field[case, block, axis]
                    field[case, block, axis] = start + share * (now + 2 * move - start) if share else now + move


@kernel
def ratios_of(columns: Columns, rows: Rows, field: np.ndarray) -> np.ndarray:
    """Return the work that a unit of each column's area could do on a field, over its cost."""
    works, stretch = np.zeros(len(columns.costs)), np.empty(len(columns.costs))
    for case in range(len(field)):
        _stretch(columns.blocks, columns.entries, field[case], stretch)
        for b in range(len(works)):
            works[b] += max(stretch[b], -rows.compression * stretch[b])
            for end in range(2 if len(rows.weights) else 0):
                block = columns.blocks[b, end]
                for axis in range(3):
                    works[b] += columns.volumes[b] * rows.weights[case, block, axis] * field[case, block, axis]
    for b in range(len(works)):
        works[b] /= columns.costs[b]
    return works
