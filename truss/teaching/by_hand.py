"""The exercises for pencil and paper."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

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
    FollowThrough,
    Grade,
    Question,
    RandomGenerator,
    common_size,
    numeric_sheet,
    steps,
    value_text,
)
from truss.teaching.working import formula_text

# For each question, its kind, its unit and the sentence before its working.
TWO_BARS: dict[str, tuple[Kind, str, str]] = {
    "force_bc": ("force", "N", "BC is √({0}² + {1}²) = {2:.5g} mm long. Balance joint C vertically:"),
    "force_ac": ("force", "N", "Balance joint C horizontally:"),
    "area_bc": ("area", "mm^2", "BC is a tie, so divide its force by the limit in tension:"),
    "area_ac": ("area", "mm^2", "AC is a strut, so divide the size of its force by the limit in compression:"),
    "volume": ("volume", "mm^3", "Add up area times length:"),
    "compliance": ("energy", "N mm", "Add up force² × length / area, and divide by twice the modulus:"),
}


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
    blanks = {key: question.unit for key, question in found.items()}
    return numeric_sheet(data, lambda: problem_figure(problem, names="ABC"), blanks, lambda: found)


def _two_bars_questions(
    reach: int, height: int, force: int, tension: int, compression: int, modulus: int
) -> dict[str, Question]:
    tie = math.hypot(reach, height)
    pull, push = force * tie / height, -force * reach / height
    areas = pull / tension, -push / compression
    compliance = (pull**2 * tie / areas[0] + push**2 * reach / areas[1]) / (2 * modulus)
    bars = zip((pull, -push), (tie, reach), areas)
    energies = [f"{value_text(each)}² × {value_text(length)} / {value_text(area)}" for each, length, area in bars]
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
        "area_bc": area(areas[0], tie, pull / compression, f"{value_text(pull)} / {tension}"),
        "area_ac": area(areas[1], reach, -push / tension, f"{value_text(-push)} / {compression}"),
        "volume": Question(
            areas[0] * tie + areas[1] * reach,
            f"{areas[0]:.5g} × {tie:.5g} + {areas[1]:.5g} × {reach}",
            [(sum(areas), "That is the sum of the areas. Multiply each by its bar's length.")],
        ),
        "compliance": Question(
            compliance,
            f"({energies[0]} + {energies[1]}) / (2 × {modulus})",
            [
                (2 * compliance, "Compliance is half the work of the load: the factor ½ is missing."),
                (2 * compliance / force, "That is the deflection."),
            ],
        ),
    }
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
    return {
        key: replace(found[key], kind=kind, unit=unit, why=why.format(reach, height, tie), follows=follows.get(key))
        for key, (kind, unit, why) in TWO_BARS.items()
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
        "Your bound must be within 1% of what your own field proves. A field that proves 99% earns its whole half. "
        "A field of one number throughout, such as ±1, counts only if its bound is right."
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
        sum_ = formula_text(f"{self.load} * down + {self.side} * across", {"down": -field[0, 1], "across": field[1, 0]})
        working = [
            "Strain the bars of the lightest truss to +1 or -1. "
            f"That moves C by {value_text(field[0])} and D by {value_text(field[1])}.",
            f"The strains of {', '.join(self.BARS)} are {value_text(strains.round(3))}, so none is above 1 in size.",
            f"The loads do the work {sum_} = {value_text(work)}, so no truss has a volume below {value_text(bound)}.",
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
        right, line, *_ = Question(bound, "", slips).mark("bound", answer.get("bound"), {})
        strength = f"Your field proves {bound / best:.1%} of the true least volume."
        if bound < 0.99 * best:
            strength += f" Bar {self.BARS[int(abs(strains).argmax())]} is strained most, and holds it back."
        is_guess = not right and common_size(np.array(displacements)) is not None and bound < 0.99 * best
        if is_guess:
            strength += " It has one number throughout, so it earns nothing without its bound."
        marks = {"field": 0.0 if is_guess else min(1.0, bound / best / 0.99), "bound": float(right)}
        return Grade(sum(marks.values()) / 2, [line, strength], marks=marks)
