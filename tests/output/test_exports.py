import csv
import math
import sys
import tomllib
from collections import Counter
from dataclasses import replace
from html.parser import HTMLParser
from pathlib import Path

import ezdxf
import numpy as np
import pytest

import truss
from helpers import cantilever

NASTY = '<script>alert("x")</script> & $a_1$'


@pytest.fixture(scope="module")
def bridge():
    problem = replace(truss.example("bridge"), title=NASTY, section=truss.Section("tube", 0.05))
    return truss.optimize(replace(problem, loads=[replace(problem.loads[0], case=NASTY)]))


@pytest.fixture(scope="module")
def box():
    return truss.optimize(cantilever((5, 3, 3), "right-middle", [0, -1, 0.5], volume=0.1))


@pytest.mark.parametrize(("name", "units"), [("bridge", 6), ("box", 0)])
def test_the_dxf_reads_back(request, tmp_path, name, units):
    design = request.getfixturevalue(name)
    design.save(tmp_path / "a.dxf")
    drawing = ezdxf.readfile(tmp_path / "a.dxf")
    assert drawing.units == units and not drawing.audit().has_errors
    assert {entity.dxf.layer for entity in drawing.modelspace()} == {
        "TENSION",
        "COMPRESSION",
        "SUPPORTS",
        "LOADS",
        "DOMAIN",
    }
    for layer, sign in (("TENSION", 1), ("COMPRESSION", -1)):
        lines = np.array([[line.dxf.start.xyz, line.dxf.end.xyz] for line in drawing.query(f'LINE[layer=="{layer}"]')])
        ends = design.nodes[[member.nodes for member in design.members if sign * member.forces[0] > 0]]
        assert lines[:, :, : ends.shape[2]] == pytest.approx(ends)


@pytest.mark.filterwarnings("ignore:.* of the solid lies outside")
@pytest.mark.parametrize("name", ["bridge", "box"])
def test_the_stl_is_closed_and_has_the_volume(request, tmp_path, name):
    design = request.getfixturevalue(name)
    design.save(tmp_path / "a.stl")
    triangles = np.fromfile(
        tmp_path / "a.stl", [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("", "<u2")], offset=84
    )["corners"]
    corners = np.unique(triangles.reshape(-1, 3), axis=0, return_inverse=True)[1].reshape(-1, 3).tolist()
    edges = Counter((a, b) for triangle in corners for a, b in zip(triangle, triangle[1:] + triangle[:1]))
    assert set(edges.values()) == {1} and all((b, a) in edges for a, b in edges)
    assert np.linalg.det(triangles.astype(float)).sum() / 6 == pytest.approx(design.volume, rel=0.1)


def test_stl_names_its_extra(box, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "manifold3d", None)
    with pytest.raises(truss.ProblemError, match=r"pip install .*\[cad\]"):
        box.save(tmp_path / "a.stl")


def test_the_cutting_list(bridge, tmp_path):
    bridge.save(tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    tubes = [[float(row[f"{key} (m)"]) for key in ("length", "diameter", "wall")] for row in rows]
    assert sum(length * math.pi * wall * (outer - wall) for length, outer, wall in tubes) == pytest.approx(
        bridge.volume, rel=1e-3
    )
    marks = Counter(row["mark"] for row in rows)
    assert all(marks[row["mark"]] == int(row["pieces_with_this_mark"]) for row in rows) and len(marks) < len(rows)


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.texts, self.sources = [], {}, []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.sources += [value for key, value in attributes if key in ("src", "href")]

    def handle_data(self, data):
        self.texts.setdefault(self.tags[-1] if self.tags else "", []).append(data)


def test_the_report_stands_alone_and_escapes_text(bridge, tmp_path):
    bridge.save(tmp_path / "a.html")
    page = Page((tmp_path / "a.html").read_text("utf-8"))
    assert "script" not in page.tags and page.texts["h1"] == [NASTY] and NASTY in page.texts["td"]
    assert all(source.startswith("data:") for source in page.sources)
    assert any("fatigue and fire are not checked" in text for text in page.texts["p"])
    assert truss.Problem.from_dict(tomllib.loads(page.texts["pre"][0])) == bridge.problem


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")])
def test_pictures(cli, box, ending, start):
    box.save("d.json")
    assert cli(f"export d.json new/a.{ending}")[0] == 0 and Path(f"new/a.{ending}").read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("words", "says"),
    [
        ("none.json a.png", "no such file"),
        ("cut.json a.png", "cut off"),
        ("new.json a.png", "newer"),
        ("d.json a.step", ".stl"),
    ],
)
def test_refusals(cli, box, words, says):
    box.save("d.json")
    Path("cut.json").write_text(Path("d.json").read_text()[:900])
    Path("new.json").write_text(Path("d.json").read_text().replace('"format": 3', '"format": 7'))
    status, _, errors = cli(f"export {words}")
    assert status == 2 and says in errors and not list(Path().glob("a.*"))
