"""The docs are true to the product: their examples run, their links lead somewhere, and they list what there is.

Each page's blocks run in order, in an empty folder:

- A block is written to a file if the paragraph before it says "Save this as `NAME`".
- Every `python` block runs, and so does every `truss` command of an `sh` block, which must exit with 0.
- Other programs, such as pip and pytest, are not run. `truss serve` has only its flags checked.
- A command may stop for want of the reader's own file: a bare name, other than design.json, that the page has not made.

The functions in CAPS cut the work short. So the test shows that the examples run, and not what they print.
"""

import dataclasses
import inspect
import re
import shlex
import tomllib
from contextlib import nullcontext
from functools import cache
from pathlib import Path

import api_reference
import pytest
import typer.main
from matplotlib import pyplot
from matplotlib.figure import Figure

import solvers
import truss
from truss.building.search.multistart import MultistartSearch
from truss.cli import app
from truss.design import optimizing
from truss.problem.model import TABLES
from truss.reading.named_files import READING_KEYS
from truss.study import batch, racing, showcase, sweeping

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
PARTS = {
    "units": truss.Units,
    "domain": truss.Domain,
    "support": truss.Support,
    "load": truss.Load,
    "combination": truss.Combination,
    "material": truss.Material,
    "section": truss.Section,
    "group": truss.Group,
    "design": truss.Goal,
    "build": truss.Build,
    "restraint": truss.Restraint,
    "mass": truss.Mass,
    "cost": truss.Cost,
}
KEYS = {table: {field.name for field in dataclasses.fields(part)} for table, part in PARTS.items()}
KEYS["domain"] |= set(READING_KEYS)


def blocks(page):
    """Give each block's language and text, and the name that it is to be saved under, if any."""
    text = page.read_text("utf-8")
    for block in BLOCK.finditer(text):
        paragraph = text[: block.start()].rstrip().rpartition("\n\n")[2]
        saved = re.search(r"[Ss]ave\s+this\s+as\s+`([^`]+)`", paragraph)
        yield block[1], block[2], saved and saved[1]


def pages_with(*languages):
    pages = [page for page in PAGES if any(language in languages for language, _, _ in blocks(page))]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


def truss_commands(script):
    """Give the arguments of each `truss` command in a script, and the file that its output goes to, if any."""
    for line in script.replace("\\\n", " ").splitlines():
        for command in line.split("&&"):
            program, *words = shlex.split(command, comments=True) or [""]
            if Path(program).name == "truss":
                yield (words[:-2], words[-1]) if words[-2:-1] == [">"] else (words, None)


def lacks_readers_file(words, errors):
    names = [word for word in words if re.fullmatch(r"[\w-]+\.[a-z]+", word) and word != "design.json"]
    return any(name in errors and not Path(name).exists() for name in names)


def run_script(script, cli):
    for words, output in truss_commands(script):
        if words[0] == "serve":
            typer.main.get_command(app).commands["serve"].make_context("serve", words[1:])
            continue
        status, printed, errors = cli(*words)
        if status != 2 or not lacks_readers_file(words, errors):
            assert status == 0, f"truss {shlex.join(words)}\n{errors}{printed}"
        if output:
            Path(output).write_text(printed, "utf-8")


def solve_roughly(solve, monitor, solver, tol, finish, steps):
    """Prove an optimum only to 5%, and give the search for a net a hundredth of its effort."""
    steps = dataclasses.replace(steps, effort=0.01) if steps.members else steps
    return solve(monitor, solver, max(tol, 0.05), finish, steps)


def anneal_briefly(run_round, search, starts, plan, *rest, **options):
    """Run at most 300 trials in a chain of the buildable search, and a few chains once some truss passes."""
    plan = dataclasses.replace(plan, trials=min(plan.trials, 300), chains=2 if search.passing else plan.chains)
    return run_round(search, starts, plan, *rest, **options)


def race_briefly(start, race, problem, names, tol, time_limit):
    """Give each solver of `truss compare` a twentieth of a second."""
    start(race, problem, names, tol, min(time_limit, 0.05))


def sweep_once(sweep, problem, vary, *rest, **options):
    """Solve only the first variant of a sweep."""
    first = {key: dict([*each.items()][:1]) if isinstance(each, dict) else each[:1] for key, each in vary.items()}
    return sweep(problem, first, *rest, **options)


def show_one_case(build, problems, *rest, **options):
    """Stand one small example in for the whole gallery."""
    return build(problems or ["thesis-3x3"], *rest, **options)


def save_coarsely(save, figure, *rest, **options):
    """Render bitmaps at 20 dots an inch."""
    save(figure, *rest, **options | {"dpi": 20})


def stay_in_process(_, count):
    """Start no other process, to which these caps would not apply."""
    return nullcontext()


CAPS = [
    (optimizing, "_solve", solve_roughly),
    (MultistartSearch, "_run_round", anneal_briefly),
    (racing.Race, "__init__", race_briefly),
    (sweeping, "sweep", sweep_once),
    (showcase, "build_gallery", show_one_case),
    (Figure, "savefig", save_coarsely),
    (batch, "processes", stay_in_process),
]


@pytest.fixture
def capped(monkeypatch):
    """Put each cap in place of its function, which it gets as its first argument."""

    def wrap(cap, original):
        return lambda *given, **options: cap(original, *given, **options)

    for owner, name, cap in CAPS:
        monkeypatch.setattr(owner, name, wrap(cap, getattr(owner, name)))
    yield
    pyplot.close("all")


@pytest.mark.slow
@pages_with("sh", "python")
def test_the_examples_run(page, cli, capsys, capped):
    names = {}
    for language, text, saved in blocks(page):
        if saved:
            Path(saved).write_text(text, "utf-8")
        elif language == "sh":
            run_script(text, cli)
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
            assert capsys.readouterr().out.strip() or "print(" not in text


@pytest.mark.parametrize(
    "script",
    [
        "truss design --no-such-flag mine.toml",
        "truss check never-made/design.json",
        "pip install . && .venv/bin/truss example no-such-example > problem.toml",
    ],
)
def test_a_wrong_command_is_noticed(script, cli):
    with pytest.raises(AssertionError, match="Error"):
        run_script(script, cli)


def unknown_keys(tables):
    """Give the keys that no problem file may have. An exercise holds its problem under `problem`."""
    for table, entries in tables.get("problem", tables).items():
        if table not in TABLES:
            yield table
        elif table != "title":
            for entry in entries if isinstance(entries, list) else [entries]:
                yield from (f"{table}.{key}" for key in entry if key not in KEYS[table])


@pages_with("toml")
def test_toml_examples_have_known_keys(page):
    for language, text, _ in blocks(page):
        if language == "toml":
            assert list(unknown_keys(tomllib.loads(text))) == [], text


def test_the_page_on_problem_files_lists_every_key():
    text = (ROOT / "docs" / "problem-file.md").read_text("utf-8")
    assert set(TABLES) == {"title", *KEYS}
    for table, keys in KEYS.items():
        section = re.search(rf"^### `\[+{table}\]+`\n(.*?)^#", text, re.DOTALL | re.MULTILINE)[1]
        listed = re.findall(r"`(\w+)`", " ".join(re.findall(r"^\|[^|]*", section, re.MULTILINE)))
        assert set(listed) == keys, table


@cache
def prose_of(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def anchors_of(page):
    """Give the anchors that GitHub makes of a page's headings."""
    headings = re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for link in re.findall(r'(?:\]\(|src=")(?!http)([^)"]+)', prose_of(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            broken.append(link)
    assert broken == []


def test_the_api_reference_is_in_step():
    is_in_step = api_reference.PAGE.read_text("utf-8") == api_reference.make_page()
    assert is_in_step, f"docs/api.md is out of step with the code. Run: {api_reference.COMMAND}"


def test_public_names_have_docstrings():
    items = [getattr(package, name) for package in (truss, solvers) for name in package.__all__]
    assert [item for item in items if callable(item) and not item.__doc__] == []
    for kind in filter(inspect.isclass, items):
        assert [node.name for node, member in api_reference.list_members(kind) if not member.__doc__] == [], kind


@pytest.mark.slow
def test_the_notebook_runs_and_designs_display_themselves():
    import nbformat
    from nbclient import execute

    notebook = execute(nbformat.read(ROOT / "docs" / "tour.ipynb", 4), timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
