"""Every method for psi* under one signature. Those of chapter 2 work on (P1), whose optimum is 1 / psi*."""

from collections.abc import Callable, Mapping
from functools import partial
from types import MappingProxyType
from typing import Any, Unpack

import numpy as np

from solvers.bookkeeping import Limits, Run
from solvers.independent_rows import prepare
from solvers.linear_programs import highs, interior
from solvers.result import Result
from solvers.thesis import subgradient
from solvers.thesis.ellipsround import GAMMA, round_system, validate_gamma
from solvers.thesis.incdec import inc, incdec
from solvers.thesis.minimisation import Minimisation
from solvers.thesis.multweight import multweight
from solvers.thesis.sublinear import scheme_named
from solvers.threads import one_blas_thread


@one_blas_thread()
def _on_p1(
    A: Any,
    d: Any,
    run: Run,
    scheme: Callable[[Minimisation], None],
    gamma: float | None = GAMMA,
    as_listed: bool = False,
) -> Result:
    """Round first, unless `gamma` is None, then run a scheme on min max |a_i . x| with d . x = 1."""
    system = run.attach(prepare(A, d))
    from solvers.thesis.feasible_sets import OnSubspace

    weights = run.weights
    run.offer_weights(weights, system.inverse(weights))
    if gamma is not None:
        weights = round_system(system, gamma, stop=lambda _: run.finished() and (run.halted or not as_listed))[0]
    Minimisation(OnSubspace(system, np.ones(1), weights), run, to_the_end=as_listed).run(scheme)
    return run.result()


def subsearch(
    A: Any, d: Any, delta: float = 1e-4, *, beta: float = 0.5, as_listed: bool = False, **limits: Unpack[Limits]
) -> Result:
    """Run Algorithm 2 after EllipsRound: O(n / delta^2 log n) subgradient steps. `as_listed` takes them all."""
    return _on_p1(A, d, Run(delta, **limits), scheme_named("subsearch", beta), as_listed=as_listed)


def subbis(A: Any, d: Any, delta: float = 1e-4, *, beta: float = 0.5, **limits: Unpack[Limits]) -> Result:
    """Run Algorithm 3 after EllipsRound: O(n / delta^2 + n log log n) subgradient steps."""
    return _on_p1(A, d, Run(delta, **limits), scheme_named("subbis", beta))


def subsearchnr(A: Any, d: Any, delta: float = 1e-4, *, as_listed: bool = False, **limits: Unpack[Limits]) -> Result:
    """Run Algorithm 4 after EllipsRound: SubSearch without restarts, which differs from the second run on."""
    return _on_p1(A, d, Run(delta, **limits), scheme_named("subsearchnr"), as_listed=as_listed)


def subbisnr(A: Any, d: Any, delta: float = 1e-4, *, beta: float = 0.25, **limits: Unpack[Limits]) -> Result:
    """Run Algorithm 5 after EllipsRound: SubBis without restarts."""
    return _on_p1(A, d, Run(delta, **limits), scheme_named("subbisnr", beta))


def smoothbis(A: Any, d: Any, delta: float = 1e-4, *, beta: float = 0.5, **limits: Unpack[Limits]) -> Result:
    """Run Algorithm 7 after EllipsRound: O(sqrt(n log m) (1 / delta + log log n)) gradient steps."""
    return _on_p1(A, d, Run(delta, **limits), scheme_named("smoothbis", beta))


def subround(A: Any, d: Any, delta: float = 1e-4, *, gamma: float = GAMMA, **limits: Unpack[Limits]) -> Result:
    """Run Algorithm 9: subgradient steps that round the set as they meet it."""
    return _on_p1(A, d, Run(delta, **limits), partial(subgradient.subround, gamma=validate_gamma(gamma)), None)


_ALL: list[Callable[..., Result]] = [
    multweight,
    inc,
    incdec,
    subsearch,
    subbis,
    subsearchnr,
    subbisnr,
    smoothbis,
    subround,
    interior,
    highs,
]
METHODS: Mapping[str, Callable[..., Result]] = MappingProxyType({method.__name__: method for method in _ALL})
