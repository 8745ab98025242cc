"""Compiled arithmetic on points and vectors as tuples of three, which cost nothing to make."""

import math

import numpy as np

from solvers.compiled import inner_kernel

Point = tuple[float, float, float]


@inner_kernel
def at(points: np.ndarray, k: int) -> Point:
    return points[k, 0], points[k, 1], points[k, 2]


@inner_kernel
def minus(p: Point, q: Point) -> Point:
    return p[0] - q[0], p[1] - q[1], p[2] - q[2]


@inner_kernel
def plus(p: Point, times: float, q: Point) -> Point:
    return p[0] + times * q[0], p[1] + times * q[1], p[2] + times * q[2]


@inner_kernel
def scaled(times: float, p: Point) -> Point:
    return times * p[0], times * p[1], times * p[2]


@inner_kernel
def dot(p: Point, q: Point) -> float:
    return p[0] * q[0] + p[1] * q[1] + p[2] * q[2]


@inner_kernel
def norm(p: Point) -> float:
    return math.sqrt(dot(p, p))


@inner_kernel
def distance(p: Point, q: Point) -> float:
    return norm(minus(p, q))


def in_3d(array: np.ndarray) -> np.ndarray:
    """Return points or vectors with three coordinates, as the kernels take them."""
    return np.ascontiguousarray(np.pad(array.astype(float), [(0, 0)] * (array.ndim - 1) + [(0, 3 - array.shape[-1])]))
