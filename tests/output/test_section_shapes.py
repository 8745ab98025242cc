"""Exports give each member its real shape, which other programs then measure."""

import csv

import numpy as np
import pytest

import truss

SIZES = {"height": 0.2, "width": 0.1, "wall": 0.006}
# Areas by hand, with sharp corners but for the rectangular tube's radii of 9 and 6 mm.
ROWS = {
    "round tube": ({"diameter": 0.1, "wall": 0.005}, 1492e-6),
    "rectangular tube": (SIZES, 3417e-6),
    "rectangle": ({"height": 0.1, "width": 0.01}, 1000e-6),
    "angle": (SIZES, 1764e-6),
    "channel": (SIZES | {"flange": 0.01}, 3080e-6),
    "I": (SIZES | {"flange": 0.01}, 3080e-6),
    "tee": (SIZES | {"flange": 0.01}, 2140e-6),
}


def analyse_triangle(shapes):
    catalogue = [{"name": shape, "shape": shape, **sizes} for shape, (sizes, _) in ROWS.items()]
    problem = truss.Problem(
        truss.Domain(nodes=[[0, 0], [8, 0], [4, 3]], bars=[[0, 1], [0, 2], [1, 2]], sections=shapes),
        [truss.Support([0, 0]), truss.Support([8, 0], fix="y")],
        [truss.Load([4, 3], [0, -1])],
        material=truss.Material(modulus=210e6, tension=355e3, compression=355e3),
        section=truss.Section(catalogue=catalogue),
        units=truss.Units("m", "kN"),
    )
    return truss.analyse(problem)


def measure_solid(corners):
    """Return the volume and the centroid within triangles."""
    volumes = np.linalg.det(corners) / 6
    return volumes.sum(), volumes @ corners.sum(axis=1) / 4 / volumes.sum()


@pytest.mark.parametrize("shape", ROWS)
def test_an_ifc_member_has_its_area_about_its_axis(shape, tmp_path):
    geom = pytest.importorskip("ifcopenshell.geom")
    import ifcopenshell

    analyse_triangle([shape] * 3).save(tmp_path / "t.ifc")
    model = ifcopenshell.open(tmp_path / "t.ifc")
    made = geom.create_shape(geom.settings(), min(model.by_type("IfcMember"), key=lambda member: member.Name))
    points = np.reshape(made.geometry.verts, (-1, 3))
    volume, centroid = measure_solid(points[np.reshape(made.geometry.faces, (-1, 3))])
    assert volume == pytest.approx(8 * ROWS[shape][1], rel=0.02)
    assert centroid == pytest.approx([0, 0, 4], abs=1e-4)
    assert np.ptp(points[:, 1]) == pytest.approx(ROWS[shape][0].get("height", 0.1), rel=0.02)


@pytest.mark.parametrize("shape", ROWS)
def test_an_stl_is_closed_and_its_members_have_their_shape(shape, tmp_path):
    manifold3d = pytest.importorskip("manifold3d")
    analyse_triangle([shape] * 3).save(tmp_path / "t.stl")
    layout = [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")]
    corners = np.frombuffer((tmp_path / "t.stl").read_bytes()[84:], layout)["corners"]
    points, faces = np.unique(corners.reshape(-1, 3), axis=0, return_inverse=True)
    solid = manifold3d.Manifold(manifold3d.Mesh(points, faces.reshape(-1, 3).astype(np.uint32)))
    metre = solid ^ manifold3d.Manifold.cube([1, 1, 1], True).translate([4, 0, 0])
    _, low, _, _, high, _ = metre.bounding_box()
    assert metre.volume() == pytest.approx(ROWS[shape][1], rel=0.005)
    assert high - low == pytest.approx(ROWS[shape][0].get("height", 0.1), rel=0.02)


def test_the_cutting_list_gives_shapes_and_dimensions(tmp_path):
    analyse_triangle(["I", "angle", "round tube"]).save(tmp_path / "t.csv")
    rows = csv.DictReader((tmp_path / "t.csv").read_text("utf-8-sig").splitlines())
    keys = "diameter", "height", "width", "wall", "flange"
    assert {row["shape"]: [float(row[f"{key} (mm)"] or 0) for key in keys] for row in rows} == {
        "I": [0, 200, 100, 6, 10],
        "angle": [0, 200, 100, 6, 0],
        "round tube": [100, 0, 0, 5, 0],
    }
