"""Moduli and materials in a table of bars, and one value for all bars."""

import ezdxf
import pytest

import truss

FILES = 'nodes = "n.csv"\nbars = "b.csv"\n'


@pytest.fixture
def bars(read):
    def bars(heading, first, second, keys="", units="m kN"):
        header = f"from,to,{heading}\n" if heading else ""
        return read(FILES + keys, units=units, n_csv="0,0\n0,1\n2,0", b_csv=f"{header}0,2,{first}\n1,2,{second}")

    return bars


def cautions(problem):
    return " ".join(note.text for note in problem.notes if note.label == "Caution")


@pytest.mark.parametrize(
    "column",
    [
        *((name, 210, 11) for name in ["E (GPa)", "E_GPa", "Young's modulus [GPa]", "E in kN/mm2", "E\n,,GPa"]),
        *((name, 210000, 11000) for name in ["E-Modul [N/mm²]", "E N/mm2", "Modulus of Elasticity (MPa)", "e_mpa"]),
        ("Elastic modulus", "210 GPa", "11000 MPa"),
        ("E", 2.1e8, 1.1e7),
        ("Young's Modulus (E)", 2.1e8, 1.1e7),
        ("Stiff (GPa)", 210, 11, 'moduli = "stiff"'),
        ("", "210 GPa", "11 GPa", 'moduli = "column 3"'),
    ],
)
def test_moduli(bars, column):
    problem = bars(*column)
    assert problem.domain.moduli == pytest.approx((2.1e8, 1.1e7))
    assert "moduli from column" in problem.notes[1].text and not cautions(problem)


@pytest.mark.parametrize(
    "column",
    [
        *((name, "s355 J2", "C24") for name in ["Material", "Grade", "Werkstoff", "Material name", ""]),
        ("Material,Grade", "steel,S355", "timber,C24"),
        ("Kind", "steel", "timber", 'materials = "kind"'),
    ],
)
def test_materials(bars, column):
    problem = bars(*column)
    assert problem.domain.materials == ("S355", "C24") and not cautions(problem)


def test_a_first_column_of_materials_is_not_the_ids(read):
    domain = read(FILES, units="m kN", n_csv="0,0\n0,1\n2,0", b_csv="Material,i,j\nS355,0,2\nC24,1,2").domain
    assert (domain.materials, domain.bar_ids) == (("S355", "C24"), None)


@pytest.mark.parametrize(
    ("column", "says"),
    [
        (("Material", "S355", "Oak"), 'line 3: unknown material "Oak"'),
        (("Material", "S355", ""), "the material is missing"),
        (("Mat ID", 1, 2), "no table of materials"),
        (("Material", "S355", "C24", "", None), "needs [units]"),
        (("Type", "S355", "C24"), 'materials = "Type"'),
        (("Material", "Steel", "steel", "[material]\ntension = 235e3"), "names no grade"),
        (("E", 210, 11), "has no unit"),
        (("E", 2.1e11, 1.1e10), "has no unit"),
        (("E (GPa)", 210, 0), "must be positive"),
        (("E (GPa)", 210, 11, "", None), "[units]"),
        (("E (GPa),Modulus (GPa)", "210,200", "11,10"), "each could hold"),
        (("", "0.01,2e11", "0.02,2e11"), 'moduli = "column 4"'),
        *(((name, 355, 235), '"tension"') for name in ["fy", "Yield stress", "f_y (MPa)", "Limit [ksi]", "EA (kN)"]),
    ],
)
def test_a_column_that_cannot_be_used_gets_a_caution(bars, column, says):
    problem = bars(*column)
    assert (problem.domain.moduli, problem.domain.materials) == (None, None)
    assert says in cautions(problem) and "own material is used instead" in cautions(problem)


def test_a_material_with_no_grade_is_stated(bars):
    problem = bars("Material", "steel", "C24")
    assert problem.domain.materials == ("S355", "C24") and '"steel" as S355' in cautions(problem)


@pytest.mark.parametrize("heading", ["Stress (MPa)", "Section modulus (cm3)", "Length"])
def test_other_columns_are_no_materials(bars, heading):
    problem = bars(heading, 210, 11)
    assert problem.domain.moduli is None and not cautions(problem)


@pytest.mark.parametrize(
    "source", [FILES, 'bars = "b.dxf"\n', "nodes = [[0,0], [0,1], [2,0]]\nbars = [[0,2], [1,2]]\n"]
)
@pytest.mark.parametrize(
    ("key", "written", "value"),
    [
        ("areas", '"800 mm^2"', 8e-4),
        ("areas", "0.002", 0.002),
        ("sections", '"CHS 60.3x4"', "CHS 60.3x4"),
        ("moduli", '"11 GPa"', 1.1e7),
        ("materials", '"C24"', "C24"),
    ],
)
def test_one_value_for_all_bars(read, tmp_path, source, key, written, value):
    drawing = ezdxf.new(units=6)
    drawing.modelspace().add_lwpolyline([(0, 0), (2, 0), (0, 1)])
    drawing.saveas(tmp_path / "b.dxf")
    files = {"n_csv": "0,0\n0,1\n2,0", "b_csv": "from,to,area,E (GPa),material\n0,2,1,70,S235\n1,2,2,70,S235"}
    domain = read(f"{source}{key} = {written}", units="m kN", **files).domain
    assert getattr(domain, key) == pytest.approx((value, value))


def test_a_heading_comes_before_a_value(bars):
    assert bars("Steel", "S235", "S275", 'materials = "steel"').domain.materials == ("S235", "S275")


@pytest.mark.parametrize(
    ("keys", "says"),
    [('materials = "Material"', "line 3: unknown material"), ('moduli = "E"', 'no column is headed "E".*"210 GPa"')],
)
def test_a_named_column_must_be_sound(bars, keys, says):
    with pytest.raises(truss.ProblemError, match=says):
        bars("Material", "S355", "Oak", keys)
