"""Several solvers on one problem, each with its bounds against steps and time."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

import solvers
from truss.design.optimizing import optimize
from truss.layout.feasibility import carrying_layout
from truss.layout.first_order import thesis_form
from truss.layout.formulations import formulation_of, ground_for
from truss.layout.monitor import Progress
from truss.layout.solver_choice import SOLVERS, obstacle
from truss.problem import values
from truss.problem.errors import InfeasibleError, ProblemError, within
from truss.problem.model import Problem
from truss.reading.examples import example

RACE_SOLVERS = (*solvers.METHODS, "clarabel")


@dataclass(frozen=True, eq=False)
class SolverRun:
    """One solver's run. The rows of `history` are the step, the seconds, the value and the lower bound."""

    solver: str
    status: str
    history: np.ndarray

    @property
    def gaps(self) -> np.ndarray:
        values, bounds = self.history[:, 2:].T
        return np.maximum(np.divide(values, bounds, out=np.full(len(values), np.inf), where=bounds > 0) - 1, 0)


class Race:
    """A comparison of several solvers on one problem.

    Where it has the thesis's form, each method gets the same A and d, with all candidates and no finish.

    Elsewhere the general solvers run inside member adding, as in `optimize`.
    """

    def __init__(self, problem: Problem, names: Sequence[str] | None, tol: float, time_limit: float) -> None:
        with within("--tol"):
            self.tol = values.positive(tol)
        with within("--time-limit"):
            self.time_limit = values.positive(time_limit)
        self.ground = ground_for(problem)
        possible = [name for name in RACE_SOLVERS if not self._obstacle(name)]
        usual = [name for name in possible if name != "clarabel" or not self._is_direct("incdec")]
        self.names = list(dict.fromkeys(values.choice(name, RACE_SOLVERS, "solver") for name in names or usual))
        for name in self.names:
            if reason := self._obstacle(name):
                raise ProblemError(
                    f'The solver "{name}" does not apply here: {reason}. These do: {", ".join(possible)}.'
                )

    def _obstacle(self, name: str) -> str | None:
        if name in SOLVERS:
            return obstacle(self.ground, name)
        return "it takes one load case only" if len(self.ground.loads) > 1 else obstacle(self.ground, "incdec")

    def _is_direct(self, name: str) -> bool:
        return name in solvers.METHODS and not obstacle(self.ground, "incdec")

    @cached_property
    def _form(self) -> tuple[sparse.csc_array, np.ndarray]:
        if isinstance(refusal := carrying_layout(self.ground), InfeasibleError):
            raise refusal
        _, A, d = thesis_form(self.ground)
        return A, d[:, 0] if d.shape[1] == 1 else d

    def runs(self, stop: Callable[[], bool]) -> Iterator[SolverRun]:
        for name in self.names:
            yield self._direct(name, stop) if self._is_direct(name) else self._by_member_adding(name, stop)
            if stop():
                return

    def _direct(self, name: str, stop: Callable[[], bool]) -> SolverRun:
        method, (A, d), objective = solvers.METHODS[name], self._form, formulation_of(self.ground).objective
        method(
            A, d, 1e-9, max_steps=1, callback=lambda bounds: bounds.step > 0 or name == "highs"
        )  # compiles, off the clock
        delta = formulation_of(self.ground).scaled_gap(self.tol)
        result = method(A, d, delta, time_limit=self.time_limit, max_steps=2**62, callback=lambda _: stop())
        rows = [(at.step, at.seconds, objective(at.upper), objective(at.lower)) for at in result.history]
        return SolverRun(name, result.status, np.array(rows))

    def _by_member_adding(self, name: str, stop: Callable[[], bool]) -> SolverRun:
        optimize(example("bridge"), name, 0.5)  # compiles, off the clock
        rows, started = [], time.perf_counter()

        def note(moment: Progress) -> None:
            rows.append((moment.step, time.perf_counter() - started, moment.value, moment.lower_bound))

        design = optimize(self.ground.problem, name, self.tol, time_limit=self.time_limit, progress=note, stop=stop)
        return SolverRun(
            name,
            design.status,
            np.array([*rows, (design.iterations, design.seconds, design.value, design.lower_bound)]),
        )
