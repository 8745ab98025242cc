"""The classic variants as plain linear programs on every bar and every damage state, written apart from the product."""

from itertools import combinations, product
from math import gcd

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def least_volume(grid, pins, loads, tension=1.0, compression=1.0, weight=0.0, fail_safe=False):
    """Return the least volume on a unit grid, or None. A load is (point, force, case, is transmissible)."""
    points = np.array(list(product(*map(range, grid))))
    dimension, number = len(grid), {tuple(point): k for k, point in enumerate(points.tolist())}
    bars = [(i, j) for i, j in combinations(range(len(points)), 2) if gcd(*(points[j] - points[i])) == 1]
    lengths = np.array([np.linalg.norm(points[j] - points[i]) for i, j in bars])
    pulls, weights = np.zeros((2, len(points), dimension, len(bars)))
    for k, (i, j) in enumerate(bars):
        pulls[j, :, k] = (points[j] - points[i]) / lengths[k]
        pulls[i, :, k] = -pulls[j, :, k]
        weights[[i, j], 1, k] = weight * lengths[k] / 2

    # A fraction of each load for each node where it may act.
    def is_station(point, at, force, moves):
        return np.linalg.matrix_rank([point - at, force], 1e-9) == 1 if moves else (point == at).all()

    stations = [
        (k, node) for k, (at, force, _, moves) in enumerate(loads) for node, point in enumerate(points)
        if is_station(point, at, force, moves)
    ]  # fmt: skip
    cases = sorted({load[2] for load in loads})
    applied, totals = np.zeros((len(cases), *points.shape, len(stations))), np.zeros((len(loads), len(stations)))
    for column, (k, node) in enumerate(stations):
        applied[cases.index(loads[k][2]), node, :, column], totals[k, column] = loads[k][1], 1

    free = np.setdiff1d(np.arange(len(points)), [number[tuple(pin)] for pin in pins])
    pulls, weights, *applied = (each[free].reshape(-1, each.shape[-1]) for each in (pulls, weights, *applied))
    states = list(product(range(len(cases)), range(len(bars)) if fail_safe else [None]))
    count, each, areas = len(bars), sparse.eye(len(states)), sparse.vstack([sparse.eye(len(bars))] * len(states))
    balance = sparse.bmat(
        [
            [np.tile(weights, (len(states), 1)), -np.vstack([applied[c] for c, _ in states]), sparse.kron(each, pulls)],
            [None, sparse.csr_matrix(totals), None],
        ]
    )
    forces, none = sparse.eye(count * len(states)), sparse.csr_matrix((count * len(states), len(stations)))
    limits = sparse.bmat([[-tension * areas, none, forces], [-compression * areas, none, -forces]])
    bounds = [(0, None)] * (count + len(stations))
    bounds += [(0, 0) if bar == lost else (None, None) for _, lost in states for bar in range(count)]
    right = np.concatenate([np.zeros(balance.shape[0] - len(loads)), np.ones(len(loads))])
    costs = np.pad(lengths, (0, len(bounds) - count))
    found = linprog(costs, limits, np.zeros(limits.shape[0]), balance, right, bounds)
    assert found.status in (0, 2)
    return found.fun if found.status == 0 else None
