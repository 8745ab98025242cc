import re
import subprocess
from dataclasses import replace

import ezdxf
import numpy as np
import openpyxl
import pytest
import shapely

import truss
from classics import CLASSICS
from truss import Domain, Goal, Load, Material, Problem, Section, Support, Units

NASTY = "=1+1 '%%d^J\\U+0041 梁\n*STEP"


@pytest.fixture(scope="module")
def girder():
    return truss.analyse(replace(truss.example("girder"), title=NASTY))


@pytest.fixture(scope="module")
def frame():
    """On an inclined roller, in round and square tubes, with its own weight and two cases."""
    domain = Domain(
        nodes=[[0, 0], [8, 0], [3, 2.5]],
        bars=[[0, 1], [0, 2], [1, 2]],
        bar_ids=["=A1", "b", "c"],
        sections=["CHS 60.3x4", "SHS 80x80x5", "HSS4x4x1/4"],
    )
    loads, steel = [Load(2, [5, -20], NASTY), Load(2, [-9, 0], "wind")], Material(210e6, 355e3, 355e3, 77)
    return truss.analyse(
        Problem(domain, [Support(0), Support(1, normal=[-1, 2])], loads, steel, Goal("volume"), Units("m", "kN"), NASTY)
    )


@pytest.fixture(scope="module")
def tower():
    return truss.size(CLASSICS["25-bar"][0])


@pytest.mark.filterwarnings("ignore:each step")
@pytest.mark.parametrize("name", ["girder", "frame", "tower"])
def test_calculix_finds_the_same_movements(request, need, tmp_path, name):
    need("ccx")
    design = request.getfixturevalue(name)
    design.save(tmp_path / "a.inp")
    subprocess.run(["ccx", "a"], cwd=tmp_path, check=True, capture_output=True)
    steps = (tmp_path / "a.dat").read_text().split("displacements")[1:]
    assert len(steps) >= len(design.cases)
    for ours, text in zip(design.displacements, steps):
        rows = np.array(re.findall(r"(?m)^ +(\d+) +(\S+) +(\S+) +(\S+)$", text), float)
        assert rows[:, 1 : 1 + ours.shape[1]] == pytest.approx(
            ours[rows[:, 0].astype(int) - 1], abs=1e-4 * abs(ours).max()
        )


def test_a_deck_of_a_mechanism_comes_with_a_caution(tmp_path):
    with pytest.warns(UserWarning, match="singular"):
        truss.optimize(truss.example("bridge")).save(tmp_path / "a.inp")


@pytest.mark.parametrize("name", ["girder", "frame"])
def test_the_ifc_is_valid_and_its_solids_are_the_pieces(request, tmp_path, name):
    import ifcopenshell
    from ifcopenshell import geom, validate
    from ifcopenshell.util import shape

    design = request.getfixturevalue(name)
    design.save(tmp_path / "a.ifc")
    model, logger, settings = ifcopenshell.open(tmp_path / "a.ifc"), validate.json_logger(), geom.settings()
    validate.validate(model, logger, express_rules=name == "frame")
    assert logger.statements == [] and model.by_type("IfcProject")[0].Name == NASTY.replace("\n", " ")
    settings.set("use-world-coords", True)
    for piece, element in zip(design.pieces, model.by_type("IfcMember"), strict=True):
        solid = geom.create_shape(settings, element)
        corners, (x, y) = shape.get_vertices(solid.geometry), np.mean(piece.points, axis=0)
        assert shape.get_volume(solid.geometry) == pytest.approx(
            design.members[piece.members[0]].area * piece.length, rel=0.02
        )
        assert (corners.min(axis=0) + corners.max(axis=0)) / 2 == pytest.approx([x, 0, y], abs=2e-3)


def test_the_workbook_has_the_schedules_and_no_formula(frame, tmp_path):
    frame.save(tmp_path / "a.xlsx")
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert [list(row[:3]) for row in book["Joints"].values] == [
        ["joint", "x (m)", "y (m)"],
        [1, 0, 0],
        [2, 3, 2.5],
        [3, 8, 0],
    ]
    assert [row[-1] for row in book["Joints"].values] == ["node", 0, 2, 1]
    assert book["Members"]["A2"].value == "=A1" and book["Reactions"].max_row == 5
    assert not any(cell.data_type == "f" for sheet in book for row in sheet.rows for cell in row)


def test_the_dxf_has_dimensions_marks_and_sections(frame, tower, tmp_path):
    frame.save(tmp_path / "a.dxf")
    drawing = ezdxf.readfile(tmp_path / "a.dxf")
    space = drawing.modelspace()
    sizes = {
        text.text for each in space.query("DIMENSION") for text in each.virtual_entities() if text.dxftype() == "MTEXT"
    }
    assert {"8000", "3000", "2500"} <= sizes and not drawing.audit().has_errors
    texts = {text.dxf.text for text in space.query("TEXT")}
    assert {"M1", "M2", "M3", "SHS 80x80x5", "3905"} <= texts and any("%%%%%%d^ J\\U+005C" in text for text in texts)
    frame.save(tmp_path / "a.dxf", bare=True)
    assert not ezdxf.readfile(tmp_path / "a.dxf").query("DIMENSION TEXT")
    tower.save(tmp_path / "a.dxf")
    assert len(ezdxf.readfile(tmp_path / "a.dxf").modelspace().query('LINE[layer=="VIEWS"]')) > 25


def test_the_sheet_is_to_scale(frame, tmp_path):
    frame.save(tmp_path / "a.svg", show_as="drawing")
    texts = re.findall("<!-- (.*) -->", (tmp_path / "a.svg").read_text("utf-8"))
    assert {"8000", "M1", "CHS 60.3x4"} <= set(texts) and any("scale 1:25 at A3" in text for text in texts)


def test_the_reports_numbers_can_be_repeated_by_hand(girder, tmp_path):
    girder.save(tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text("utf-8")
    table = next(part for part in page.split("<table>") if "N_cr (kN)" in part).split("</table>")[0]
    heading, *rows = (re.findall("<t[dh][^>]*>(.*?)</t", row) for row in table.split("<tr>")[1:])
    struts = [row for row in (dict(zip(heading, row)) for row in rows) if row["χ"]]
    for row in struts:
        squash, slenderness = 0.355 * float(row["A (mm²)"]), float(row["λ"])
        phi = (1 + 0.21 * (slenderness - 0.2) + slenderness**2) / 2
        assert slenderness**2 == pytest.approx(squash / float(row["N_cr (kN)"]), rel=1e-3)
        assert float(row["R (kN)"]) == pytest.approx(squash / (phi + np.sqrt(phi**2 - slenderness**2)), rel=1e-3)
        assert float(row["|N| / R"]) == pytest.approx(-float(row["N (kN)"]) / float(row["R (kN)"]), abs=1e-3)
    assert len(struts) > 5 and len(rows) == len(girder.members)


def triangles_in(path):
    return np.fromfile(path, [("", "<f4", 3), ("corners", "<f4", (3, 3)), ("", "<u2")], offset=84)["corners"].astype(
        float
    )


def test_a_plate_has_bosses_and_says_how_far_it_leaves_the_domain(cli):
    holes = [shapely.Point(8, y).buffer(3, quad_segs=3).exterior.coords[:-1] for y in (8, 32)]
    domain, supports = Domain((9, 5), (80, 40), holes=holes), [Support(around=[8, y]) for y in (8, 32)]
    problem = Problem(
        domain,
        supports,
        [Load([80, 0], [0, -200])],
        Material(None, 30, 30),
        Goal("volume"),
        Units("mm", "N"),
        section=Section("rod"),
    )
    design = truss.optimize(problem)
    design.save("d.json")
    errors = cli("export d.json a.stl --thickness 4mm")[2]
    corners, region = triangles_in("a.stl"), problem.domain.region()
    beyond = shapely.distance(region, shapely.points(corners.reshape(-1, 3)[:, :2])).max()
    assert float(re.search(r"up to ([\d.]+) mm", errors)[1]) == pytest.approx(beyond, rel=0.01)
    assert np.ptp(corners[:, :, 2]) == pytest.approx(4) and np.linalg.det(corners).sum() / 6 > 0.9 * design.volume
    plan = shapely.union_all(shapely.polygons(corners[(corners[:, :, 2] > 0).all(axis=1), :, :2]))
    assert plan.buffer(1e-3).covers(shapely.Point(8, 8).buffer(3.5).exterior) and not plan.intersects(
        shapely.Point(8, 8).buffer(2.8)
    )
    assert "weaker than designed" in cli("export d.json a.stl --trim")[2]
    assert shapely.distance(region, shapely.points(triangles_in("a.stl").reshape(-1, 3)[:, :2])).max() < 1e-3
