"""What the commands say, and how they listen for Ctrl-C. Results go to standard output, all else to standard error."""

import io
import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any

from truss.problem.errors import printable

FAILS, NO_TRUSS, STOPPED = 1, 3, 4  # exit statuses


def prepare_streams() -> None:
    """Makes files and pipes UTF-8. Windows would give them its old code page, which lacks our symbols."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


@contextmanager
def interruption() -> Iterator[Callable[[], bool]]:
    """Gives a test of whether Ctrl-C was pressed. A second Ctrl-C ends the command at once."""
    pressed = threading.Event()

    def on_interrupt(*_: object) -> None:
        pressed.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        print("\nStopping, and keeping the best so far. Ctrl-C again quits at once.", file=sys.stderr)

    previous = signal.signal(signal.SIGINT, on_interrupt)
    try:
        yield pressed.is_set
    finally:
        signal.signal(signal.SIGINT, previous)


@contextmanager
def orderly_termination() -> Iterator[None]:
    """Turns SIGTERM into an exit with the usual status, so that what the command started is cleared away."""
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def compile_notice(quiet: bool = False) -> AbstractContextManager[None]:
    from solvers.compiled import on_compile

    notice = "Compiling the parts that this run needs. It takes some seconds, once on each computer."
    return nullcontext() if quiet else on_compile(lambda: tell(notice))


class GapBar:
    """The live gap of a long run: a bar in a terminal, and a line every few seconds in a log."""

    def __init__(self, tol: float, quiet: bool, measure: str = "volume") -> None:
        self.tol, self.measure, self.live = tol, measure, sys.stderr.isatty()
        self.patience = 0.7 if self.live else 5
        self.next_time = math.inf if quiet else time.monotonic() + self.patience
        self.bar: Any = None

    def __enter__(self) -> "GapBar":
        return self

    def __exit__(self, *_: object) -> None:
        if self.bar:
            self.bar.stop()

    def __call__(self, moment: Any) -> None:
        if moment.step < 2 and not moment.round:  # the wait so far was for compiling
            self.next_time = max(self.next_time, time.monotonic() + self.patience)
        if (now := time.monotonic()) < self.next_time:
            return
        self.next_time = now + (0.1 if self.live else 5)
        where = f"round {moment.round}, {moment.bars:,} active bars" if moment.round else f"step {moment.step:,}"
        cases = f" for {moment.cases} cases so far" if moment.cases else ""
        text = f"{moment.stage}{cases}: {where}, gap {moment.gap:.1e}"
        if moment.stage in ("simplify", "refine", "buckling", "brace"):
            text = f"{moment.stage}: {moment.bars:,} members so far"
        if moment.done is not None:
            best = (
                f"the best so far has a {self.measure} of {moment.value:.4g}" if moment.bars else "nothing passes yet"
            )
            text = f"search: {moment.done:.0%}, {best}"
        if not self.live:
            tell(text)
            return
        if self.bar is None:
            from rich import console, progress

            columns = progress.BarColumn(24), progress.TimeElapsedColumn(), progress.TextColumn("{task.description}")
            self.bar = progress.Progress(
                *columns, console=console.Console(stderr=True), transient=True, redirect_stdout=False
            )
            self.bar.add_task(text, total=1)
            self.bar.start()
        # The gap falls by factors, so the bar measures its digits.
        done = math.log(max(moment.gap, 1e-300)) / math.log(min(self.tol, 0.5))
        self.bar.update(0, description=text, completed=min(max(done if moment.done is None else moment.done, 0), 0.99))
