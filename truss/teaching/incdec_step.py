"""The exercise that takes one step of IncDec by hand."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from gallery.ellipsoids import ellipsoid_figure
from truss.teaching.marking import (
    ExerciseSheet,
    FollowThrough,
    Grade,
    Question,
    RandomGenerator,
    numeric_sheet,
    value_text,
)
from truss.teaching.working import formula_text

BY_CHANCE = 0.25  # the score that answers to another sheet may reach


def incdec_step(rng: RandomGenerator) -> ExerciseSheet:
    """Sets one step of IncDec from equal weights, on three vectors in the plane."""
    draws = _draw_steps(rng)
    if not _has_twins(first := next(draws)):
        return _sheet(first)
    sheet, withdrawn = _sheet(next(step for step in draws if not _has_twins(step))), _sheet(first)

    def grade(answer: Mapping[str, Any]) -> Grade:
        """Marks an answer, against the first draw if it fits that: earlier releases handed such sheets out."""
        now, before = sheet.grade(answer), withdrawn.grade(answer)
        if before.score <= max(now.score, BY_CHANCE):
            return now
        note = "It answers this seed's earlier sheet, which had two identical bars, and is marked against that."
        return replace(before, feedback=[*before.feedback, note])

    return replace(sheet, grade=grade)


def _has_twins(step: "_FirstStep") -> bool:
    """Tells whether two vectors are the same bar, as equal and opposite ones are too."""
    return any((a == b).all() or (a == -b).all() for a, b in combinations(step.A.T, 2))


def _sheet(step: "_FirstStep") -> ExerciseSheet:
    A, d, follows = step.A, step.d, _step_follow_through(step)
    found = {
        key: replace(question, follows=follows.get(key), why=why)
        for (key, question), why in zip(_step_questions(step).items(), _reasons(step))
    }
    data = {f"a{i + 1}": tuple(A[:, i].tolist()) for i in range(3)} | {"d": tuple(d.tolist())}
    blanks = dict.fromkeys(found, "") | {
        "y": "as [0.0, 0.0]",
        "j": "1, 2 or 3",
        "weights": "as [0.0, 0.0, 0.0]",
        "psi": "after the step",
    }
    return numeric_sheet(data, lambda: ellipsoid_figure(A, d, {0: step.U}, "One step of IncDec"), blanks, lambda: found)


class _FirstStep(NamedTuple):
    """The data and the line search of IncDec's first step, in the thesis's notation."""

    A: np.ndarray
    d: np.ndarray
    U: np.ndarray
    y: np.ndarray
    j: int
    alpha: float
    beta: float
    gamma: float
    kappa: float


def _draw_steps(rng: RandomGenerator) -> Iterator[_FirstStep]:
    """Draws A and d for which IncDec would choose an increase, with one clear winner and a moderate step."""
    from solvers.thesis.rank_one import best_step

    while True:
        a1 = [rng.pick([1, 2, 3]), rng.pick([-1, 0, 1])]
        a2 = [rng.pick([-1, 0, 1]), rng.pick([1, 2, 3])]
        a3 = [rng.pick([-2, -1, 1, 2]), rng.pick([1, 2])]
        A = np.array([a1, a2, a3]).T
        d = np.array([rng.pick(range(1, 6), range(1, 10)), rng.pick(range(-3, 6), range(-6, 10))])
        U = A @ A.T / 3
        if np.linalg.det(U) < 0.5:
            continue
        y = np.linalg.solve(U, d)
        alpha, betas = float(d @ y), abs(A.T @ y)
        j, (least, middle, most) = int(betas.argmax()), np.sort(betas) / math.sqrt(alpha)
        beta, gamma = float(A[:, j] @ y), float(A[:, j] @ np.linalg.solve(U, A[:, j]))
        if most - 1 > 1 - least and most > middle + 0.1 and 0.2 < (kappa := best_step(alpha, beta, gamma, 1 / 3)) < 5:
            yield _FirstStep(A, d, U, y, j, alpha, beta, gamma, kappa)


def _reasons(step: _FirstStep) -> list[str]:
    """Returns the sentence before each question's working."""
    return [
        f"With equal weights, U = {value_text(step.U)}. Then y = U⁻¹d:",
        "α = d·y:",
        f"The three values of |aᵢ·y| are {value_text(abs(step.A.T @ step.y))}. Take the largest:",
        "β = aⱼ·y:",
        "γ = aⱼ·U⁻¹aⱼ:",
        "Put α, β and γ into the formula for κ:",
        "Add κ to weight j, and divide all three by 1 + κ:",
        "Form U with the new weights and solve U y = d again. Then ψ = √(d·y):",
    ]


def _step_questions(step: _FirstStep) -> dict[str, Question]:
    A, d, U, y, j, alpha, beta, gamma, kappa = step
    betas = abs(A.T @ y)
    raised = 1 / 3 + kappa * np.eye(3)[j]
    weights = raised / (1 + kappa)
    new_y = np.linalg.solve((A * weights) @ A.T, d)
    psi, numbers = math.sqrt(d @ new_y), {"a": alpha, "b": beta, "g": gamma}
    thirds = "U is the sum with each weight ⅓, and yours lacks that factor."
    return {
        "y": Question(
            y,
            f"{value_text(np.linalg.inv(U))} {value_text(d)}",
            [(y / 3, thirds), (U @ d, "You multiplied by U; solve U y = d.")],
        ),
        "alpha": Question(
            alpha,
            f"{value_text(d)} · {value_text(y)}",
            [
                (alpha / 3, thirds),
                (math.sqrt(alpha), "That is ψ, the root of α."),
                (alpha / 2, "That is the compliance; α has no factor ½."),
            ],
        ),
        "j": Question(
            j + 1,
            "",
            [(int(betas.argmin()) + 1, "That one is strained least."), (j, "Count the vectors from 1.")],
            prefix="a",
        ),
        "beta": Question(beta, f"{value_text(A[:, j])} · {value_text(y)}", [(beta / 3, thirds)]),
        "gamma": Question(
            gamma,
            f"{value_text(A[:, j])} · {value_text(np.linalg.solve(U, A[:, j]))}",
            [(gamma / 3, thirds), (float(A[:, j] @ A[:, j]), "U⁻¹ is missing.")],
        ),
        "kappa": Question(
            kappa,
            formula_text("(abs(b) * sqrt((g - 1) / (a * g - b^2)) - 1) / g", numbers),
            [(kappa + 1 / gamma, "The term -1/γ is missing.")],
            0.03,
        ),
        "weights": Question(
            weights,
            f"{value_text(raised)} / {value_text(1 + kappa)}",
            [(raised, "Divide by 1 + κ, so that they sum to 1.")],
            0.02,
        ),
        "psi": Question(
            psi,
            f"√({value_text(d)} · {value_text(new_y)})",
            [(psi**2, "That is ψ²; take the root."), (math.sqrt(alpha), "That is ψ before the step.")],
        ),
    }


def _step_follow_through(step: _FirstStep) -> FollowThrough:
    A, d, U, y = step.A, step.d, step.U, step.y

    def chosen(own: Mapping[str, Any]) -> np.ndarray:
        return np.eye(3)[[1, 2, 3].index(own["j"])]

    def scale_of_inverse(own: Mapping[str, Any]) -> float:
        """Returns the factor on U⁻¹ that the student's y implies, if it is a multiple of the right one, or 1."""
        multiple = float(own["y"] @ y / (y @ y))
        return multiple if np.linalg.norm(own["y"] - multiple * y) < 0.02 * np.linalg.norm(own["y"]) else 1.0

    return {
        "alpha": lambda own: d @ own["y"],
        "j": lambda own: abs(A.T @ own["y"]).argmax() + 1,
        "beta": lambda own: A @ chosen(own) @ own["y"],
        "gamma": lambda own: A @ chosen(own) @ np.linalg.solve(U, A @ chosen(own)) * scale_of_inverse(own),
        "kappa": lambda own: (
            (abs(own["beta"]) * np.sqrt((own["gamma"] - 1) / (own["alpha"] * own["gamma"] - own["beta"] ** 2)) - 1)
            / own["gamma"]
        ),
        "weights": lambda own: (1 / 3 + own["kappa"] * chosen(own)) / (1 + own["kappa"]),
        "psi": lambda own: np.sqrt(d @ np.linalg.solve((A * own["weights"]) @ A.T, d)),
    }
