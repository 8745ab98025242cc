"""One solve for the page, as a series of events in plain JSON."""

import math
import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from gallery.scene import Scene
from solvers.compiled import on_compile
from truss.building.rules import usual_rules
from truss.design.analysing import analyse_given
from truss.design.given import GivenTruss, given_truss, with_volume_objective
from truss.design.model import Design, ground_of, verdict_of, visible_layout
from truss.design.optimizing import optimize
from truss.design.sizing import size_given
from truss.ground.places import entries
from truss.ground.structure import GroundStructure
from truss.layout.formulations import ground_for
from truss.layout.monitor import Progress
from truss.mechanics.sections import assign_sections
from truss.mechanics.statics import Layout
from truss.output import answer, summary
from truss.output.animation import Recorder
from truss.output.scenes import magnification, problem_scenes
from truss.problem import limits, values
from truss.problem.errors import ProblemError, within
from truss.problem.model import Note, Problem, with_notes
from truss.problem.parts import plain
from truss.problem.shapes.domain_keys import GOES_WITH
from truss.problem.zones import Zone
from truss.reading.design_formats import design_data
from truss.reading.problem_file import value_of
from truss.reading.text_files import decode, parse_toml
from truss.teaching.own_truss import ground_with

NODES, CASES, SECONDS, SEARCH_SECONDS = 5000, 12, 60.0, 240.0
JOBS = "optimum", "buildable", "analyse", "size"
BARS_IN_A_FRAME = 1200

Event = dict[str, Any]


def page_problem(tables: Any) -> Problem:
    """Build a problem from tables alone: nothing that a request says is ever taken for a file's name."""
    domain = next((v for k, v in tables.items() if k.lower() == "domain"), None) if isinstance(tables, dict) else None
    for key, value in domain.items() if isinstance(domain, dict) else ():
        if isinstance(value, str) and (key.lower() in ("nodes", "bars") or value.strip().lower().endswith(".dxf")):
            raise ProblemError(
                f"[domain] {key.lower()}: the page cannot read further files. Choose them with the problem."
            )
    if is_curved(tables):
        raise ProblemError("The page cannot draw curved domains. Solve this file with truss design.")
    problem = Problem.from_dict(tables)
    if any(isinstance(entry.at, Zone) or getattr(entry, "torque", None) is not None for _, entry in entries(problem)):
        raise ProblemError("The page cannot draw rings, regions or torques. Solve this file with truss design.")
    with within("[domain] grid"):
        limits.at_most(
            math.prod(problem.domain.grid or [len(problem.domain.nodes or ())]), NODES, "nodes, on this page,"
        )
    limits.at_most(len(problem.cases), CASES, "load cases, on this page,")
    return problem


def is_curved(tables: Any) -> bool:
    """Tell whether a problem's domain is a round grid or a mesh."""
    return any(value_of(tables, f"domain.{key}") is not None for key in GOES_WITH)


def opened(content: bytes) -> Problem:
    text = decode(content)
    return page_problem(design_data(text)["problem"] if text.lstrip().startswith("{") else parse_toml(text))


def usual_rules_of(tables: Any) -> Event:
    """Return the usual rules for a problem, as the keys of a [build] table."""
    return dict(plain(usual_rules(ground_for(with_volume_objective(page_problem(tables))))))


def _without_cost_objective(problem: Problem) -> Problem:
    """Seek the least volume in place of the least cost, which has no proven optimum."""
    if problem.goal.objective != "cost":
        return problem
    note = Note("Caution", "this optimum is the lightest, and ignores the prices; Make it buildable seeks the cheapest")
    return with_notes(replace(problem, goal=replace(problem.goal, objective="volume")), [*problem.notes, note])


def _truss(layout: Layout) -> Event:
    return {"bars": layout.bars.tolist(), "areas": layout.areas.tolist(), "forces": layout.forces.tolist()}


def _applied(ground: GroundStructure) -> list[list[Event]]:
    """List what each load really puts on each node in each case, even a share that goes straight into a support."""
    return [
        [
            {"points": ground.coordinates[nodes[forces.any(axis=1)]].tolist(), "force": forces.sum(axis=0).tolist()}
            for nodes, forces in ground.loading.applied_in(pattern)
        ]
        for pattern in ground.patterns
    ]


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
    """Solve a request, emitting the ground and then a frame now and then as the solver goes."""
    if not isinstance(request, dict):
        raise ProblemError("The request must hold a problem.")
    problem = page_problem(request.get("problem"))
    job = values.choice(request.get("job") or JOBS[0], JOBS, "job")
    if job == "optimum":
        problem = _without_cost_objective(problem)
    ground = ground_for(problem if job == "optimum" else with_volume_objective(problem))
    with within("[domain] grid"):
        limits.at_most(len(ground.points), NODES, "nodes, on this page,")
    scenes = problem_scenes(ground)
    emit(
        {
            "type": "ground",
            "cases": ground.case_names,
            "nodes": ground.coordinates.tolist(),
            "edges": [edge.tolist() for edge in scenes[0].domain_edges()],
            "held": [point for hold in scenes[0].holds for point in hold.points.tolist()],
            "loads": _applied(ground),
        }
    )
    recorder = Recorder(BARS_IN_A_FRAME)

    def progress(moment: Progress) -> None:
        if job == "optimum":
            recorder(moment)
        if recorder.frames and (frame := recorder.frames[-1])[0] == moment and moment.draft:
            layout = frame[1].only(frame[1].areas > 2e-3 * frame[1].areas.max())
            # A frame is only looked at, and short numbers are much quicker to send.
            layout = Layout(
                layout.bars,
                np.ceil(1000 * layout.areas / layout.areas.max()).astype(int),
                np.sign(layout.forces).astype(int),
            )
            bounds = {"stage": moment.stage, "step": moment.step, "value": moment.value, "lower": moment.lower_bound}
            emit({"type": "frame", **bounds, **_truss(layout)})
        elif moment.stage == "search":
            best = f", {moment.bars} members pass so far" if moment.bars else ""
            emit({"type": "note", "text": f"Searching for a truss that can be built: {moment.done:.0%}{best}…"})
        elif moment.stage in ("simplify", "refine"):
            emit({"type": "note", "text": "Simplifying…" if moment.stage == "simplify" else "Moving the joints…"})

    with on_compile(lambda: emit({"type": "note", "text": "Compiling the solver, on this first run only…"})):
        if job == "buildable":
            effort = request.get("effort", 1)
            return optimize(
                problem, buildable=True, effort=effort, time_limit=SEARCH_SECONDS, progress=progress, stop=stop
            )
        if job != "optimum":
            return (analyse_given if job == "analyse" else size_given)(
                _given(problem, request, job), SECONDS, None, stop
            )
        options: Event = {"simplify": request.get("simplify"), "refine": bool(request.get("refine"))}
        return optimize(problem, time_limit=SECONDS, progress=progress, stop=stop, **options)


def design_event(design: Design, keep: Callable[[Design], str]) -> Event:
    """Return the event for a design and its alternatives. `keep` stores a design, and gives its id."""
    factor, ground = magnification(design, design.displacements), ground_of(design)
    return {
        "type": "design",
        "id": keep(design),
        "alternatives": [{"name": name, **design_event(each, keep)} for name, each in design.alternatives.items()],
        "loads": _applied(ground),
        "sections": [member.section for member in design.members],
        "shares": [member.utilisation for member in design.members] if verdict_of(design) else None,
        "status": design.status,
        "value": design.value,
        "lower": design.lower_bound,
        "headline": summary.headline(design),
        "rows": list(answer.summary_rows(design)),
        "nodes": design.nodes.tolist(),
        "moves": (factor * design.displacements).tolist(),
        "magnification": factor,
        "cases": design.cases,
        **_truss(visible_layout(design)),
    }


def scene_event(scene: Scene) -> Event:
    """Return the event for a drawn truss after judging: sized, or where it has moved to as it collapses."""
    ends = scene.ends if scene.moved is None else scene.moved
    bars = np.arange(2 * len(ends)).reshape(-1, 2)
    return {
        "nodes": ends.reshape(-1, scene.dimension).tolist(),
        **_truss(Layout(bars, scene.areas, scene.forces[:, None])),
    }
