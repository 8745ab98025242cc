"""Carrying an exception past a general solver.

HiGHS turns one that is raised in its callback into a failed solve, and Clarabel prints it and goes on. That takes in
Ctrl-C, since a callback is the only Python code that runs during a solve.
"""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

_SIGNALS: set[int] = set(signal.valid_signals())


@contextmanager
def errors_deferred(stop: Callable[[], bool]) -> Iterator[Callable[[], bool]]:
    """Yield a `stop` that never raises: after an exception it says to stop, and the block's end raises that."""
    errors: list[BaseException] = []

    def should_stop() -> bool:
        try:
            return bool(errors) or bool(stop())
        except BaseException as error:
            errors.append(error)
            return True

    with _signal_errors_collected(errors):
        yield should_stop
    if errors:
        raise errors[0]


@contextmanager
def _signal_errors_collected(errors: list[BaseException]) -> Iterator[None]:
    """Collect the exceptions that signal handlers raise.

    A waiting signal is handled on entering the callback, or the solver's wrapper of it, before any `try` of ours.
    """
    handlers: dict[int, Any] = {}

    def take_over(number: int) -> None:
        if (handler := signal.getsignal(number)) is collect:
            return
        handlers.pop(number, None)
        if callable(handler):
            handlers[number] = handler
            signal.signal(number, collect)

    def collect(number: int, frame: FrameType | None) -> None:
        try:
            handlers[number](number, frame)
        except BaseException as error:
            errors.append(error)
        take_over(number)  # a handler may install its successor, as for a second Ctrl-C

    try:
        if threading.current_thread() is threading.main_thread():  # no other thread handles signals
            for number in _SIGNALS:
                take_over(number)
        yield
    finally:
        for number, handler in list(handlers.items()):
            signal.signal(number, handler)
