"""Properties from dimensions, against finite elements and worked sections."""

import math

import pytest

from truss.problem.catalogues import find_section, list_sections, validate_catalogue
from truss.problem.errors import ProblemError
from truss.problem.units import Units

MM, CM, INCH = Units("mm", "N"), Units("cm", "kN"), Units("in", "kip")


def only_section(cold=False, **row):
    return list_sections(validate_catalogue([{"name": "s", **row}], MM), MM, cold)[0]


# Height, width, wall, flange and root radius; then A, I2, I1 and J by the finite elements of sectionproperties 3.10.
MESHED = [
    ("angle", (100, 100, 10, 0, 12), (1915.6, 7.3001e05, 2.8031e06, 68261)),
    ("angle", (150, 75, 9, 0, 0), (1944, 5.128e05, 4.8775e06, 51711)),
    ("channel", (200, 75, 6, 12.5, 12), (2987.2, 1.6999e06, 1.9631e07, 1.1115e05)),
    ("I", (300, 150, 7.1, 10.7, 15), (5382.5, 6.0379e06, 8.3584e07, 1.9829e05)),
    ("I", (200, 200, 8, 12, 0), (6208, 1.6008e07, 4.6105e07, 2.5882e05)),
    ("tee", (100, 200, 9, 15, 18), (3905, 2.0426e06, 1.0017e07, 2.9785e05)),
    ("rectangular tube", (200, 100, 8, 0, 12), (4323.6, 7.0523e06, 2.0903e07, 1.8135e07)),
    ("rectangle", (150, 50), (7500, 1.5625e06, 1.4063e07, 4.938e06)),
]


@pytest.mark.parametrize(("shape", "sizes", "meshed"), MESHED)
def test_properties_match_finite_elements(shape, sizes, meshed):
    keys = "height", "width", "wall", "flange", "root_radius"
    section = only_section(shape=shape, **{key: size for key, size in zip(keys, sizes) if size})
    assert (section.area, section.inertia, section.major_inertia) == pytest.approx(meshed[:3], rel=1e-3)
    assert section.torsion_constant == pytest.approx(meshed[3], rel=0.05)


@pytest.mark.parametrize(
    ("name", "units", "cold", "area", "inertia"),
    [
        ("L 100x100x10", CM, False, 19.2, 73.0),
        ("SHS 180x180x12.5", CM, True, 77.0, 3410),
        ("CFSHS 180x180x12.5", CM, False, 77.0, 3410),
        ("SHS 180x180x12.5", CM, False, 82.1, 3790),
        ("400x200x6 RHS", CM, True, 69.6, 5090),
        ("L6X6X5/16", INCH, False, 3.67, 5.20),
        ("rod 20", MM, False, 100 * math.pi, 2500 * math.pi),
        ("flat 100x10", MM, False, 1000, 1e5 / 12),
        ("timber 1.5x3.5 in", INCH, False, 5.25, 0.984),
        ("flat 2 1/2x1/2", INCH, False, 1.25, 0.026),
    ],
)
def test_a_name_describes_its_section(name, units, cold, area, inertia):
    section = find_section(name, None, units, cold)
    assert (section.area, section.inertia) == pytest.approx((area, inertia), rel=0.01)


@pytest.mark.parametrize("name", ["RHS 100x50", "SHS 100x50x4", "CHS 20x11", "L 10x10x10", "rod 0", "flat 4x1/0"])
def test_a_name_that_describes_nothing_is_refused(name):
    with pytest.raises(ProblemError, match="unknown"):
        find_section(name, None, MM)


def test_a_small_size_among_inches_needs_its_unit():
    with pytest.raises(ProblemError, match='"rod 1 in"'):
        find_section("rod 1", None, INCH)


def test_a_tube_by_dimensions_follows_the_finish_and_a_stated_area_stands():
    assert only_section(width=180, wall=12.5).area == pytest.approx(8210, rel=1e-3)
    cold = only_section(True, width=180, wall=12.5)
    assert (cold.area, cold.finish) == (pytest.approx(7700, rel=1e-3), "cold")
    assert only_section(True, width=180, wall=12.5, finish="hot").area == pytest.approx(8210, rel=1e-3)
    assert only_section(True, width=180, wall=12.5, area=8000).area == 8000


@pytest.mark.parametrize("family", ["CHS", "SHS", "RHS", "CFCHS", "CFSHS", "CFRHS", "L", "HSS round", "HSS square"])
def test_shipped_sections_are_whole_and_keep_their_names_when_cold(family):
    sections = list_sections(family, MM)
    assert sections is list_sections(family, MM, cold=False)
    assert all(0 < s.inertia <= s.major_inertia and s.torsion_constant > 0 for s in sections)
    assert {s.name for s in sections} == {s.name for s in list_sections(family, MM, cold=True)}


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"height": 75, "width": 75, "wall": 8}, '"shape"'),
        ({"shape": "I", "height": 200, "width": 100, "wall": 6}, '"flange"'),
        ({"shape": "angle", "height": 75, "width": 8, "wall": 8}, "too great"),
        ({"shape": "zed", "area": 5}, "unknown shape"),
        ({"area": 5, "inertia": 9, "major_inertia": 4}, "least"),
    ],
)
def test_a_row_that_fixes_no_section_is_refused(row, words):
    with pytest.raises(ProblemError, match=words):
        only_section(**row)
