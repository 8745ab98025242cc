"""SciPy's BLAS and LAPACK as C functions, which compiled code can call while other threads run.

Matrices are by columns. `sizes` and `flags` are scratch arrays, since Fortran takes every argument by its address.
"""

import ctypes
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba.extending import get_cython_function_address

from solvers.compiled import inner_kernel


class Routines(NamedTuple):
    """Kernels take these BLAS routines as an argument, since one that held their addresses could not be cached."""

    gemm: Any
    trsm: Any
    potrf: Any
    letters: np.ndarray
    signs: np.ndarray


NO, TRANSPOSED, LOWER, RIGHT = range(4)
ZERO, ONE = range(2)


@cache
def routines() -> Routines:
    def function(library: str, name: str, arguments: int) -> Any:
        address = get_cython_function_address(f"scipy.linalg.cython_{library}", name)
        return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(address)

    return Routines(
        function("blas", "dgemm", 13),
        function("blas", "dtrsm", 11),
        function("lapack", "dpotrf", 5),
        np.array(list(b"NTLR"), np.uint8),
        np.array([0.0, 1.0]),
    )


def new_sizes() -> np.ndarray:
    return np.zeros(8, np.int32)


@inner_kernel
def _at(array: np.ndarray, index: int) -> Any:
    return array.ctypes.data + np.uint64(index * array.itemsize)


@inner_kernel
def times_own_top(
    blas: Routines, sizes: np.ndarray, block: np.ndarray, shape: tuple[int, int, int, int], out: np.ndarray
) -> None:
    """Set out = block @ block[:top].T; `shape` is the block's rows, the top's, its columns and its stride."""
    sizes[0], sizes[1], sizes[2], sizes[3] = shape
    rows, top, columns, stride = _at(sizes, 0), _at(sizes, 1), _at(sizes, 2), _at(sizes, 3)
    no, transposed, data = _at(blas.letters, NO), _at(blas.letters, TRANSPOSED), _at(block, 0)
    one, zero = _at(blas.signs, ONE), _at(blas.signs, ZERO)
    blas.gemm(no, transposed, rows, top, columns, one, data, stride, data, stride, zero, _at(out, 0), rows)


@inner_kernel
def factorise_panel(blas: Routines, sizes: np.ndarray, panel: np.ndarray, rows: int, columns: int) -> bool:
    """Factorise the panel's top square, and divide the rows below by the factor. Return False if not definite."""
    sizes[0], sizes[1], sizes[2] = rows, columns, rows - columns
    stride, width, lower, data = _at(sizes, 0), _at(sizes, 1), _at(blas.letters, LOWER), _at(panel, 0)
    blas.potrf(lower, width, data, stride, _at(sizes, 3))
    if sizes[3] == 0 and rows > columns:
        right, transposed, no = _at(blas.letters, RIGHT), _at(blas.letters, TRANSPOSED), _at(blas.letters, NO)
        one, below = _at(blas.signs, ONE), _at(panel, columns)
        blas.trsm(right, lower, transposed, no, _at(sizes, 2), width, one, data, stride, below, stride)
    return bool(sizes[3] == 0)
