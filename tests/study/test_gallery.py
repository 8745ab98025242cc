import os
import re
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from PIL import Image

import truss
from truss.reading.examples import example_names, example_text
from truss.study import batch, showcase

NASTY = "<b>$x_1$ & co"


def broken_links(folder):
    links = (
        (page, link)
        for page in folder.rglob("*.html")
        for link in re.findall(r'(?:href|src)="([^"]+)"', page.read_text("utf-8"))
    )
    return [link for page, link in links if not link.startswith("data:") and not (page.parent / link).is_file()]


def test_every_example_is_in_the_catalogue():
    assert sorted(showcase.catalogue()) == example_names() and len(example_names()) >= 14


@pytest.mark.parametrize("name", [name for name, entry in showcase.catalogue().items() if "exact" in entry])
@pytest.mark.slow
def test_the_distance_from_an_exact_optimum(name):
    entry = showcase.catalogue()[name]
    excess = truss.optimize(truss.example(name), refine=entry.get("refine", False)).value / entry["exact"] - 1
    if name == "parabolic-arch":  # a polygon of n panels in the smooth optimum's parabola is lighter by 1 / 2n²
        assert excess == pytest.approx(-1 / (2 * 16**2), abs=1e-6)
    else:
        assert -1e-9 < excess < (1e-9 if "exact" in entry["of"] else 0.016)


@pytest.mark.slow
def test_the_shipped_gallery(tmp_path, monkeypatch):
    some = {name: entry for name, entry in showcase.catalogue().items() if name in ("thesis-3x3", "refined-cantilever")}
    monkeypatch.setattr(showcase, "catalogue", lambda: some)
    assert [outcome.error for outcome in truss.build_gallery(None, tmp_path)] == [None] * 3
    assert broken_links(tmp_path) == [] and Image.open(tmp_path / "method" / "weights.gif").n_frames > 10
    assert (
        "--refine" in (page := (tmp_path / "refined-cantilever" / "index.html").read_text("utf-8"))
        and "% above 4.498115" in page
    )
    assert "158,601" in (tmp_path / "method" / "index.html").read_text("utf-8")


@pytest.mark.slow
def test_own_files_in_parallel_with_failures_and_reuse(cli):
    text = example_text("thesis-3x3")
    Path("other").mkdir()
    files = {
        "a.toml": text.replace("Square cantilever, 3x3 nodes", NASTY),
        "other/a.toml": text,
        "loose.toml": text.replace('"left"', "[0, 0]"),
        "x&y.toml": "nonsense",
    }
    for name, content in files.items():
        Path(name).write_text(content)
    status, _, errors = cli("gallery --jobs 2 --out site", *files)
    index = Path("site/index.html").read_text("utf-8")
    assert status == 2 and "2 cases failed" in errors and broken_links(Path("site")) == []
    assert "&lt;b&gt;$x_1$ &amp; co" in index and "<b>" not in index and "rotate" in index and "x&amp;y.toml" in index
    assert truss.read("site/a/a.toml") == truss.read("a.toml")

    Path("site/a-2/truss.pdf").unlink()
    errors = cli("gallery --jobs 1 --out site a.toml other/a.toml")[2]
    assert "a: unchanged" in errors and "a-2: solved" in errors


def test_an_unexpected_error_costs_only_its_case(tmp_path):
    def work(divisor):
        return {"result": bytes([4 // divisor])}

    with ThreadPoolExecutor() as pool:
        outcomes = batch.run_tasks({str(k): batch.Task(work, {"divisor": k}) for k in (0, 2)}, tmp_path, pool, None)
    assert "ZeroDivisionError" in str(outcomes["0"].error) and (tmp_path / "2" / "result").read_bytes() == b"\x02"


def test_a_dead_worker_costs_only_its_case(tmp_path):
    tasks = {"dies": batch.Task(os.abort, {}), "lives": batch.Task(dict, {})}
    with batch.processes(1) as pool:
        outcomes = batch.run_tasks(tasks, tmp_path, pool, None)
    assert "worker died" in str(outcomes["dies"].error) and outcomes["lives"].error is None


def test_animate(cli):
    assert cli("design --grid 21x11 --load right-middle:0,-1 --no-figures --animate")[0] == 0
    assert Image.open("truss-out/truss.gif").n_frames > 5


@pytest.mark.slow
def test_an_example_by_its_name(cli):
    assert cli("gallery --jobs 1 --out site thesis-3x3 fail-safe")[0] == 0
    assert "lightest: " in Path("site/fail-safe/truss.svg").read_text("utf-8")
    assert "equal to 18" in Path("site/index.html").read_text("utf-8") and not Path("site/method").exists()
    status, _, errors = cli("gallery --out other towre")
    assert status == 2 and "neither a file nor an example" in errors and "tower" in errors
