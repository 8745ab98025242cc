"""The exercises for pencil and paper."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from gallery.ellipsoids import ellipsoid_figure
from gallery.sheets import ground_figure
from truss.design.optimizing import optimize
from truss.ground.bars import elongations, lengths_of
from truss.layout.formulations import ground_for
from truss.output.scenes import problem_scenes
from truss.problem.domain import Domain
from truss.problem.errors import ProblemError
from truss.problem.loads import Load
from truss.problem.model import Goal, Problem, Support
from truss.problem.units import Kind
from truss.teaching.answers import typed
from truss.teaching.marking import (
    UNITS,
    ExerciseSheet,
    Grade,
    Question,
    RandomGenerator,
    numeric_sheet,
    steps,
    value_text,
)

# For each question, how its value follows from the student's own earlier answers.
FollowThrough = dict[str, Callable[[Mapping[str, Any]], Any]]


def problem_figure(problem: Problem, bars: bool = True, names: str = "") -> Figure:
    ground = ground_for(problem)
    scenes = [replace(scene, dots=ground.coordinates) for scene in problem_scenes(ground)]
    ends = ground.coordinates[ground.candidates.every()] if bars else scenes[0].ends
    return ground_figure(scenes[-1], ends, problem.title, labels=dict(zip(names, ground.coordinates)))


def two_bars(rng: RandomGenerator) -> ExerciseSheet:
    """Sets the forces, areas, volume and compliance of a bracket of two bars."""
    reach = rng.pick(range(1500, 4001, 250), range(1500, 4001, 50))
    height = rng.pick(range(800, 1451, 50), range(800, 1451, 10))
    force = 1000 * rng.pick(range(20, 96, 5), range(20, 96))
    tension, compression = rng.pick([235, 275, 355]), rng.pick([100, 130, 160])
    domain = Domain(nodes=[[0, 0], [0, height], [reach, 0]], bars=[[0, 2], [1, 2]])
    problem = Problem(domain, [Support("left")], [Load((reach, 0), (0, -force))], units=UNITS, title="Two bars")
    data = {
        "reach": reach,
        "height": height,
        "force": force,
        "tension": tension,
        "compression": compression,
        "modulus": 210_000,
    }
    found = _two_bars_questions(**data)
    blanks = dict(zip(found, ["N", "N", "mm^2", "mm^2", "mm^3", "N mm"]))
    return numeric_sheet(data, lambda: problem_figure(problem, names="ABC"), blanks, lambda: found)


def _two_bars_questions(
    reach: int, height: int, force: int, tension: int, compression: int, modulus: int
) -> dict[str, Question]:
    tie = math.hypot(reach, height)
    pull, push = force * tie / height, -force * reach / height
    areas = pull / tension, -push / compression
    compliance = (pull**2 * tie / areas[0] + push**2 * reach / areas[1]) / (2 * modulus)
    sign = "Tension is positive, and compression negative."

    def area(value: float, length: float, wrong_limit: float, working: str) -> Question:
        slips = [
            (value * length, "That is the bar's volume; the area is force over stress."),
            (wrong_limit, "You used the other stress limit."),
        ]
        return Question(value, working, [*slips, (-value, "An area is positive, whatever the sign of the force.")])

    found = {
        "force_bc": Question(
            pull,
            f"{force} × {tie:.5g} / {height}",
            [(-pull, sign), (force * tie / reach, "Sine and cosine are swapped.")],
        ),
        "force_ac": Question(
            push,
            f"-{force} × {reach} / {height}",
            [(-push, sign), (-force * height / reach, "Sine and cosine are swapped.")],
        ),
        "area_bc": area(areas[0], tie, pull / compression, f"{pull:.5g} / {tension}"),
        "area_ac": area(areas[1], reach, -push / tension, f"{-push:.5g} / {compression}"),
        "volume": Question(
            areas[0] * tie + areas[1] * reach,
            f"{areas[0]:.5g} × {tie:.5g} + {areas[1]:.5g} × {reach}",
            [(sum(areas), "That is the sum of the areas. Multiply each by its bar's length.")],
        ),
        "compliance": Question(
            compliance,
            "½ Σ force² × length / (E × area)",
            [
                (2 * compliance, "Compliance is half the work of the load: the factor ½ is missing."),
                (2 * compliance / force, "That is the deflection."),
            ],
        ),
    }
    kinds: list[Kind] = ["force", "force", "area", "area", "volume", "energy"]
    follows: FollowThrough = {
        "force_ac": lambda own: -abs(own["force_bc"]) * reach / tie,
        "area_bc": lambda own: abs(own["force_bc"]) / (tension if own["force_bc"] > 0 else compression),
        "area_ac": lambda own: abs(own["force_ac"]) / (tension if own["force_ac"] > 0 else compression),
        "volume": lambda own: own["area_bc"] * tie + own["area_ac"] * reach,
        "compliance": lambda own: (
            (own["force_bc"] ** 2 * tie / own["area_bc"] + own["force_ac"] ** 2 * reach / own["area_ac"])
            / (2 * modulus)
        ),
    }
    return {key: replace(each, kind=kind, follows=follows.get(key)) for (key, each), kind in zip(found.items(), kinds)}


def incdec_step(rng: RandomGenerator) -> ExerciseSheet:
    """Sets one step of IncDec from equal weights, on three vectors in the plane."""
    step = _draw_step(rng)
    A, d, follows = step.A, step.d, _step_follow_through(step)
    found = {key: replace(question, follows=follows.get(key)) for key, question in _step_questions(step).items()}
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


def _draw_step(rng: RandomGenerator) -> _FirstStep:
    """Draws A and d until IncDec would choose an increase, with one clear winner and a moderate step."""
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
            return _FirstStep(A, d, U, y, j, alpha, beta, gamma, kappa)


def _step_questions(step: _FirstStep) -> dict[str, Question]:
    A, d, U, y, j, alpha, beta, gamma, kappa = step
    betas = abs(A.T @ y)
    raised = 1 / 3 + kappa * np.eye(3)[j]
    weights = raised / (1 + kappa)
    psi = math.sqrt(d @ np.linalg.solve((A * weights) @ A.T, d))
    thirds = "U is the sum with each weight ⅓, and yours lacks that factor."
    return {
        "y": Question(
            y, f"U⁻¹ d, with U = {value_text(U)}", [(y / 3, thirds), (U @ d, "You multiplied by U; solve U y = d.")]
        ),
        "alpha": Question(
            alpha,
            "d·y",
            [
                (alpha / 3, thirds),
                (math.sqrt(alpha), "That is ψ, the root of α."),
                (alpha / 2, "That is the compliance; α has no factor ½."),
            ],
        ),
        "j": Question(
            j + 1,
            f"the largest of |aᵢ·y|, which are {value_text(betas)}; so j",
            [(int(betas.argmin()) + 1, "That one is strained least."), (j, "Count the vectors from 1.")],
            prefix="a",
        ),
        "beta": Question(beta, "aⱼ·y", [(beta / 3, thirds)]),
        "gamma": Question(gamma, "aⱼ·U⁻¹aⱼ", [(gamma / 3, thirds), (float(A[:, j] @ A[:, j]), "U⁻¹ is missing.")]),
        "kappa": Question(
            kappa, "(|β| √((γ - 1) / (αγ - β²)) - 1) / γ", [(kappa + 1 / gamma, "The term -1/γ is missing.")], 0.03
        ),
        "weights": Question(
            weights, "(w + κ eⱼ) / (1 + κ)", [(raised, "Divide by 1 + κ, so that they sum to 1.")], 0.02
        ),
        "psi": Question(
            psi,
            "√((1 + κ) (α - κβ² / (1 + κγ)))",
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


def lower_bound(rng: RandomGenerator) -> ExerciseSheet:
    """Sets the proof of a lower bound on the volume, by a displacement field of the student's choice."""
    width, height = rng.pick(range(3, 9), steps(3, 8, 0.25)), rng.pick([1.5, 2, 2.5], steps(1.5, 2.8, 0.1))
    load, side = rng.pick(range(2, 13), range(2, 31)), rng.pick(range(1, 6), range(1, 10))
    domain = Domain(nodes=[[0, 0], [0, height], [width, 0], [width, height]])
    loads = [Load((width, 0), (0, -load)), Load((width, height), (side, 0))]
    problem = Problem(domain, [Support("left")], loads, goal=Goal("volume"), title="Six candidate bars")
    task = _BoundTask(problem, load, side)

    def fingerprint() -> tuple[np.ndarray, np.ndarray]:
        numbers = np.array([width, height, optimize(problem, "interior").value])
        return numbers, 0.01 * numbers

    marking = (
        "Your bound must be within 1% of what your own field proves. A field that proves 99% earns its whole half."
    )
    data = {"width": width, "height": height, "load": load, "side": side}
    blanks = {"move_c": "as [0.0, 0.0]", "move_d": "as [0.0, 0.0]", "bound": "what your field proves"}
    return ExerciseSheet(
        data,
        lambda: problem_figure(problem, names="ABCD"),
        blanks,
        task.solution,
        task.grade,
        lambda: marking,
        fingerprint,
    )


@dataclass(frozen=True)
class _BoundTask:
    """The solution and the marking of one sheet of `lower_bound`, with a `load` down at C and a `side` load at D."""

    problem: Problem
    load: int
    side: int
    BARS = "AC", "AD", "BC", "BD", "CD"

    def measure(self, field: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """Returns the work of the loads, the elongations and the strains, for displacements of C and D."""
        points, bars = np.array(self.problem.domain.nodes), np.array([[0, 2], [0, 3], [1, 2], [1, 3], [2, 3]])
        elongation = elongations(points, bars, np.vstack([np.zeros((2, 2)), field])[None])[:, 0]
        return (
            float(self.side * field[1, 0] - self.load * field[0, 1]),
            elongation,
            elongation / lengths_of(points, bars),
        )

    def solution(self) -> tuple[list[str], dict[str, Any]]:
        field = optimize(self.problem, "interior").certificate.displacements[0, 2:]
        field = (field / abs(self.measure(field)[2]).max()).round(4)
        work, _, strains = self.measure(field)
        bound = work / abs(strains).max()
        working = [
            "Strain the bars of the lightest truss to +1 or -1. "
            f"That moves C by {value_text(field[0])} and D by {value_text(field[1])}.",
            f"The strains of {', '.join(self.BARS)} are {value_text(strains.round(3))}, so none is above 1 in size.",
            f"The loads do the work {value_text(work)}, so no truss has a volume below {value_text(bound)}.",
        ]
        return working, {"move_c": field[0].tolist(), "move_d": field[1].tolist(), "bound": float(bound)}

    def grade(self, answer: Mapping[str, Any]) -> Grade:
        displacements = []
        for key in ("move_c", "move_d"):
            try:
                displacements.append(typed.parse_list(answer[key], 2))
            except (KeyError, ProblemError) as error:
                said = f"{key}: {error if key in answer else 'not answered.'} A bound needs the whole field."
                return Grade(0.0, [said], unread=[key] if key in answer else [])
        work, elongation, strains = self.measure(np.array(displacements))
        if work <= 0:
            return Grade(
                0.0,
                [
                    "The loads do no positive work on your field, so it proves nothing. "
                    "Mind the sign: the load at C points down."
                ],
            )
        bound, best = work / abs(strains).max(), optimize(self.problem, "interior").value
        slips = [
            (work, "Divide the work by the largest strain."),
            (work / abs(elongation).max(), "Strain is elongation over length."),
        ]
        if strains.max() > 0:
            slips.append((work / strains.max(), "Compression counts too: take the largest strain in size."))
        right, line, _ = Question(bound, "", slips).mark("bound", answer.get("bound"), {})
        strength = f"Your field proves {bound / best:.1%} of the true least volume."
        if bound < 0.99 * best:
            strength += f" Bar {self.BARS[int(abs(strains).argmax())]} is strained most, and holds it back."
        marks = {"field": min(1.0, bound / best / 0.99), "bound": float(right)}
        return Grade(sum(marks.values()) / 2, [line, strength], marks=marks)
