"""One run's clock, its best bounds and their history."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

from truss.design.certificate import Certificate
from truss.design.model import Progress
from truss.design.statics import Layout
from truss.ground.structure import Ground


class Watch:
    """Levels are local; see Ground.objective. `layout` may be folded by symmetry, and is balanced only roughly."""

    def __init__(
        self,
        ground: Ground,
        deadline: float = math.inf,
        progress: Callable[[Progress], object] | None = None,
        stop: Callable[[], bool] | None = None,
    ) -> None:
        self.ground, self.deadline, self.progress, self.asked_to_stop = ground, deadline, progress, stop
        self.lower, self.upper = 0.0, math.inf
        self.layout: Layout | None = None
        self.certificate: Certificate | None = None
        self.history: list[Progress] = []
        self.stage, self.steps = "", 0
        self.halted = False

    @property
    def gap(self) -> float:
        return self.upper / self.lower - 1 if self.lower > 0 else math.inf

    def stop(self) -> bool:
        """Whether to stop now. A run goes on at least until it has a design and a bound to keep."""
        if not self.halted and self.gap < math.inf:
            self.halted = time.perf_counter() >= self.deadline or bool(self.asked_to_stop and self.asked_to_stop())
        return self.halted

    def offer_layout(self, layout: Layout, level: float) -> None:
        if level < self.upper:
            self.layout, self.upper = layout, level

    def offer_certificate(self, certificate: Certificate, level: float) -> None:
        if level > self.lower:
            self.certificate, self.lower = certificate, level

    def moment(self, lower: float, upper: float, round: int = 0, bars: int = 0) -> Progress:
        objective = self.ground.objective
        return Progress(self.stage, self.steps, objective(upper), objective(min(lower, upper)), round, bars)

    def report(self, moment: Progress, draft: Callable[[], Layout] | None = None) -> None:
        if self.progress:
            self.progress(replace(moment, draft=draft))

    def record(self, round: int = 0, bars: int = 0, draft: Callable[[], Layout] | None = None) -> None:
        if self.gap < math.inf:
            self.history.append(self.moment(self.lower, self.upper, round, bars))
            self.report(self.history[-1], draft)
