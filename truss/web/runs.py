"""The page's runs: each is streamed from a thread, and the last few are kept, so that a reload need not wait again."""

import asyncio
import json
import logging
import secrets
import threading
from collections import OrderedDict, defaultdict
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

from truss.design.model import Design
from truss.problem.errors import InfeasibleError, TrussError
from truss.web import solving
from truss.web.events import Event, design_event
from truss.web.wording import describe_error

RUNS_KEPT = 12  # of each kind


def error_event(error: Exception) -> Event:
    if not isinstance(error, TrussError):
        logging.getLogger("truss").error("A request failed", exc_info=error)
        error = TrussError("Something went wrong in truss itself. The terminal has the details.")
    message, cause = describe_error(error)
    return {"type": "error", "message": message, "cause": cause, "infeasible": isinstance(error, InfeasibleError)}


@dataclass
class Run:
    """A run holds the events that would show it again, and its designs by their ids."""

    id: str = field(default_factory=lambda: secrets.token_hex(8))
    events: list[Event] = field(default_factory=list)
    designs: dict[str, Design] = field(default_factory=dict)
    cancelled: threading.Event = field(default_factory=threading.Event)  # the page has hung up
    cut_short: threading.Event = field(default_factory=threading.Event)  # the page wants the best so far

    def solve(self, request: Any, send: Callable[[Event], None]) -> None:
        """Solve a request and send its events, of which the last is the design or an error."""

        def emit(event: Event) -> None:
            event = event | {"run": self.id} if event["type"] == "ground" else event
            if event["type"] not in ("note", "draft"):
                self.events.append(event)
            send(event)

        try:
            design = solving.solve(request, emit, lambda: self.cancelled.is_set() or self.cut_short.is_set())
            if not self.cancelled.is_set():
                emit(design_event(design, self._keep))
        except Exception as error:  # whatever happens, the page hears of it and the server lives on
            emit(error_event(error))

    def _keep(self, design: Design) -> str:
        key = secrets.token_hex(8)
        self.designs[key] = design
        return key


class Runs:
    """Starts runs, and answers a request that it has solved lately from what it kept."""

    def __init__(self) -> None:
        self.solvers = ThreadPoolExecutor(2)  # two, so that a new run need not wait for a cancelled one
        self.running: dict[str, Run] = {}
        # By kind and then by request, so that the many quick runs of a drag do not push out a long search.
        self.kept: defaultdict[str, OrderedDict[str, Run]] = defaultdict(OrderedDict)

    def find_design(self, key: str) -> Design | None:
        runs = (run for of_a_kind in self.kept.values() for run in of_a_kind.values())
        return next((run.designs[key] for run in runs if key in run.designs), None)

    def finish(self, key: str) -> None:
        if run := self.running.get(key):
            run.cut_short.set()

    async def stream(self, request: Any) -> AsyncIterator[str]:
        """Yield a run's events as lines. One that was cut short is shown again only if the request says `resume`."""
        asked = dict(request) if isinstance(request, dict) else {}
        resumes = asked.pop("resume", False)
        kind = "members" if asked.get("members") else str(asked.get("job") or solving.JOBS[0])
        key = json.dumps(asked, sort_keys=True)
        run = self.kept.get(kind, OrderedDict()).get(key)
        if run and (resumes or not run.cut_short.is_set()):
            self._keep(kind, key, run)
            yield "".join(json.dumps(event) + "\n" for event in run.events)
            return
        run = Run()
        self.running[run.id] = run
        try:
            events = self._start(run, request)
            while (event := await events.get())["type"] not in ("design", "error"):
                yield json.dumps(event) + "\n"
            if event["type"] == "design":
                self._keep(kind, key, run)
            yield json.dumps(event) + "\n"
        finally:
            self.running.pop(run.id).cancelled.set()

    def _start(self, run: Run, request: Any) -> asyncio.Queue[Event]:
        loop, events = asyncio.get_running_loop(), asyncio.Queue[Event]()

        def send(event: Event) -> None:
            if not run.cancelled.is_set():
                loop.call_soon_threadsafe(events.put_nowait, event)

        def work() -> None:
            if not run.cancelled.is_set():
                run.solve(request, send)

        self.solvers.submit(work)
        return events

    def _keep(self, kind: str, key: str, run: Run) -> None:
        kept = self.kept[kind]
        kept[key] = run
        kept.move_to_end(key)
        if len(kept) > RUNS_KEPT:
            kept.popitem(last=False)
