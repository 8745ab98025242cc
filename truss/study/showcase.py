"""A static site of solved problems."""

import json
import os
import re
import shlex
import tomllib
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from typing import Any

from gallery import pages
from gallery.pages import Markup, tag
from gallery.sheets import thumbnail, truss_figure
from gallery.style import image_bytes
from truss.design.analysing import analyse
from truss.design.model import verdict_of
from truss.design.optimizing import optimize
from truss.design.storing import design_json
from truss.output import figures, summary
from truss.output.safe_saving import require_writable, write_file
from truss.output.scenes import scenes
from truss.output.toml_text import toml_text
from truss.problem.errors import ProblemError, TrussError, printable
from truss.problem.model import Problem
from truss.reading.design_formats import stored_steps
from truss.reading.examples import example_text
from truss.reading.problem_file import read
from truss.reading.text_files import parse_toml
from truss.study.batch import Files, Outcome, Report, Task, run_tasks
from truss.study.explaining import explain

METHOD = "method"


def catalogue() -> dict[str, dict[str, Any]]:
    return tomllib.loads((files("truss_data") / "gallery.toml").read_text("utf-8"))


def build_gallery(
    problems: Sequence[str | os.PathLike[str]] | None,
    out: str | os.PathLike[str],
    executor: Executor | None = None,
    *,
    report: Report | None = None,
) -> list[Outcome]:
    """Write `out`/index.html and a page for each problem file; with none, for the shipped examples and the method.

    Cases that `out` already holds are not solved again, and one that fails is listed with its error.
    """
    out, tasks = Path(out), {}
    unread: dict[str, Outcome] = {}
    require_writable(out, ["index.html"])
    if not problems:
        tasks = {
            name: Task(_case, {"name": name, "text": example_text(name), **more}) for name, more in catalogue().items()
        }
        tasks[METHOD] = Task(explain, {})
    for path in map(Path, problems or ()):
        stem = re.sub(r"[^a-z0-9]+", "-", (path.parent.name if path.name == "design.json" else path.stem).lower())[
            :60
        ].strip("-")
        options = (f"{stem or 'problem'}{f'-{k}' if k > 1 else ''}" for k in range(1, len(tasks) + len(unread) + 2))
        name = next(option for option in options if option not in tasks and option not in unread)
        try:
            problem = read(path)
            text = toml_text(replace(problem, title=problem.title or printable(path.stem)).to_dict())
            tasks[name] = Task(_case, {"name": name, "text": text, **stored_steps(path)})
        except ProblemError as error:
            unread[name] = Outcome(name, out / name, error=error)
            if report:
                report(unread[name])
    outcomes = [*run_tasks(tasks, out, executor, report).values(), *unread.values()]
    lead = tag(
        "p",
        "Proven optima, and trusses that can be built. Open one for its proof and its files.",
        class_="lead",
    )
    write_file(out / "index.html", pages.page("Truss gallery", lead, tag("div", *map(_card, outcomes), class_="cards")))
    return outcomes


def _card(outcome: Outcome) -> Markup:
    if isinstance(outcome.error, TrussError):
        reason = tag("small", printable(str(outcome.error)), class_="faults")
        return tag("div", tag("strong", f"{outcome.name} failed"), reason, class_="card")
    title, line = json.loads((outcome.folder / "card.json").read_bytes())
    picture = tag("img", src=f"{outcome.name}/thumbnail.png", alt="")
    return tag("a", picture, tag("strong", title), tag("small", line), href=f"{outcome.name}/index.html", class_="card")


def _case(
    name: str, text: str, exact: float | None = None, of: str = "", analysed: bool = False, **steps: Any
) -> Files:
    problem = Problem.from_dict(parse_toml(text))
    design = analyse(problem) if analysed else optimize(problem, **steps)
    title, rows, drawn = summary.title_of(design), list(summary.summary_rows(design)), scenes(design)
    picture = figures.truss_figure(design)
    if list(steps) == ["refine"]:
        before = optimize(problem)
        pair = [
            replace(scenes(each)[0], caption=f"{when}: {summary.objective_text(each, each.value, 5)}")
            for when, each in (("on the grid", before), ("refined", design))
        ]
        picture = truss_figure(pair, title, summary.headline(design), "Line width shows the area.", columns=2)
    if design.alternatives:
        picture = figures.alternatives_figure(design)
    if exact is not None:
        excess = design.value / exact - 1
        rows.insert(2, ("Distance", f"{f'{excess:.2%} above' if excess > 1e-9 else 'equal to'} {exact:.7g}, {of}"))

    made: Files = {"design.json": design_json(design).encode(), f"{name}.toml": text.encode()}
    second = "Utilisation" if verdict_of(design) else "Convergence"
    curve = figures.figure_of(design, "utilisation") if verdict_of(design) else figures.curve_figure(design)
    made |= pages.figure_files("truss", picture) | pages.figure_files("curve", curve)
    comment = " ".join(line.lstrip("# ") for line in re.findall(r"\A(?:#.*\n)*", text)[0].splitlines())
    flags = "".join(f" --{step}" if value is True else f" --{step} {value:g}" for step, value in steps.items())
    command = f"truss {design.command} {shlex.quote(name)}.toml{flags}"
    links = (
        tag("a", f"{name}.toml", href=f"{name}.toml", download=""),
        " · ",
        tag("a", "design.json", href="design.json"),
    )
    page = pages.page(
        title,
        tag("p", comment, class_="lead"),
        pages.linked_figure("truss", "The truss"),
        pages.section("Figures of merit", pages.facts(rows)),
        pages.section(second, pages.linked_figure("curve", second)),
        pages.section("Reproduce it", tag("p", *links), tag("pre", command), tag("pre", text)),
        above=pages.HOME,
    )
    card = json.dumps([title, summary.headline(design)]).encode()
    return made | {
        "index.html": page.encode(),
        "card.json": card,
        "thumbnail.png": image_bytes(thumbnail(drawn[0]), "png", 160),
    }
