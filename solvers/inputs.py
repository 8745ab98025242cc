"""Checks on what callers pass in."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse


class OutsideSpanError(ValueError):
    """The vector `d` is not a combination of the columns of A, so A v = d has no solution."""

    def __init__(self) -> None:
        super().__init__("d lies outside the span of the columns of A, so A v = d has no solution")


def positive(name: str, value: Any) -> float:
    """Return `value` as a finite float above zero."""
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not 0 < number < math.inf:
        raise ValueError(f"{name} must be a positive number, not {value!r}")
    return number


def one_of(name: str, value: Any, known: Iterable[str]) -> str:
    """Return the known word that `value` is, in any letter case."""
    words = {word.lower(): word for word in known}
    if str(value).lower() not in words:
        raise ValueError(f"{name} must be one of {', '.join(words.values())}, not {value!r}")
    return words[str(value).lower()]


def real_array(name: str, value: Any, dimensions: tuple[int, ...]) -> np.ndarray:
    """Return a dense copy of `value`, finite and not empty."""
    if sparse.issparse(value):
        value = value.toarray()
    try:
        if np.iscomplexobj(value):
            raise TypeError
        array = np.array(value, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be an array of real numbers") from None
    if array.ndim not in dimensions or array.size == 0:
        kind = "vector" if 1 in dimensions else "matrix"
        raise ValueError(f"{name} must be a {kind} with at least one entry, but its shape is {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} contains NaN or infinity")
    return array


def real_matrix(name: str, value: Any) -> sparse.csc_array:
    """Return a copy of a dense or sparse matrix, by columns."""
    if not sparse.issparse(value) or value.ndim != 2 or value.nnz == 0:
        return sparse.csc_array(real_array(name, value, (2,)))
    matrix = sparse.csc_array(value, copy=True)
    matrix.data = real_array(name, matrix.data, (1,))
    matrix.sum_duplicates()
    matrix.eliminate_zeros()
    return matrix


def matrix_and_targets(A: Any, d: Any, *, several: bool) -> tuple[sparse.csc_array, np.ndarray]:
    """Return A as an n x m matrix, and d as a vector of n or, where `several` allows it, an n x k matrix."""
    matrix, targets = real_matrix("A", A), real_array("d", d, (1, 2) if several else (1,))
    if len(targets) != matrix.shape[0]:
        raise ValueError(f"A has {matrix.shape[0]} rows but d has {len(targets)}; the a_i are the columns of A")
    if not targets.any():
        raise ValueError("d is zero, so there is nothing to solve")
    if matrix.nnz == 0:
        raise OutsideSpanError
    return matrix, targets
