"""What an exercise is, and the marking of numbers."""

import hashlib
import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np
from matplotlib.figure import Figure

from truss.problem import values
from truss.problem.errors import ProblemError, within
from truss.problem.units import Kind, Units

Item = TypeVar("Item")
TOLERANCE = 0.01
UNITS = Units("mm", "N")


@dataclass(frozen=True)
class Grade:
    """A score from 0 to 1, a line of feedback for each point, and perhaps a picture of the answer."""

    score: float
    feedback: list[str]
    figure: Callable[[], Figure] | None = None


@dataclass(frozen=True)
class Sheet:
    """One student's exercise. `data` fills its text, `blanks` are the keys of an answer with a hint for each."""

    data: dict[str, Any]
    figure: Callable[[], Figure]
    blanks: dict[str, str]
    solution: Callable[[], tuple[list[str], dict[str, Any]]]  # the working, and a perfect answer
    grade: Callable[[Mapping[str, Any]], Grade]


class Dice:
    """The data for a seed. It uses `random()` alone, which Python keeps the same in every version."""

    def __init__(self, name: str, seed: str) -> None:
        self.random = random.Random(int.from_bytes(hashlib.sha256(f"{name} {seed}".encode()).digest())).random

    def pick(self, options: Sequence[Item]) -> Item:
        return options[int(self.random() * len(options))]


@dataclass(frozen=True)
class Quantity:
    """A number or a list to find, how it is found, and the wrong values that typical slips lead to."""

    value: Any
    working: str
    slips: list[tuple[Any, str]] = field(default_factory=list)
    tolerance: float = TOLERANCE
    kind: Kind = "number"  # any other may be written with a unit, which is converted to UNITS

    def matches(self, given: np.ndarray, value: Any) -> bool:
        return bool(np.linalg.norm(given - value) <= self.tolerance * np.linalg.norm(value) + 1e-9)

    def mark(self, key: str, written: Any) -> tuple[bool, str]:
        if written is None:
            return False, f"{key}: not answered."
        given, value = numbers(key, written, np.shape(self.value), self.kind), np.array(self.value)
        if self.matches(given, value):
            return True, f"{key}: right."
        usual = [
            (-value, "The size is right, but the sign is not."),
            (2 * value, "It is twice the right value. Is a factor of ½ missing?"),
            (value / 2, "It is half the right value. Is there a factor of ½ too many?"),
            *((value * 1000.0**power, "The digits are right, but the units are not.") for power in (-2, -1, 1, 2)),
        ]
        size = "too large" if np.linalg.norm(given) > np.linalg.norm(value) else "too small"
        unexplained = f"It is {size if value.ndim == 0 else 'not right'}. Check it and the values it uses."
        slip = next((text for wrong, text in [*self.slips, *usual] if self.matches(given, wrong)), unexplained)
        return False, f"{key}: {shown(given)} is off. {slip}"


def numbers(key: str, written: Any, shape: tuple[int, ...], kind: Kind = "number") -> np.ndarray:
    with within(key):
        if not shape:
            return np.array(values.quantity(written, kind, UNITS))
        if not values.is_list(written) or len(written) != shape[0]:
            raise ProblemError(f"expected a list of {shape[0]} numbers, such as {[0] * shape[0]}.")
        return np.array([values.quantity(part) for part in written])


def shown(value: Any) -> str:
    return f"[{', '.join(map(shown, value))}]" if np.ndim(value) else f"{float(value) + 0.0:.5g}"


def numeric_sheet(
    data: dict[str, Any], figure: Callable[[], Figure], blanks: dict[str, str], find: Callable[[], dict[str, Quantity]]
) -> Sheet:
    """An exercise whose answer is some numbers, each worth the same."""

    def solution() -> tuple[list[str], dict[str, Any]]:
        found = find()
        working = [f"{key} = {quantity.working} = {shown(quantity.value)}" for key, quantity in found.items()]
        return working, {key: np.array(quantity.value).tolist() for key, quantity in found.items()}

    def grade(answer: Mapping[str, Any]) -> Grade:
        marks = [quantity.mark(key, answer.get(key)) for key, quantity in find().items()]
        return Grade(sum(right for right, _ in marks) / len(marks), [line for _, line in marks])

    return Sheet(data, figure, blanks, solution, grade)
