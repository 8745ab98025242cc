"""Compilation of the hot loops. Importing this module imports numba, so do it only to solve."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba
from numba.core import event

try:
    from solvers import kernel_cache
except ImportError:  # it imports private names of numba, which any release may drop
    kernel_cache = None  # type: ignore[assignment]

_INNER: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True}
with suppress(ImportError):  # likewise
    from solvers.deferred_compile import LinkOnlyCompiler

    _INNER["pipeline_class"] = LinkOnlyCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Reordering sums lets loops vectorise; infinities and NaN keep their meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract", "nsz"},
    "no_cfunc_wrapper": True,
}


def kernel(function: Function) -> Function:
    """Compile on first call, and keep the machine code on disk where a cache folder is writable."""
    return _cached(function)


def lean_kernel(function: Function) -> Function:
    """Compile a kernel that makes no array, and so can save the time of counting references to its arguments."""
    return _cached(function, _nrt=False)


def inner_kernel(function: Function) -> Function:
    """Compile a lean kernel that only kernels may call. It has no entry from Python, which is slow to compile."""
    return cast(Function, _compiled(function, **_INNER))


def inlined_kernel(function: Function) -> Function:
    """Compile an inner kernel into each of its callers, so that even a call with many arrays costs nothing."""
    return cast(Function, _compiled(function, forceinline=True, **_INNER))


def _compiled(function: Function, **options: Any) -> Any:
    return numba.njit(**(_OPTIONS | options))(function)


def _cached(function: Function, **options: bool) -> Function:
    """Compile a kernel with our cache, or with numba's own where this numba lacks the private names that ours needs."""
    compiled = _compiled(function, **options)
    if os.path.isfile(function.__code__.co_filename):  # without its source, old code could not be told from new
        with suppress(OSError, RuntimeError):  # numba raises the latter if it finds no folder to write to
            if kernel_cache is not None and kernel_cache.is_supported(compiled):
                compiled._cache = kernel_cache.KernelCache(function, compiled)
            else:
                compiled = _compiled(function, cache=True, **options)
    return cast(Function, compiled)


@contextmanager
def on_compile(notify: Callable[[], object]) -> Iterator[None]:
    """Call `notify` once if anything has to be compiled."""

    class Listener(event.Listener):
        told = False

        def on_start(self, _: object) -> None:
            if not self.told:
                self.told = True
                notify()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):  # type: ignore[no-untyped-call]
        yield
