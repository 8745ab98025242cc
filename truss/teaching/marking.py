"""What an exercise is, and the marking of numbers."""

import hashlib
import math
import random
import unicodedata
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple, TypeVar

import numpy as np
from matplotlib.figure import Figure

from truss.problem.errors import ProblemError
from truss.problem.units import Kind, Units, number_text
from truss.teaching.answers import typed

Item = TypeVar("Item")
TOLERANCE = 0.01
WIDEST = 90  # characters in a line of working, above which each = starts a new one
REPEATS = 3  # so many wrong answers of one size are guesses; two may come from one slip made twice
UNITS = Units("mm", "N")
# For each question, how its value follows from the student's own earlier answers.
FollowThrough = dict[str, Callable[[Mapping[str, Any]], Any]]


@dataclass(frozen=True)
class Grade:
    """A score from 0 to 1, a line of feedback for each point, and perhaps a picture of the answer."""

    score: float
    feedback: list[str]
    figure: Callable[[], Figure] | None = None
    marks: dict[str, float] = field(default_factory=dict)  # for each question, from 0 to 1
    unread: Sequence[str] = ()  # the questions whose answers were given, but not understood
    worth: dict[str, float] = field(default_factory=dict)  # the marks for each question, where they are not 1

    def earned(self, key: str) -> float:
        return self.marks.get(key, 0.0) * self.worth.get(key, 1.0)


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
    symbols: Mapping[str, Sequence[str]] = field(default_factory=dict)  # what students may write in place of a key
    units: Callable[[], dict[str, str]] = dict  # the unit of each answer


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


class Mark(NamedTuple):
    """Whether an answer earns its marks, a line of feedback, and the value that was read."""

    is_earned: bool
    line: str
    given: np.ndarray | None = None
    is_carried: bool = False  # whether it earns them only by following from earlier answers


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
    unit: str = ""  # that of `value`, as the form shows it
    scale: float = 1.0  # how many of that unit make one of `units`
    worth: float = 1.0  # in marks
    why: str = ""  # a sentence that leads into the working
    first: Sequence[str] = ()  # any lines of working that come before its own

    def text(self, value: Any) -> str:
        return f"{value_text(value)} {self.unit}".rstrip()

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

    def mark(self, key: str, written: Any, earlier: Mapping[str, Any]) -> Mark:
        """Marks one answer, against the right value and against what follows from the `earlier` answers."""
        if written is None:
            return Mark(False, f"{key}: not answered.")
        value, carried = np.array(self.value), self._follow_through(earlier)
        if self.prefix:
            written = unicodedata.normalize("NFKC", str(written)).lower().removeprefix(self.prefix).lstrip("_")
        try:
            options = (
                [typed.parse_list(written, len(value))]
                if value.ndim
                else list(map(np.array, typed.readings(written, self.kind, self.units, self.percent, self.scale)))
            )
        except ProblemError as error:
            return Mark(False, f"{key}: {error}")
        for target, text in (
            (value, "right."),
            (carried, "it follows from your earlier answers, so it earns the mark."),
        ):
            for given in options:
                if target is not None and self.matches(given, target):
                    return Mark(True, f"{key}: {text}", given, is_carried=target is carried)
        given = min(
            options, key=lambda option: abs(np.log((np.linalg.norm(option) + 1e-99) / (np.linalg.norm(value) + 1e-99)))
        )
        return Mark(False, f"{key}: {self.text(given)} is off. {self._slip(given, value)}", given)

    def _slip(self, given: np.ndarray, value: np.ndarray) -> str:
        usual = [
            (-value, "The size is right, but the sign is not."),
            (2 * value, "It is twice the right value. Is a factor of ½ missing?"),
            (value / 2, "It is half the right value. Is there a factor of ½ too many?"),
            *((value * 1000.0**power, "The digits are right, but the units are not.") for power in (-2, -1, 1, 2)),
        ]
        size = "too large" if np.linalg.norm(given) > np.linalg.norm(value) else "too small"
        size += " in magnitude" if (given < 0).any() else ""
        unexplained = f"It is {size if value.ndim == 0 else 'not right'}. Check it and the values it uses."
        return next((text for wrong, text in [*self.slips, *usual] if self.matches(given, wrong)), unexplained)


def value_text(value: Any, digits: int = 5) -> str:
    if np.ndim(value):
        return f"[{', '.join(value_text(part, digits) for part in value)}]"
    return number_text(float(value), digits)


def marking_text(found: Mapping[str, Question]) -> str:
    by_tolerance: dict[float, list[str]] = {}
    for key, question in found.items():
        by_tolerance.setdefault(question.tolerance, []).append(key)
    usual, *others = sorted(by_tolerance, key=lambda tolerance: -len(by_tolerance[tolerance]))
    exceptions = "; ".join(f"{100 * tolerance:g}% for {', '.join(by_tolerance[tolerance])}" for tolerance in others)
    text = "Each answer is worth the same, and is right"
    if any(question.worth != 1 for question in found.values()):
        each = ", ".join(f"{question.worth:g} for {key}" for key, question in found.items())
        text = f"There are {sum(question.worth for question in found.values()):g} marks: {each}. An answer is right"
    text += f" within {100 * usual:g}%"
    text += f" ({exceptions})." if others else "."
    if any(question.follows for question in found.values()):
        text += " One that follows from your earlier answers earns its mark, even if those are wrong, but not if they "
        text += "are guesses, such as 1 or the same number throughout."
    return text


def common_size(value: np.ndarray) -> float | None:
    """Returns the size of a number, or the one size that a list's entries have, zeros apart."""
    sizes = {float(size) for size in abs(np.ravel(value)) if size} or {0.0}
    return sizes.pop() if len(sizes) == 1 else None


def _guesses(marks: Mapping[str, Mark]) -> set[str]:
    """Returns the wrong answers that show no work, so that nothing earns a mark by following from them.

    They are 0, ±1 and a size that is given again and again; or all, if each mark is for repeating a wrong answer.
    """
    sizes = {key: common_size(mark.given) for key, mark in marks.items() if mark.given is not None}
    wrong = {key: size for key, size in sizes.items() if not marks[key].is_earned}
    uses = Counter(size for size in wrong.values() if size is not None)
    if all(mark.is_carried and sizes[key] in uses for key, mark in marks.items() if mark.is_earned):
        return set(wrong)
    return {key for key, size in wrong.items() if size in (0, 1) or (size and uses[size] >= REPEATS)}


def _mark_in_turn(found: Mapping[str, Question], answer: Mapping[str, Any], guesses: set[str]) -> dict[str, Mark]:
    theirs, marks = {key: np.array(question.value) for key, question in found.items()}, {}
    for key, question in found.items():
        marks[key] = mark = question.mark(key, answer.get(key), theirs)
        if mark.given is not None and key not in guesses:
            theirs[key] = mark.given
    return marks


def grade_numbers(found: Mapping[str, Question], answer: Mapping[str, Any]) -> Grade:
    guesses: set[str] = set()
    marks = _mark_in_turn(found, answer, guesses)
    while more := _guesses(marks) - guesses:  # an answer that followed from a guess may be one too
        guesses |= more
        marks = _mark_in_turn(found, answer, guesses)
    worth = {key: question.worth for key, question in found.items()}
    return Grade(
        sum(worth[key] for key, mark in marks.items() if mark.is_earned) / sum(worth.values()),
        [mark.line for mark in marks.values()],
        marks={key: float(mark.is_earned) for key, mark in marks.items()},
        unread=[key for key, mark in marks.items() if mark.given is None and key in answer],
        worth=worth,
    )


def _worked(key: str, question: Question) -> list[str]:
    stages = [*filter(None, question.working.split(" = ")), question.text(question.value)]
    if len(line := " = ".join([key, *stages])) <= WIDEST:
        lines = [line]
    else:
        lines = [f"{' ' * len(key) if k else key} = {stage}" for k, stage in enumerate(stages)]
    return [*filter(None, [question.why]), *(f"    {line}" for line in (*question.first, *lines))]


def numeric_sheet(
    data: dict[str, Any], figure: Callable[[], Figure], blanks: dict[str, str], find: Callable[[], dict[str, Question]]
) -> ExerciseSheet:
    """Makes a sheet whose answer is some numbers."""
    find = cache(find)

    def solution() -> tuple[list[str], dict[str, Any]]:
        working = [line for key, question in find().items() for line in _worked(key, question)]
        return working, {key: np.array(question.value).tolist() for key, question in find().items()}

    def units() -> dict[str, str]:
        return {key: question.unit for key, question in find().items()}

    def fingerprint() -> tuple[np.ndarray, np.ndarray]:
        parts = [
            (np.ravel(each.value), each.tolerance * np.linalg.norm(each.value) + each.nearly_zero)
            for each in find().values()
        ]
        return np.concatenate([value for value, _ in parts]), np.concatenate(
            [0 * value + near for value, near in parts]
        )

    return ExerciseSheet(
        data,
        figure,
        blanks,
        solution,
        lambda answer: grade_numbers(find(), answer),
        lambda: marking_text(find()),
        fingerprint,
        units=units,
    )
