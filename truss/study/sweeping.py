"""A family of problems: a table, a curve and a strip of trusses."""

import itertools
import math
import os
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from truss.design.model import Design
from truss.design.optimizing import optimize
from truss.design.storing import design_json, read_design
from truss.layout.solver_choice import SOLVERS
from truss.output import summary
from truss.output.safe_saving import csv_text, require_writable, write_file, write_files
from truss.problem import limits, values
from truss.problem.errors import ProblemError, TrussError, counted, printable, within
from truss.problem.keys import path_of
from truss.problem.model import Problem
from truss.problem.units import Kind, labelled
from truss.reading.design_formats import validate_members
from truss.study.batch import Files, Report, Task, run_tasks
from truss.study.varying import vary_key

MOST_VARIANTS, MOST_DRAWN = 10_000, 24
MEMBERS = "members"  # the one key to vary that is a keyword of `optimize`, and no part of the problem
KINDS: dict[str, Kind] = {
    **dict.fromkeys(("size", "depth", "at", "joint_cost", "max_length", "deflection", "clearance"), "length"),
    **dict.fromkeys(("modulus", "tension", "compression", "per_area"), "stress"),
    **{"force": "force", "per_length": "line load", "min_area": "area"},
    **{"volume": "volume", "weight": "weight", "density": "density"},
}


@dataclass(frozen=True)
class Variant:
    """One problem of a sweep: the label of each varied key, and its design or its error."""

    labels: dict[str, str]
    design: Design | None
    error: TrussError | None


def _solve(tables: dict[str, Any], options: dict[str, Any]) -> Files:
    return {"design.json": design_json(optimize(Problem.from_dict(tables), **options)).encode()}


def _label(value: Any) -> str:
    return f"[{', '.join(map(_label, value))}]" if values.is_list(value) else printable(str(value))


def sweep(
    problem: Problem,
    vary: Mapping[str, Sequence[Any] | Mapping[str, Any]],
    out: str | os.PathLike[str],
    executor: Executor | None = None,
    *,
    figures: bool = True,
    report: Report | None = None,
    **options: Any,
) -> list[Variant]:
    """Solve a problem for every combination of some values, and write sweep.csv, curve.png and trusses.png.

    Returns a variant for each combination, with its `labels`, and a `design` or an `error`.

    Args:
        problem: The problem to vary.
        vary: A list of values for each key, or a mapping from labels to values. A key is one of the problem file's,
            such as "volume" or "load.1.force.y", or else "members".
        out: The folder for the results. Variants that it already holds are not solved again.
        executor: Where to solve them, such as a pool of processes. By default they are solved here, in turn.
        figures: Whether to draw the figures.
        report: A function that is called with the outcome of each variant.
        options: Further keywords, which go to `optimize`.
    """
    out = Path(out)
    axes = {
        k: list(v.items()) if isinstance(v, Mapping) else [(_label(item), item) for item in v] for k, v in vary.items()
    }
    if not axes or not all(axes.values()):
        raise ProblemError("give at least one key to vary, with at least one value, as in --vary volume=1,2,4.")
    limits.at_most(math.prod(map(len, axes.values())), MOST_VARIANTS, "variants")
    require_writable(out, ["sweep.csv"])
    values.choice(options.get("solver", "auto"), ("auto", *SOLVERS), "solver")
    with within("tol"):
        values.positive(options.get("tol", 1))

    tasks, rows = {}, []
    for combination in itertools.product(*axes.values()):
        tables, labels = problem.to_dict(), {key: printable(label) for key, (label, _) in zip(axes, combination)}
        with within(", ".join(f"{key}={label}" for key, label in labels.items())):
            chosen = {key: value for key, (_, value) in zip(axes, combination)}
            limit = {MEMBERS: validate_members(chosen.pop(MEMBERS))} if MEMBERS in chosen else {}
            for key in sorted(chosen, key=lambda key: path_of(key) == ["load"]):
                tables = vary_key(tables, key, chosen[key])
            task = Task(_solve, {"tables": Problem.from_dict(tables).to_dict(), "options": options | limit})
        rows.append((labels, name := f"designs/{task.key[:12]}"))
        tasks[name] = task
    titles = {name: ", ".join(f"{key}={label}" for key, label in labels.items()) for labels, name in rows}
    outcomes = run_tasks(
        tasks, out, executor, report and (lambda outcome: report(replace(outcome, name=titles[outcome.name])))
    )
    variants = [
        Variant(labels, None if (error := outcomes[name].error) else read_design(out / name), error)
        for labels, name in rows
    ]
    write_file(out / "sweep.csv", csv_text(_table(problem, variants, [name for _, name in rows])))
    if figures and any(variant.design for variant in variants):
        _draw(problem, variants, out)
    return variants


def _number(label: str) -> float | str:
    try:
        return values.quantity(label)
    except ProblemError:
        return label


def _table(problem: Problem, variants: list[Variant], folders: list[str]) -> list[list[object]]:
    kind = summary.objective_kind(problem)
    results = [labelled("value", problem.units, kind), labelled("lower_bound", problem.units, kind), "gap"]
    results += [labelled("members_volume", problem.units, "volume"), "members", "candidates", "seconds", "design"]
    keys = ["most_members" if key == MEMBERS else key for key in variants[0].labels]
    rows: list[list[object]] = [[*keys, "status", *results, "error"]]
    for variant, folder in zip(variants, folders):
        cells: list[object] = ["failed", *[""] * len(results), str(variant.error)]
        if design := variant.design:
            cells = [design.status, design.value, design.lower_bound, design.gap, design.volume, len(design.members)]
            cells += [design.candidates, design.seconds, f"{folder}/design.json", ""]
        rows.append([*map(_number, variant.labels.values()), *cells])
    return rows


def _labels_text(labels: Mapping[str, str], design: Design) -> str:
    count = counted(len(design.members), "member")
    return ", ".join(count if key == MEMBERS else f"{key} = {label}" for key, label in labels.items())


def _axis_name(problem: Problem, key: str) -> str:
    if key == MEMBERS:
        return "members, at most"
    path = path_of(key)
    if path == ["load"]:
        return "load, as a factor on all loads"
    kind = next((KINDS[part] for part in reversed(path) if part in KINDS), None)
    return labelled(printable(key), problem.units, kind) if kind else printable(key)


def _draw(problem: Problem, variants: list[Variant], out: Path) -> None:
    from gallery.pages import figure_files
    from gallery.sheets import truss_figure
    from gallery.sweeps import sweep_figure
    from truss.output.scenes import scenes

    first, *others = variants[0].labels
    solved = [(variant.labels, variant.design) for variant in variants if variant.design]
    lines: dict[str, dict[str, float]] = {}
    for labels, design in solved:
        lines.setdefault(", ".join(f"{key} = {labels[key]}" for key in others), {})[labels[first]] = design.value
    ticks = {variant.labels[first]: _number(variant.labels[first]) for variant in variants}
    names = {summary.objective_name(design).lower().removesuffix(" with joint cost") for _, design in solved}
    quantity = (
        labelled(names.pop(), problem.units, summary.objective_kind(solved[0][1].problem))
        if len(names) == 1
        else "value"
    )
    if any(design.problem.goal.joint_cost for _, design in solved):
        quantity += ", with any joint cost"
    title = printable(problem.title) or f"A sweep over {', '.join(variants[0].labels)}"
    write_files(out, figure_files("curve", sweep_figure(ticks, lines, _axis_name(problem, first), quantity, title)))

    alike = [pair for pair in solved if pair[1].nodes.shape[1] == solved[0][1].nodes.shape[1]]
    shown = alike[:: math.ceil(len(alike) / MOST_DRAWN)]
    panels = [
        replace(
            scenes(design)[0],
            caption=f"{_labels_text(labels, design)}: {summary.objective_text(design, design.value, 5)}",
        )
        for labels, design in shown
    ]
    note = "In each panel, line width shows the area against that panel's largest."
    if len(problem.cases) > 1:
        note += " The first load case is drawn."
    if len(shown) < len(solved):
        note += f" {len(shown)} of {len(solved)} designs are drawn."
    columns = len(panels) if len(panels) <= 4 else 3 if len(panels) in (5, 6, 9) else 4
    if others and len(shown) == len(variants):  # a row for each value of the other keys, and a column for the last
        columns = len({labels[others[-1]] for labels, _ in shown})
    strip = truss_figure(panels, title, f"Each caption ends with the {quantity}", note, columns=columns)
    write_files(out, figure_files("trusses", strip))
