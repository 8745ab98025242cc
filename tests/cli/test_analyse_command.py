import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest

import truss
from truss.output.answer import summary_rows

# A king post under 12 kN: the rafters carry -10 kN, the ties 8 kN, and the post all of the load.
KING_POST = """
support = [{ at = "A" }, { at = "C", fix = "y" }]
load = [{ at = "B", force = [0, -12] }]
units = { length = "m", force = "kN" }
material = { modulus = "200 GPa", tension = "100 MPa", compression = "100 MPa", density = "8000 kg/m^3" }
[domain]
node_ids = ["A", "B", "C", "D"]
nodes = [[0, 0], [4, 0], [8, 0], [4, 3]]
bars = [["A", "B"], ["B", "C"], ["A", "D"], ["C", "D"], ["B", "D"]]
areas = ["200 mm^2", "200 mm^2", "200 mm^2", "200 mm^2", "200 mm^2"]
"""


def table(name):
    return list(csv.DictReader(Path("truss-out", name).read_text("utf-8-sig").splitlines()))


def run(cli, text, *flags):
    Path("p.toml").write_text(text)
    return cli("analyse p.toml", *flags)


def test_a_truss_that_passes(cli):
    status, out, _ = run(cli, KING_POST)
    assert status == 0 and "PASSES if held laterally at the 3 ends of its struts; strength governs, at 60%" in out
    assert "mass 33.6 kg" in out and "connections, bending, fatigue and fire" in out
    assert "the buckling of 2 struts" in out
    assert [float(row["stress (MPa)"]) for row in table("members.csv")] == pytest.approx([40, 40, -50, -50, 60])
    assert [(row["node"], float(row["force y (kN)"])) for row in table("reactions.csv")] == [("A", 6), ("C", 6)]
    # By virtual work, the sum of N^2 L over P E A.
    joints = {row["node"]: row for row in table("movements.csv")}
    assert float(joints["B"]["movement y (mm)"]) == pytest.approx(-(64 * 8 + 100 * 10 + 144 * 3) / 12 / 40)
    assert [name for name, row in joints.items() if row["hold out of plane"] == "yes"] == ["A", "C", "D"]
    assert Path("truss-out/utilisation.png").exists() and cli("check truss-out")[0] == 0
    for ending in ("html", "dxf", "csv", "svg"):
        assert cli(f"export truss-out out.{ending}")[0] == 0


def test_the_bound_is_below_the_fully_stressed_truss_and_the_check_recomputes_it(cli):
    assert "yours weighs" in run(cli, KING_POST, "--no-figures")[1]
    data = json.loads(Path("truss-out/design.json").read_text())
    assert 0.5 < data["lower_bound"] / ((8 * 8 + 10 * 10 + 12 * 3) / 100e3) <= 1 + 1e-9
    higher = 1.1 * data["lower_bound"]
    altered = data | {"lower_bound": higher, "grid_lower_bound": higher, "gap": data["value"] / higher - 1}
    Path("d.json").write_text(json.dumps(altered))
    assert "The certificate proves" in cli("check d.json")[2]


@pytest.mark.parametrize(
    ("more", "says"),
    [('[section]\nshape = "rod"', "FAILS: strength"), ('[design]\ndeflection = "3 mm"', "FAILS: deflection at 135.0%")],
)
def test_a_truss_that_fails_cannot_be_relabelled(cli, more, says):
    status, out, _ = run(cli, KING_POST + more, "--no-figures")
    assert status == 1 and says in out and cli("check truss-out")[0] == 0
    Path("d.json").write_text(
        Path("truss-out/design.json").read_text().replace('"status": "fails"', '"status": "passes"')
    )
    assert "shows that it fails" in cli("check d.json")[2]


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        (', ["B", "D"]]', ', ["A", "C"]]', "1 mechanism; the joint at node B (4, 0) can move along (0, -1)"),
        ('{ at = "A" }', '{ at = "A", fix = "y" }', "its supports let it move as a whole"),
    ],
)
def test_a_mechanism_is_described_and_drawn_but_never_solved(cli, old, new, says):
    status, out, errors = run(cli, KING_POST.replace(old, new))
    assert (status, out) == (1, "") and says in errors.replace("-0,", "0,")
    assert [path.name for path in Path("truss-out").iterdir()] == ["mechanism.png"]


def test_us_units_and_named_ones(cli):
    run(cli, KING_POST.replace('"m", force = "kN" }', '"ft", force = "kip", area = "cm^2" }'), "--no-figures")
    assert {"area (cm²)", "stress (ksi)"} <= set(table("members.csv")[0])
    assert "movement y (in)" in table("movements.csv")[0]
    assert truss.read_design("truss-out").mass == pytest.approx(21 * 0.3048 * 200e-6 * 8000 / 0.45359237)


def test_sections_from_the_users_catalogue(cli):
    Path("tubes.csv").write_text("Designation;D (mm);t (mm);Mass (kg/m)\nsmall;48,3;3,2;3,56\nlarge;60,3;4;5,55\n")
    text = KING_POST.replace("areas = [", 'sections = ["small", "small", "large", "large", "Small"]\n# ')
    status, out, _ = run(cli, text + '[section]\ncatalogue = "tubes.csv"', "--no-figures")
    assert status == 0 and "2 of large, 3 of small" in out and '"Mass (kg/m)"' in out
    assert float(table("members.csv")[0]["area (mm²)"]) == pytest.approx(453.4, abs=0.1)
    Path("tubes.csv").unlink()
    assert cli("check truss-out")[0] == 0
    assert (
        'bar 2: the catalogue has no section "huge"'
        in run(
            cli, text.replace('"small"', '"CHS 48.3x3.2"').replace("large", "huge") + '[section]\ncatalogue = "CHS"'
        )[2]
    )


def test_a_design_is_analysed_as_it_stands(cli):
    design = truss.optimize(truss.example("crane"))
    design.save("d.json")
    assert cli("analyse d.json --no-figures")[0] == 1
    assert [m.area for m in truss.read_design("truss-out").members] == [m.area for m in design.members]


def test_an_optimum_tells_the_elastic_truth(cli):
    cli("design --no-figures", Path(__file__).parents[1] / "samples" / "format-1" / "several-cases.toml")
    design, rows = truss.read_design("truss-out"), table("members.csv")
    for member, row in zip(design.members, rows):
        moves = design.displacements[:, member.nodes[1]] - design.displacements[:, member.nodes[0]]
        along = (design.nodes[member.nodes[1]] - design.nodes[member.nodes[0]]) / member.length**2
        elastic = 210e6 * member.area * moves @ along
        assert [float(row[f"force {case} (kN)"]) for case in design.cases] == pytest.approx(elastic, abs=1e-6)
        assert [float(row[f"plastic force {case} (kN)"]) for case in design.cases] == pytest.approx(member.forces)
        assert member.utilisation >= max(elastic.max() / 355e3, -elastic.min() / 200e3) / member.area * (1 - 1e-9)


def test_a_plain_design_names_the_command_that_meets_a_missed_limit():
    problem = truss.example("bridge")
    rows = dict(summary_rows(truss.optimize(replace(problem, goal=replace(problem.goal, deflection="1 mm")))))
    assert rows["Limit"].startswith("MISSED") and "--buildable" in rows["Limit"]


def test_a_domain_without_bars_is_sent_to_design(cli):
    status, _, errors = run(cli, 'domain.grid = [3, 3]\nload = { at = "top", force = [0, -1] }')
    assert status == 2 and "use truss design" in errors


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (KING_POST + '[section]\nshape = "rod"\ngamma = 0.9', "0.9 raises them"),
        (KING_POST.replace('"200 GPa"', "200") + '[section]\nshape = "rod"', "modulus is read as 0.2 MPa"),
        (KING_POST.replace('["B", "D"]', '["B", "D"], ["D", "B"]').replace("areas = [", "areas = [1, "), "repeats"),
        (KING_POST + '[design]\ndeflection = "L/250"', "Give the length"),
        (KING_POST.replace('at = "B"', 'at = ["A", "B", "C"]'), "an entry for each"),
        (KING_POST.replace(', ["B", "D"]', "").replace('["200 mm^2", ', "["), "node B (4, 0) can move"),
        (
            KING_POST.replace("-12] }", '-12] }, { at = "D", force = [1, 0], case = "wind" }')
            + "[[combination]]\nfactors = { main = 1 }\n[[combination]]\nfactors = { wind = 1 }\ndeflection = 1",
            '"wind" is only in combinations that limit movement',
        ),
    ],
)
def test_a_likely_slip_is_named(cli, text, says):
    assert says in " ".join("".join(run(cli, text, "--no-figures")[1:]).split())


def test_an_earlier_runs_files_are_named_and_kept(cli):
    run(cli, KING_POST)
    assert "also holds truss.png, utilisation.png" in run(cli, KING_POST, "--no-figures")[1]
    assert Path("truss-out/truss.png").exists()


@pytest.mark.parametrize(
    ("catalogue", "says"),
    [
        ("name,area (mm^2),rx (mm),ry (mm)\nL,200,30,10", "reaches its Euler load at 0.158 times"),
        ("name,A（mm2）,I（mm4）\nL,200,20000", "reaches its Euler load at 0.158 times"),
        ("name,area,inertia\nL,2e-4,2e-8", 'no unit is given for "area", "inertia"'),
    ],
)
def test_catalogues_as_they_are_written(cli, catalogue, says):
    Path("c.csv").write_text(catalogue, "utf-8")
    text = KING_POST + 'sections = ["L", "L", "L", "L", "L"]\n[section]\ncatalogue = "c.csv"'
    assert says in " ".join(run(cli, text, "--no-figures")[1].split())
