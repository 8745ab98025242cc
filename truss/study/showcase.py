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

from matplotlib.figure import Figure

from gallery import pages
from gallery.framing import fit_to_truss
from gallery.pages import Markup, tag
from gallery.sheets import thumbnail, truss_figure
from gallery.style import image_bytes
from truss.design.analysing import analyse
from truss.design.model import Design, verdict_of
from truss.design.optimizing import optimize
from truss.design.storing import design_json
from truss.output import answer, figures, summary
from truss.output.formats.report import model_markup
from truss.output.safe_saving import require_writable, write_file
from truss.output.scenes import scenes
from truss.output.toml_text import toml_text
from truss.problem.errors import ProblemError, TrussError, printable, quoted, suggestion
from truss.problem.model import Problem
from truss.reading.design_formats import stored_steps
from truss.reading.examples import example_names, example_text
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
    """Solve problems, and write a static site with a page for each.

    Returns an outcome for each problem, with its `name`, `folder`, `reused` and `error`. One that fails is listed
    with its error, and does not stop the others.

    Args:
        problems: Paths of problem files, or names of shipped examples; a file of that name goes first. None means all
            the examples, and a page on the method.
        out: The folder for index.html and the pages. Problems that it already holds are not solved again.
        executor: Where to solve them, such as a pool of processes. By default they are solved here, in turn.
        report: A function that is called with each outcome.
    """
    out, tasks, shipped = Path(out), {}, catalogue()
    unread: dict[str, Outcome] = {}
    require_writable(out, ["index.html"])
    named = [name for each in problems or () if (name := _example_named(Path(each)))]
    for name in named if problems else shipped:
        tasks[name] = Task(_case, {"name": name, "text": example_text(name), **shipped.get(name, {})})
    if not problems:
        tasks[METHOD] = Task(explain, {})
    for path in (path for path in map(Path, problems or ()) if not _example_named(path)):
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


def _example_named(path: Path) -> str | None:
    """Return the example that a bare word names. A word that names neither a file nor an example is refused."""
    if path.is_file() or path.suffix or len(path.parts) != 1:
        return None
    if (name := path.name.lower()) in example_names():
        return name
    if path.exists():
        return None
    raise ProblemError(f"{quoted(path.name)} is neither a file nor an example. {suggestion(name, example_names())}")


def _card(outcome: Outcome) -> Markup:
    if isinstance(outcome.error, TrussError):
        reason = tag("small", printable(str(outcome.error)), class_="faults")
        return tag("div", tag("strong", f"{outcome.name} failed"), reason, class_="card")
    title, line = json.loads((outcome.folder / "card.json").read_bytes())
    picture = tag("img", src=f"{outcome.name}/thumbnail.png", alt="")
    return tag("a", picture, tag("strong", title), tag("small", line), href=f"{outcome.name}/index.html", class_="card")


def _distance(value: float, exact: float) -> str:
    if abs(excess := value / exact - 1) <= 1e-9:
        return f"equal to {exact:.7g}"
    return f"{abs(excess):.{2 if abs(excess) > 1e-3 else 3}%} {'above' if excess > 0 else 'below'} {exact:.7g}"


def _picture(design: Design, steps: dict[str, Any]) -> Figure:
    """Draw a design, beside the plainer one that it improves on if there is one."""
    problem, title = design.problem, summary.title_of(design)
    if design.alternatives:
        return figures.alternatives_figure(design)
    if list(steps) == ["refine"]:
        pair = {"on the grid": optimize(problem), "refined": design}
    elif problem.goal.fail_safe:
        plain = replace(problem, goal=replace(problem.goal, fail_safe=False))
        pair = {"lightest": optimize(plain), "fail-safe": design}
    else:
        return figures.truss_figure(design)
    drawn = [
        replace(scenes(each)[0], caption=f"{name}: {summary.objective_text(each, each.value, 5)}")
        for name, each in pair.items()
    ]
    drawn = [replace(scene, like=max(drawn, key=lambda each: each.areas.max())) for scene in drawn]
    return truss_figure(drawn, title, summary.headline(design), f"{figures.area_key(design)}.", columns=2)


def _case(
    name: str, text: str, exact: float | None = None, of: str = "", analysed: bool = False, **steps: Any
) -> Files:
    problem = Problem.from_dict(parse_toml(text))
    design = analyse(problem) if analysed else optimize(problem, **steps)
    title, rows, picture = (
        summary.title_of(design),
        list(answer.summary_rows(design, verbose=True)),
        _picture(design, steps),
    )
    line = summary.headline(design)
    if exact is not None:
        distance = _distance(design.value, exact)
        rows.insert(2, ("Distance", f"{distance}, {of}"))
        line += f" · {distance}, {of}"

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
        *model_markup(design),
        pages.section("Figures of merit", pages.facts(rows)),
        pages.section(second, pages.linked_figure("curve", second)),
        pages.section("Reproduce it", tag("p", *links), tag("pre", command), tag("pre", text)),
        above=pages.HOME,
    )
    card = json.dumps([title, line]).encode()
    return made | {
        "index.html": page.encode(),
        "card.json": card,
        "thumbnail.png": image_bytes(thumbnail(fit_to_truss(scenes(design)[:1])[0]), "png", 160),
    }
