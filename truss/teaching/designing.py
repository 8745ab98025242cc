"""An exercise in which the student gives a whole truss, scored from a plain one upwards."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from gallery.sheets import truss_figure
from truss.design.model import Design, member_arrays
from truss.design.optimizing import optimize
from truss.problem.errors import ProblemError, within
from truss.problem.model import Problem
from truss.teaching.answers import typed
from truss.teaching.marking import ExerciseSheet, Grade
from truss.teaching.own_truss import score_truss

FOR_THE_GRID = 0.8  # the score for matching the best truss on the grid
ENOUGH = 0.8  # of what moving the joints gains: coordinates are typed to a few digits
LEAST_GAIN = 2e-3  # a smaller one is not asked for
BLANKS = {"nodes": "as [[x, y], [x, y], ...]", "bars": "as [[0, 2], [1, 2], ...], counting nodes from 0"}


def design_sheet(
    problem: Problem, plain: Mapping[str, Any], called: str, data: dict[str, Any], figure: Callable[[], Figure]
) -> ExerciseSheet:
    """Makes a sheet that asks for a better truss than `plain`, which has `nodes` and `bars` and is `called` so."""
    task = _DesignTask(problem, plain, called)
    return ExerciseSheet(data, figure, dict(BLANKS), task.solution, task.grade, task.marking, task.fingerprint)


@dataclass
class _DesignTask:
    """The solution and the marking of one sheet. Nothing is optimised until it is needed."""

    problem: Problem
    plain: Mapping[str, Any]
    called: str

    @cached_property
    def designs(self) -> tuple[Design, Design]:
        """The best truss on the grid, and the same with its joints moved."""
        return optimize(self.problem, "interior"), optimize(self.problem, "interior", refine=True)

    @cached_property
    def scale(self) -> tuple[list[float], list[float]]:
        """The marking scale: values of the objective, rising to that of the plain truss, and the score for each."""
        grid, refined = self.designs
        plain = score_truss(grid, self.plain["nodes"], self.plain["bars"])
        if not 0 < plain.ratio < 1 - LEAST_GAIN:
            raise ProblemError(f"{self.called} must stand, and be heavier than the optimum. {plain.lines[0]}")
        values, gain = [grid.value * (1 + 1e-4), grid.grid_lower_bound / plain.ratio], grid.value - refined.value
        if gain > LEAST_GAIN * grid.value:
            return [grid.value - ENOUGH * gain, *values], [1, FOR_THE_GRID, 0]
        return values, [1, 0]

    def solution(self) -> tuple[list[str], dict[str, Any]]:
        grid, refined = self.designs
        used, bars = np.unique(member_arrays(refined).bars, return_inverse=True)
        working = [
            f"Sized as well as it can be, {self.called} has a {grid.objective} of {self.scale[0][-1]:.6g}.",
            f"The best truss on the grid has {grid.value:.6g}.",
            f"Moving its joints (truss design --refine) gives {refined.value:.6g}, with the truss below.",
        ]
        return working, {"nodes": refined.nodes[used].tolist(), "bars": bars.reshape(-1, 2).tolist()}

    def grade(self, answer: Mapping[str, Any]) -> Grade:
        try:
            nodes, bars = (_pairs(answer, key) for key in ("nodes", "bars"))
            first = 1 if min(map(min, bars)) == 1 and max(map(max, bars)) == len(nodes) else 0
            theirs = score_truss(self.designs[0], nodes, [[end - first for end in bar] for bar in bars])
        except ProblemError as error:
            unread = [key for key in BLANKS if str(error).startswith(key) and key in answer]
            return Grade(0.0, [str(error)], unread=unread)
        score = 0.0
        if theirs.ratio:
            score = round(float(np.interp(self.designs[0].grid_lower_bound / theirs.ratio, *self.scale)), 4)
        lines = [*theirs.lines, f"For comparison, {self.called} has {self.scale[0][-1]:.6g}."]
        if first == 1:
            lines.append("Your nodes were counted from 1.")
        return Grade(score, lines, lambda: truss_figure([theirs.scene], "Your truss", theirs.lines[0]))

    def marking(self) -> str:
        text = f"You score 0 for {self.called}, or for a truss that collapses. Matching the best truss on the grid"
        if len(self.scale[0]) > 2:
            return f"{text} scores {FOR_THE_GRID:.0%}, and beating it with joints off the grid up to 100%."
        return f"{text} scores 100%."

    def fingerprint(self) -> tuple[np.ndarray, np.ndarray]:
        """Identifies the sheet by its shape, as the best truss does not depend on the size of the load."""
        corners = np.array(self.plain["nodes"], float).ravel()
        return corners, np.full(len(corners), 2e-3 * np.ptp(corners))


def _pairs(answer: Mapping[str, Any], key: str) -> list[list[float]]:
    with within(key):
        if key not in answer:
            raise ProblemError("not answered.")
        return typed.parse_pairs(answer[key])
