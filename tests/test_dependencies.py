"""The main job, and a real use of each dependency. `.ci/run` repeats these on the lowest declared versions."""

import struct
import tomllib
from pathlib import Path
from unittest.mock import Mock

import pytest

import truss
from helpers import cantilever


def test_the_main_job(cli):
    status, out, _ = cli("design --grid 9x9 --load bottom-right:0,-1 --animate")
    assert (status, "238.7517" in out) == (0, True)
    assert Path("truss-out/truss.gif").read_bytes().startswith(b"GIF")
    assert cli("check truss-out/design.json")[0] == 0
    assert cli("design --help")[0] == 0


def test_the_solvers_agree():
    """The grid is large enough for a sparse factorisation, which is CHOLMOD's where cvxopt is installed."""
    values = [truss.optimize(cantilever((13, 9)), solver).value for solver in ("interior", "highs", "clarabel")]
    assert values == pytest.approx([values[0]] * 3, rel=1e-6)


def test_cholmod_is_used_where_cvxopt_is_installed():
    pytest.importorskip("cvxopt")
    from solvers.cholesky import has_cholmod

    assert has_cholmod()


def test_ordering_by_metis_gives_the_same_optimum(monkeypatch):
    pymetis, problem = pytest.importorskip("pymetis"), cantilever((19, 9))
    monkeypatch.setattr(pymetis, "nested_dissection", ordering := Mock(wraps=pymetis.nested_dissection))
    usual = truss.optimize(problem, "interior").value
    assert not ordering.called
    monkeypatch.setattr("solvers.cholesky.OWN_FROM", {"cholmod": 0, "superlu": 0})
    assert truss.optimize(problem, "interior").value == pytest.approx(usual, rel=1e-6) and ordering.called


@pytest.mark.slow
def test_a_buildable_truss_is_found_sized_and_handed_over(cli):
    Path("roof.toml").write_text(cli("example roof")[1], "utf-8")
    assert cli("design roof.toml --buildable --effort 0.03 --no-figures")[0] == 0
    assert cli("size truss-out/design.json --no-figures --out sized")[0] == 0
    for ending in ("ifc", "xlsx", "dxf", "html"):
        assert cli(f"export sized/design.json out.{ending}")[0] == 0
    assert "IFCCIRCLEHOLLOWPROFILEDEF" in Path("out.ifc").read_text()


def test_a_sheet_is_issued(cli):
    Path("class.csv").write_text("id,name\n1,Zoë\n", "utf-8")
    assert cli("exercise issue method-of-joints --roster class.csv --secret secret.txt")[0] == 0
    assert Path("truss-class/students/1/sheet.pdf").read_bytes().startswith(b"%PDF")


def test_a_drawing_with_units_becomes_a_solid_and_every_other_export(cli):
    import ezdxf

    drawing = ezdxf.new(units=ezdxf.units.MM)
    drawing.modelspace().add_lwpolyline([(0, 0), (2000, 0), (2000, 1000), (0, 1000)], close=True)
    drawing.modelspace().add_lwpolyline([(900, 400), (1100, 400), (1100, 600), (900, 600)], close=True)
    drawing.saveas("plate.dxf")
    Path("plate.toml").write_text(
        """
        units = { length = "m", force = "kN" }
        domain = { outline = "plate.dxf", grid = [5, 3] }
        support = [{ at = "left" }]
        load = [{ at = [2, 0], force = [0, "-5000 N"] }]
        material = { modulus = "210 GPa", tension = "355 MPa", compression = "355 MPa" }
        section = { shape = "rod" }
        design = { objective = "volume" }
        """
    )
    assert cli("design plate.toml --no-figures --brace")[0] == 0
    assert truss.read_design("truss-out/design.json").nodes.max(axis=0) == pytest.approx([2, 1])
    for ending in ("stl", "dxf", "svg", "pdf", "html", "csv"):
        assert cli(f"export truss-out/design.json out.{ending}")[0] == 0
    solid = Path("out.stl").read_bytes()
    assert len(solid) == 84 + 50 * struct.unpack_from("<I", solid, 80)[0] > 84
    assert len(ezdxf.readfile("out.dxf").modelspace()) > 0


def test_a_workbook_and_a_code_page(tmp_path):
    import openpyxl

    book = openpyxl.Workbook()
    for row in (["x", "y"], [0, 0], [2.5, 0]):
        book.active.append(row)
    book.save(tmp_path / "nodes.xlsx")
    title = "Стальная ферма моста через реку, вариант с двумя опорами и нагрузкой посередине"
    text = f'title = "{title}"\ndomain.nodes = "nodes.xlsx"\nload = {{ at = [2.5, 0], force = [1, 0] }}'
    (tmp_path / "p.toml").write_text(text, "cp1251")
    problem = truss.read(tmp_path / "p.toml")
    assert (problem.title, problem.domain.nodes) == (title, ((0, 0), (2.5, 0)))


def test_every_folder_of_source_is_installed():
    root = Path(__file__).parents[1]
    listed = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]["packages"]
    folders = {path.parent for top in ("gallery", "solvers", "truss") for path in (root / top).rglob("*.py")}
    assert {".".join(folder.relative_to(root).parts) for folder in folders} == set(listed) - {"truss_data"}
