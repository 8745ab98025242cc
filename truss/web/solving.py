"""One solve for the page, from its request to its design."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from solvers.compiled import on_compile
from truss.design.analysing import analyse_given
from truss.design.given import GivenTruss, given_truss, with_volume_objective
from truss.design.model import Design
from truss.design.optimizing import optimize
from truss.design.sizing import size_given
from truss.layout.formulations import ground_for
from truss.mechanics.sections import assign_sections
from truss.problem import limits, values
from truss.problem.errors import ProblemError, within
from truss.problem.model import Note, Problem, with_notes
from truss.teaching.own_truss import ground_with
from truss.web.events import Event, ProgressEvents, ground_event
from truss.web.problems import NODES, page_problem

SECONDS, SEARCH_SECONDS = 60.0, 240.0
JOBS = "optimum", "buildable", "analyse", "size"
COMPILING = "Compiling, which is needed only once. Before the first search it can take a minute or two…"


def _without_cost_objective(problem: Problem) -> Problem:
    """Seek the least volume in place of the least cost, which has no proven optimum."""
    if problem.goal.objective != "cost":
        return problem
    note = Note("Caution", "this optimum is the lightest, and ignores the prices; Make it buildable seeks the cheapest")
    return with_notes(replace(problem, goal=replace(problem.goal, objective="volume")), [*problem.notes, note])


def _given(problem: Problem, request: Event, job: str) -> GivenTruss:
    """Return the problem's own bars, or those that were drawn, which all have one `section`: a name or an area."""
    if not request.get("drawn"):
        return given_truss(problem, job)
    drawn, grid = (
        values.table(request["drawn"], ["nodes", "bars", "section"], ["nodes", "bars"]),
        ground_for(with_volume_objective(problem)),
    )
    ground, bars = ground_with(grid, drawn["nodes"], drawn["bars"])
    sections, written = None, drawn.get("section")
    if job == "analyse":
        with within("the section of your bars"):
            is_name = isinstance(written, str) and bool(re.search(r"(?i)^\s*[a-z]|\dx\d", written))
            area = 1.0 if is_name else values.positive(written, "area", problem.units)
            sections = assign_sections(problem, bars, [area] * len(bars), [written if is_name else None] * len(bars))
    return GivenTruss(replace(ground, candidates=grid.candidates), bars, sections)


def solve(request: Any, emit: Callable[[Event], None], stop: Callable[[], bool]) -> Design:
    """Solve a request, emitting the ground and then the truss as it emerges."""
    if not isinstance(request, dict):
        raise ProblemError("The request must hold a problem.")
    problem = page_problem(request.get("problem"))
    job = values.choice(request.get("job") or JOBS[0], JOBS, "job")
    if job == "optimum":
        problem = _without_cost_objective(problem)
    ground = ground_for(problem if job == "optimum" else with_volume_objective(problem))
    with within("[domain] grid"):
        limits.at_most(len(ground.points), NODES, "nodes, on this page,")
    emit(ground_event(ground))
    watch: Event = {"progress": ProgressEvents(emit, shows_frames=job == "optimum"), "stop": stop}
    with on_compile(lambda: emit({"type": "note", "text": COMPILING})):
        if job == "buildable":
            return optimize(
                problem, buildable=True, effort=request.get("effort", 1), time_limit=SEARCH_SECONDS, **watch
            )
        if job != "optimum":
            judge = analyse_given if job == "analyse" else size_given
            return judge(_given(problem, request, job), SECONDS, None, stop)
        steps: Event = {key: request.get(key) for key in ("members", "simplify")}
        seconds = SECONDS if steps["members"] is None else SEARCH_SECONDS
        return optimize(problem, refine=bool(request.get("refine")), time_limit=seconds, **steps, **watch)
