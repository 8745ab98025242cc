"""truss sweep"""

import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from truss.cli.design import Effort, Members, Refine, Simplify, Solver
from truss.cli.problem_flags import FLAG_KEYS, NoFigures, ProblemFlags, Tolerance, option, with_problem_flags
from truss.cli.terminal import tell
from truss.cli.workers import Dask, Jobs, exit_on_failures, report, workers
from truss.output.columns import align_columns
from truss.problem.errors import ProblemError, printable, quoted, within

if TYPE_CHECKING:
    from truss.study.sweeping import Variant


@with_problem_flags
def command(
    flags: ProblemFlags,
    vary: Annotated[
        list[str] | None,
        option(
            "KEY=A,B,C",
            "Solve with each of these values of a key. Repeat the flag to solve every combination.",
        ),
    ] = None,
    solver: Solver = "auto",
    tol: Tolerance = 1e-4,
    members: Members = None,
    simplify: Simplify = None,
    refine: Refine = False,
    effort: Effort = None,
    out: Annotated[Path, option("DIR", "Write the results to this folder. Default: truss-sweep.")] = Path(
        "truss-sweep"
    ),
    no_figures: NoFigures = False,
    jobs: Jobs = None,
    dask: Dask = None,
) -> None:
    """Solve a family of problems: a table, a curve and a strip of trusses.

    \b
    truss sweep --size 2x1 --vary grid=5x3,9x5,17x9
    truss sweep --grid 31x21 --vary members=8,18,32,72
    truss sweep bridge.toml --vary joint_cost=0,0.5,2 --vary size=40x6,40x10
    truss sweep bridge.toml --vary load=0.5,1,2                  (factors on all loads)
    truss sweep bridge.toml --vary load.1.force.x=0,100,200      (one number of the file)
    truss sweep --grid 9x9 --vary "load=8,0:0,-1;8,4:0,-1"       (semicolons between values with commas)

    Run it again to go on after an interruption.
    """
    from truss.study.sweeping import sweep

    axes: dict[str, dict[str, Any]] = {}
    for text in vary or ():
        with within("--vary"):
            key, labelled = _axis(text)
            if axes.setdefault(key, labelled) is not labelled:
                raise ProblemError(f"{quoted(key)} is varied twice. List all its values in one place.")
    if "grid" in axes and flags.path is None and flags.grid is None:
        flags = replace(flags, grid=next(iter(axes["grid"])))
    problem = flags.problem()
    domain = problem.domain
    if "grid" in axes and "size" not in axes and not (domain.size or domain.outline or domain.solid or domain.is_round):
        tell("Note: without a size the spacing is 1, so the domain grows with the grid.")
    steps = flags.steps(members=members, simplify=simplify, refine=refine, effort=effort)
    options = {"solver": solver, "tol": tol, **steps}
    with workers(jobs, dask) as executor:
        variants = sweep(problem, axes, out, executor, figures=not no_figures, report=report, **options)

    drawn = not no_figures and any(variant.design for variant in variants)
    pictures = ", curve.png, trusses.png, and both as .svg and .pdf" if drawn else ""
    print(align_columns(_table(variants), indent=""), printable(f"Wrote {out}: sweep.csv{pictures}"), sep="\n")
    exit_on_failures(variant.error for variant in variants)


def _table(variants: "list[Variant]") -> list[list[object]]:
    from truss.output.summary import gap_text

    rows: list[list[object]] = [[*variants[0].labels, "value", "gap", "members", "status"]]
    for variant in variants:
        cells: list[object] = ["", "", "", "failed"]
        if design := variant.design:
            cells = [
                f"{design.value:.7g}",
                "" if design.gap is None else gap_text(design.gap),
                len(design.members),
                design.status,
            ]
        rows.append([*variant.labels.values(), *cells])
    return rows


def _axis(text: str) -> tuple[str, dict[str, Any]]:
    """Parses one --vary into its key and its values by label, in the notation of that key's flag or else TOML's."""
    from truss.problem.keys import path_of
    from truss.problem.values import key_name
    from truss.reading.text_files import parse_toml

    written, equals, rest = text.partition("=")
    key = key_name(written)
    if not equals or not rest.strip():
        raise ProblemError(f"expected KEY=A,B,C, such as volume=1,2,4, not {quoted(text)}.")
    key = "holes" if key == "hole" else key
    if key != "members":
        path_of(key)
    flag = FLAG_KEYS.get("hole" if key == "holes" else key, ("", None))[1]
    repeatable = key in ("load", "support", "holes") and not re.fullmatch(
        r"[-+\d.,;eE\s]*" if key == "load" else "", rest
    )
    labels = (
        rest.split(";")
        if ";" in rest
        else re.split(r",(?=\s*[A-Za-z])", rest)
        if repeatable
        else _outside_brackets(rest)
    )
    labelled = {}
    for label in filter(None, map(str.strip, labels)):
        if label.startswith("["):
            labelled[label] = parse_toml(f"value = {label}")["value"]
        elif flag and (repeatable or key != "load"):
            labelled[label] = flag([label] if repeatable else label)
        else:
            labelled[label] = label.split(",") if "," in label else label
    return key, labelled


def _outside_brackets(text: str) -> list[str]:
    parts, depth = [""], 0
    for character in text:
        depth += (character == "[") - (character == "]")
        parts[-1:] = [parts[-1], ""] if character == "," and depth == 0 else [parts[-1] + character]
    return parts
