"""What an exercise is, and the marking of numbers."""

import hashlib
import math
import random
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeVar

import numpy as np
from matplotlib.figure import Figure

from truss.problem.errors import ProblemError
from truss.problem.units import Kind, Units
from truss.teaching.answers import typed

Item = TypeVar("Item")
TOLERANCE = 0.01
UNITS = Units("mm", "N")


@dataclass(frozen=True)
class Grade:
    """A score from 0 to 1, a line of feedback for each point, and perhaps a picture of the answer."""

    score: float
    feedback: list[str]
    figure: Callable[[], Figure] | None = None
    marks: dict[str, float] = field(default_factory=dict)  # for each question, from 0 to 1
    unread: Sequence[str] = ()  # the questions whose answers were given, but not understood


@dataclass(frozen=True)
class ExerciseSheet:
    """One student's exercise. `data` fills its text, `blanks` are the keys of an answer with a hint for each.

    `marking` tells the student how it is marked. Two sheets whose `fingerprint`s nearly agree share their answers.
    """

    data: dict[str, Any]
    figure: Callable[[], Figure]
    blanks: dict[str, str]
    solution: Callable[[], tuple[list[str], dict[str, Any]]]  # the working, and a perfect answer
    grade: Callable[[Mapping[str, Any]], Grade]
    marking: Callable[[], str]
    fingerprint: Callable[[], tuple[np.ndarray, np.ndarray]]  # some numbers, and how near each counts as the same


class RandomGenerator:
    """A seeded source of a sheet's data. It uses `random()` alone, which Python keeps the same in every version."""

    def __init__(self, name: str, seed: str, personal: bool = False) -> None:
        self.random = random.Random(int.from_bytes(hashlib.sha256(f"{name} {seed}".encode()).digest())).random
        self.personal = personal

    def pick(self, options: Sequence[Item], finer: Sequence[Item] | None = None) -> Item:
        """Draws one of the options. Personal sheets draw from `finer`, as a class needs more variety."""
        options = finer if self.personal and finer else options
        return options[int(self.random() * len(options))]


def steps(first: float, last: float, step: float) -> list[Any]:
    numbers = (round(first + k * step, 9) for k in range(math.floor((last - first) / step + 1e-9) + 1))
    return [int(number) if number == int(number) else number for number in numbers]


@dataclass(frozen=True)
class Question:
    """A number or a list to find, how it is found, and the wrong values that typical slips lead to."""

    value: Any
    working: str
    slips: list[tuple[Any, str]] = field(default_factory=list)
    tolerance: float = TOLERANCE
    kind: Kind = "number"  # any other may be written with a unit
    follows: Callable[[Mapping[str, Any]], Any] | None = None  # its value, given the answers before it
    units: Units | None = UNITS
    percent: bool = False
    prefix: str = ""  # which may stand before the number, as the a of a2
    nearly_zero: float = 1e-9

    def matches(self, given: np.ndarray, value: Any) -> bool:
        """Tells whether `given` is within the tolerance or, if that is 1% or more, the value to two figures."""
        if np.linalg.norm(given - value) <= self.tolerance * np.linalg.norm(value) + self.nearly_zero:
            return True
        rounded = [float(f"{part:.2g}") for part in np.ravel(value)]
        return self.tolerance >= TOLERANCE and bool(np.allclose(np.ravel(given), rounded, 1e-9, 0))

    def _follow_through(self, earlier: Mapping[str, Any]) -> np.ndarray | None:
        try:
            with np.errstate(all="raise"):
                value = np.array(self.follows(earlier), float) if self.follows else None
        except (ArithmeticError, ValueError, IndexError):  # their answers lead nowhere, as to a negative root
            return None
        # Zeros follow from zeros with no work at all.
        return value if value is not None and np.isfinite(value).all() and value.any() else None

    def mark(self, key: str, written: Any, earlier: Mapping[str, Any]) -> tuple[bool, str, np.ndarray | None]:
        """Marks one answer, and returns whether it is right, a line of feedback, and the value that was read."""
        if written is None:
            return False, f"{key}: not answered.", None
        value, carried = np.array(self.value), self._follow_through(earlier)
        if self.prefix:
            written = unicodedata.normalize("NFKC", str(written)).lower().removeprefix(self.prefix).lstrip("_")
        try:
            options = (
                [typed.parse_list(written, len(value))]
                if value.ndim
                else list(map(np.array, typed.readings(written, self.kind, self.units, self.percent)))
            )
        except ProblemError as error:
            return False, f"{key}: {error}", None
        for target, text in (
            (value, "right."),
            (carried, "it follows from your earlier answers, so it earns the mark."),
        ):
            for given in options:
                if target is not None and self.matches(given, target):
                    return True, f"{key}: {text}", given
        given = min(
            options, key=lambda option: abs(np.log((np.linalg.norm(option) + 1e-99) / (np.linalg.norm(value) + 1e-99)))
        )
        return False, f"{key}: {value_text(given)} is off. {self._slip(given, value)}", given

    def _slip(self, given: np.ndarray, value: np.ndarray) -> str:
        usual = [
            (-value, "The size is right, but the sign is not."),
            (2 * value, "It is twice the right value. Is a factor of ½ missing?"),
            (value / 2, "It is half the right value. Is there a factor of ½ too many?"),
            *((value * 1000.0**power, "The digits are right, but the units are not.") for power in (-2, -1, 1, 2)),
        ]
        size = "too large" if np.linalg.norm(given) > np.linalg.norm(value) else "too small"
        unexplained = f"It is {size if value.ndim == 0 else 'not right'}. Check it and the values it uses."
        return next((text for wrong, text in [*self.slips, *usual] if self.matches(given, wrong)), unexplained)


def value_text(value: Any) -> str:
    return f"[{', '.join(map(value_text, value))}]" if np.ndim(value) else f"{float(value) + 0.0:.5g}"


def marking_text(found: Mapping[str, Question]) -> str:
    by_tolerance: dict[float, list[str]] = {}
    for key, question in found.items():
        by_tolerance.setdefault(question.tolerance, []).append(key)
    usual, *others = sorted(by_tolerance, key=lambda tolerance: -len(by_tolerance[tolerance]))
    exceptions = "; ".join(f"{100 * tolerance:g}% for {', '.join(by_tolerance[tolerance])}" for tolerance in others)
    text = f"Each answer is worth the same, and is right within {100 * usual:g}%"
    text += f" ({exceptions})." if others else "."
    if any(question.follows for question in found.values()):
        text += " One that follows from your earlier answers earns its mark, even if those are wrong."
    return text


def numeric_sheet(
    data: dict[str, Any], figure: Callable[[], Figure], blanks: dict[str, str], find: Callable[[], dict[str, Question]]
) -> ExerciseSheet:
    """Makes a sheet whose answer is some numbers, each worth the same."""
    find = cache(find)

    def solution() -> tuple[list[str], dict[str, Any]]:
        working = [f"{key} = {question.working} = {value_text(question.value)}" for key, question in find().items()]
        return working, {key: np.array(question.value).tolist() for key, question in find().items()}

    def grade(answer: Mapping[str, Any]) -> Grade:
        theirs, marks, lines = {key: np.array(question.value) for key, question in find().items()}, {}, []
        unread: list[str] = []
        for key, question in find().items():
            right, line, given = question.mark(key, answer.get(key), theirs)
            theirs[key], marks[key] = theirs[key] if given is None else given, float(right)
            lines.append(line)
            if given is None and key in answer:
                unread.append(key)
        return Grade(sum(marks.values()) / len(marks), lines, marks=marks, unread=unread)

    def fingerprint() -> tuple[np.ndarray, np.ndarray]:
        parts = [
            (np.ravel(each.value), each.tolerance * np.linalg.norm(each.value) + each.nearly_zero)
            for each in find().values()
        ]
        return np.concatenate([value for value, _ in parts]), np.concatenate(
            [0 * value + near for value, near in parts]
        )

    return ExerciseSheet(data, figure, blanks, solution, grade, lambda: marking_text(find()), fingerprint)
