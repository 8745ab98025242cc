"""One run's clock, its best bounds and their history."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from truss.ground.structure import GroundStructure
from truss.layout.certificate import Certificate
from truss.layout.formulations import formulation_of
from truss.mechanics.statics import Layout
from truss.problem import values
from truss.problem.errors import within
from truss.problem.model import is_varying


@dataclass(frozen=True, eq=False)
class MovedDraft:
    """A moved draft is a search's best truss so far, for live pictures, on joints that need not be the ground's nodes.

    The layout's bars index `joints`, which are in the user's coordinates. Only the ratios of its areas and the signs
    of its forces mean anything. `passes` is false while a buildable search has only trusses that fail.
    """

    joints: np.ndarray
    layout: Layout
    passes: bool = True


@dataclass(frozen=True)
class Progress:
    """A progress report gives the bounds on the objective at one moment.

    Attributes:
        stage: A solver's name, "finish" or "search".
        step: The number of steps so far, which runs on from the solver through the finish.
        value, lower_bound: The best value so far, and the proven bound. A search has no bound, and its value is that of
            the best truss that passes.
        round, bars: The round of member adding, and the number of active bars.
        done: In a search, the share of the work that is done, from 0 to 1.
        cases: Under pattern loads, the number of load cases so far. The solve starts again when it grows.
        draft, moved_draft: These are internal, for live pictures.
    """

    stage: str
    step: int
    value: float
    lower_bound: float
    round: int = 0
    bars: int = 0
    # Internal: the layout at this moment, for live pictures.
    draft: Callable[[], Layout] | None = field(default=None, repr=False, compare=False)
    done: float | None = None
    cases: int | None = field(default=None, compare=False)  # where the loads vary: a solve starts again for each more
    # Internal: stands in for `draft` in the stages that move joints.
    moved_draft: Callable[[], MovedDraft] | None = field(default=None, repr=False, compare=False)

    @property
    def gap(self) -> float:
        """Return value / lower_bound - 1, the relative distance from the proven bound."""
        return max(self.value / self.lower_bound - 1, 0.0) if self.lower_bound > 0 else float("inf")


def deadline_after(time_limit: float | None) -> float:
    with within("time limit"):
        return math.inf if time_limit is None else time.perf_counter() + values.positive(time_limit)


class Monitor:
    """A monitor keeps one run's clock, its best bounds and their history.

    `lower` and `upper` are scaled values. `layout` may be folded by symmetry, and is balanced only roughly.
    """

    def __init__(
        self,
        ground: GroundStructure,
        deadline: float = math.inf,
        progress: Callable[[Progress], object] | None = None,
        stop: Callable[[], bool] | None = None,
    ) -> None:
        self.ground, self.deadline, self.progress, self.asked_to_stop = ground, deadline, progress, stop
        self.lower, self.upper = 0.0, math.inf
        self.layout: Layout | None = None
        self.earlier: Layout | None = None
        self.certificate: Certificate | None = None
        self.history: list[Progress] = []
        self.stage, self.steps = "", 0
        self.started, self.halted = time.perf_counter(), False

    @property
    def gap(self) -> float:
        return self.upper / self.lower - 1 if self.lower > 0 else math.inf

    def stop(self) -> bool:
        """Return whether to stop now. A run goes on at least until it has a design and a bound to keep."""
        return self.gap < math.inf and self.is_late()

    def is_late(self) -> bool:
        """Return whether the time is up, or the user has asked to stop."""
        if not self.halted:
            self.halted = time.perf_counter() >= self.deadline or bool(self.asked_to_stop and self.asked_to_stop())
        return self.halted

    def start_again(self, ground: GroundStructure, stage: str, earlier: Layout | None = None) -> None:
        """Restart on a ground with further cases. The steps run on, but what was best before is only a hint."""
        self.earlier = earlier
        self.ground, self.stage, self.history = ground, stage, []
        self.lower, self.upper, self.layout, self.certificate = 0.0, math.inf, None, None

    def offer_layout(self, layout: Layout, scaled_value: float) -> None:
        if scaled_value < self.upper:
            self.layout, self.upper = layout, scaled_value

    def offer_certificate(self, certificate: Certificate, scaled_value: float) -> None:
        if scaled_value > self.lower:
            self.certificate, self.lower = certificate, scaled_value

    def moment(self, lower: float, upper: float, round: int = 0, bars: int = 0) -> Progress:
        objective = formulation_of(self.ground).objective
        return Progress(self.stage, self.steps, objective(upper), objective(min(lower, upper)), round, bars)

    def report(
        self,
        moment: Progress,
        draft: Callable[[], Layout] | None = None,
        moved_draft: Callable[[], MovedDraft] | None = None,
    ) -> None:
        """Tell the listener of a moment. A draft is a function, so that it costs nothing unless it is drawn."""
        if self.progress:
            cases = len(self.ground.loads) if is_varying(self.ground.problem) else None
            self.progress(replace(moment, draft=draft, moved_draft=moved_draft, cases=cases))

    def record(self, round: int = 0, bars: int = 0, draft: Callable[[], Layout] | None = None) -> None:
        if self.gap < math.inf:
            self.history.append(self.moment(self.lower, self.upper, round, bars))
            self.report(self.history[-1], draft)
