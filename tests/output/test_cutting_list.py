"""What a fabricator gets: the cutting list, the drawing's schedules, and the joints' checks."""

import csv
import re

import ezdxf
import openpyxl
import pytest
from made_trusses import double_layer_grid, pratt_roof, warren

import truss
from truss.design.assembling import assemble_verdict
from truss.design.model import assess, ground_of, model_of
from truss.ground.restraints import with_restraints
from truss.output.calculation import check_table
from truss.output.cutting_list import cutting_list_csv, cutting_notes, feet_and_inches, mark_table
from truss.output.drawing_views import views_of
from truss.output.joint_names import joint_names
from truss.output.joint_schedule import joint_check_table, own_design_notes, setting_out_table

WELDED = {"joints": "welded"}
SQUARE_TUBES = "SHS 100x100x5", "SHS 100x100x6", "SHS 60x60x4"


def records(table):
    return [dict(zip(table[0], row)) for row in table[1:]]


def rows_of(design):
    return list(csv.DictReader(cutting_list_csv(design).lstrip("\ufeff").splitlines()))


@pytest.fixture(scope="module")
def roof():
    """Held at its purlins, and at one joint of its tie besides."""
    purlins = [{"at": [[0, 1], [12, 3.2]]}, {"at": [[12, 3.2], [24, 1]]}]
    given = pratt_roof(build=WELDED | {"max_piece": 14}, restraint=purlins, cost={"per_restraint": 90})
    ground, model = with_restraints(ground_of(given), [3]), model_of(given)
    return assemble_verdict(ground, assess(ground, model.bars, model.sections), None, seconds=0.0, command="analyse")


def test_the_rafters_are_two_mitred_pieces(roof):
    """They rise by 2.2 in 12, or 10.4°. The saw adds 114.3 mm at the eaves, and 57.15 tan 10.4° at the ridge."""
    first, second, *_ = rows_of(roof)
    keys = "mark", "pieces_with_this_mark", "length (m)", "saw_length (m)", "grade", "members"
    assert [first[key] for key in keys] == ["M1", "2", "12.2", "12.325", "S355", "8 9 10 11"]
    keys = "joint_i", "cut_i", "angle_i (deg)", "joint_j", "cut_j", "angle_j (deg)"
    assert [second[key] for key in keys] == ["10", "mitre", "79.6", "18", "square", "90"]
    assert float(first["mass (kg)"]) == pytest.approx(13.477 * 12.2, rel=1e-3)
    assert float(first["utilisation"]) == pytest.approx(max(member.utilisation for member in roof.members[8:12]))


def test_the_masses_add_up(roof):
    *marks, total = records(mark_table(roof))
    assert total["pieces"] == sum(mark["pieces"] for mark in marks) == 21
    assert total["in all (kg)"] == pytest.approx(roof.mass, abs=0.05)
    assert sum(float(row["mass (kg)"]) for row in rows_of(roof)) == pytest.approx(roof.mass, abs=0.02)


def test_a_round_post_is_sawn_to_the_flanks_of_its_saddles(roof):
    """It loses sqrt(44.45² - 24.15²) = 37.3 mm to the tie, and sqrt(57.15² - 24.15²) = 51.8 mm to the rafter."""
    post = next(mark for mark in records(mark_table(roof)) if mark["length (mm)"] == 2100)
    assert (post["saw length (mm)"], post["one end"], post["other end"]) == (2011, "79.6° to chord", "90.0° to chord")


def test_a_square_brace_is_sawn_to_its_toes():
    """At 3 in 4, the faces are 1400 / 0.6 apart along it, and its toes add 60 / 0.75."""
    girder = warren(3, 4, 1.5, SQUARE_TUBES, build=WELDED)
    assert {row[-1] for row in setting_out_table(girder)[1:]} == {"0"}
    brace = max(records(mark_table(girder))[:-1], key=lambda mark: mark["pieces"])
    keys = "pieces", "length (mm)", "saw length (mm)", "one end", "twist"
    assert [brace[key] for key in keys] == [6, 2500, 2414, "36.9° to chord", "180°"]


def test_an_eccentricity_steepens_and_shortens_a_brace():
    """A gap of 20 mm needs (50 + e) 1.5 = 95 mm, so e is 14 mm. The axis then rises by 2028 mm in 1500."""
    girder = warren(4, 3, 2, SQUARE_TUBES, build=WELDED)
    assert setting_out_table(girder)[-1] == ["3, 4, 5, 6, 7", "M4, M4", "gap 21", "+14"]
    brace = records(mark_table(girder))[-2]
    # 1900 / sin 53.51° + 60 / tan 53.51° = 2407.6
    assert (brace["length (mm)"], brace["saw length (mm)"], brace["one end"]) == (2500, 2408, "53.5° to chord")


def test_pinned_pieces_have_angles_but_no_saw_length():
    girder = warren(3, 4, 1.5)
    assert "saw_length (m)" not in rows_of(girder)[0] and rows_of(girder)[-1]["angle_i (deg)"] == "36.9"
    assert "allow for the connections" in cutting_notes(girder)[0]


def test_a_saw_length_over_the_stock_is_noted():
    def notes(stock):
        return " ".join(cutting_notes(warren(4, build=WELDED | {"max_piece": stock})))

    assert "over the stock" in notes(12) and "over the stock" not in notes(13)


@pytest.mark.parametrize(
    ("inches", "text"), [(118.44, "9'-10 7/16\""), (23.99, "2'-0\""), (0.5, '1/2"'), (12.25, "1'-0 1/4\""), (0, '0"')]
)
def test_feet_and_inches(inches, text):
    assert feet_and_inches(inches, 1 / 16) == text


def test_an_imperial_length_is_to_a_sixteenth():
    """The diagonal is sqrt(5² + 6.5²) ft, or 98.407 in."""
    brace = rows_of(warren(2, 10, 6.5, units={"length": "ft", "force": "kip"}))[-1]
    assert brace["feet_and_inches"] == "8'-2 7/16\"" and float(brace["length (ft)"]) == pytest.approx(98.4375 / 12)


def test_joints_are_numbered_along_the_truss():
    assert joint_names(warren(2)) == {0: 1, 3: 2, 1: 3, 4: 4, 2: 5}


def test_the_drawing_sets_out_the_joints(roof, tmp_path):
    roof.save(tmp_path / "a.dxf")
    space = ezdxf.readfile(tmp_path / "a.dxf").modelspace()
    marks = [text.dxf.text for text in space.query('TEXT[layer=="MARKS"]')]
    assert marks.count("M1") == 2 and len(marks) == 21 + 1  # with the view's name
    assert {text.dxf.text for text in space.query('TEXT[layer=="JOINTS"]')} == {"S1", *map(str, range(1, 19))}
    ticks = [line[0][0] for line in space.query('*[layer=="SPLICES"]')]
    assert sum(ticks) / 2 == pytest.approx(11.4)
    strokes = list(space.query('*[layer=="RESTRAINTS"]'))
    (diamond,) = (line for line in strokes if len(line) > 2)
    assert len(strokes) == 2 * 9 + 1 and diamond[1][0] == pytest.approx(9)
    assert "Joints 2, 3, 5, 13, 15, 18 need their own design" in own_design_notes(roof)[1]
    assert {"4, 16", "added", own_design_notes(roof)[1]} <= {text.dxf.text for text in space.query("TEXT")}


def test_the_joint_schedule_is_in_the_workbook_and_the_report(roof, tmp_path):
    roof.save(tmp_path / "a.xlsx")
    checks = records(list(openpyxl.load_workbook(tmp_path / "a.xlsx")["Welded joints"].values))
    assert [check["joint"] for check in checks] == list(range(1, 19)) and checks[0]["type"] == "bearing"
    for check in checks[1:16]:
        assert float(check["|N| / R"]) == pytest.approx(abs(check["N (kN)"]) / check["R (kN)"], abs=1e-3)
    roof.save(tmp_path / "a.html")
    headings = re.findall(r"<h2>\d+\. (.*?)</h2>", (tmp_path / "a.html").read_text("utf-8"))
    assert {"Welded joints", "Cutting list"} <= set(headings) and joint_check_table(warren(2)) == []


def test_a_members_calculation_shows_a_greater_check_beside_its_own(roof):
    rows = records(check_table(roof))
    for row, member in zip(rows, roof.members):
        assert float(row["|N| / R"]) == pytest.approx(abs(row["N (kN)"]) / row["R (kN)"], abs=1e-3)
        assert float((row["greater check"] or row["|N| / R"]).split()[0]) == pytest.approx(member.utilisation, abs=1e-3)
    assert rows[16]["greater check"].endswith("joint") and (rows[16]["from"], rows[16]["to"]) == (1, 2)


def test_a_grid_is_drawn_layer_by_layer():
    """There are 9 lower joints and 16 upper ones, where six of the eight lines of 6 m run through and are spliced."""
    upper, _, lower = views_of(double_layer_grid(3, build={"max_piece": 5}))
    assert list(lower.names) == list("123456789") and len(lower.ends) == 7 + 36 and "1500 below" in lower.name
    assert list(upper.names) == [*map(str, range(10, 26)), *(f"S{number}" for number in range(1, 7))]


def test_a_chord_runs_on_under_a_brace_that_leans_away_from_it():
    """An underslung tie leaves at 3 in 4: its toe is (30 + 50 x 0.8) / 0.6 = 117 mm out, and half the chord follows."""
    nodes, bars = (
        [[0, 1.5], [4, 1.5], [8, 1.5], [2, 0], [6, 0]],
        [[0, 1], [1, 2], [3, 4], [0, 3], [3, 1], [1, 4], [4, 2]],
    )
    tables = warren(2, 4, 1.5, SQUARE_TUBES, build=WELDED).problem.to_dict()
    tables["domain"] = {"nodes": nodes, "bars": bars, "sections": ["SHS 100x100x5"] * 3 + ["SHS 60x60x4"] * 4}
    tables |= {"support": [{"at": 0}, {"at": 2, "fix": "y"}], "load": [{"at": 1, "force": [0, -10]}]}
    marks = records(mark_table(truss.analyse(truss.Problem.from_dict(tables), time_limit=1e-9)))
    assert next(mark["saw length (mm)"] for mark in marks if mark["length (mm)"] == 4000) == 4000 + 334
