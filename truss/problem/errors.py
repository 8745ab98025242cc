"""The errors that users are meant to read, and the wording that they share."""

import difflib
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


class TrussError(Exception):
    """This is the base of all errors that truss raises. The message says what is wrong, where, and what to do."""


class ProblemError(TrussError, ValueError):
    """The input is not a valid problem, design or option."""


class InfeasibleError(TrussError):
    """The problem is well stated, but no truss can carry its loads, or none was found that passes.

    Where the cause is a mechanism, the attribute `motion` holds the movement that stretches no bar.
    """

    def __init__(self, message: str, reason: str = "", motion: Any = None) -> None:
        super().__init__(message)
        self.reason, self.motion = reason or message, motion  # for a mechanism, the movement of each node


@contextmanager
def within(source: str) -> Iterator[None]:
    """Put the name of a file or an entry before the message of any ProblemError."""
    try:
        yield
    except ProblemError as error:
        if not source:
            raise
        message = str(error)
        joint = (
            ", "
            if re.match(r"(\[\w+\][\w ]*|(load|support|line|combination|group) \d+(, \w+)?|title):", message)
            else ": "
        )
        raise ProblemError(f"{source}{joint}{message}") from None


def source_prefix(source: str) -> str:
    """Return the start of a message that names a file, if there is one."""
    return f"{source}: " if source else ""


def printable(text: str) -> str:
    """Return users' text on one line, without the characters that steer a terminal or that fonts and XML refuse."""
    return _CONTROL.sub(" ", text)


def quoted(value: object) -> str:
    text = printable(str(value))
    text = text if len(text) <= 60 else text[:57] + "..."
    return f'"{text}"' if isinstance(value, str) else text


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return the sentence that follows "unknown ...": the nearest known word, or else all of them."""
    known = list(known)
    if close := difflib.get_close_matches(word.lower(), known, n=1, cutoff=0.7):
        return f'Did you mean "{close[0]}"?'
    return f"Choose from {', '.join(known)}."


def point_text(point: Iterable[float]) -> str:
    return "(" + ", ".join(f"{value + 0.0:.10g}" for value in point) + ")"


def missing_extra(extra: str, job: str) -> ProblemError:
    return ProblemError(f'{job} needs the extra "{extra}". In your clone of truss, run: pip install ".[{extra}]"')


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
