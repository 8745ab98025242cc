"""The docs' examples run as they are printed."""

import re
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name)
def test_python_examples_print_results(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    assert re.search(r"\d", capsys.readouterr().out)


def test_the_tutorials_commands(cli):
    page = ROOT / "docs" / "tutorial.md"
    Path("bracket.toml").write_text(blocks(page, "toml")[0])
    for line in "".join(blocks(page, "sh")).splitlines():
        assert cli(*shlex.split(line)[1:])[0] == 0, line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r'(?:\]\(|src=")(?!http|#)([^)"#]+)', re.sub(r"(?s)```.*?```", "", page.read_text("utf-8")))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_notebook_runs_and_designs_display_themselves():
    import nbformat
    from nbclient import execute

    notebook = execute(nbformat.read(ROOT / "docs" / "tour.ipynb", 4), timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
