import json
from pathlib import Path

import pytest

import truss

SAMPLES = Path(__file__).parents[1] / "samples"


def stored(folder="truss-out"):
    data = json.loads(Path(folder, "design.json").read_text())
    del data["seconds"]
    return data


@pytest.mark.slow
def test_running_a_design_again_repeats_its_steps(cli):
    assert cli("design --grid 7x5 --load right-middle:0,-1 --simplify 3 --refine --no-figures --out first")[0] == 0
    assert cli("design first/design.json --no-figures")[0] == 0
    assert stored() == stored("first") and stored()["steps"] == {"simplify": 3, "refine": True}
    assert cli("design first/design.json --no-figures --simplify 1 --without refine")[0] == 0
    assert stored()["steps"] == {"simplify": 1}


@pytest.mark.slow
def test_a_format_1_design_is_repeated_with_the_steps_that_it_lists(cli):
    assert cli("design --no-figures", SAMPLES / "format-1" / "adapted.json")[0] == 0
    assert [change["step"] for change in stored()["changes"]] == ["solve", "simplify", "refine", "buckling", "brace"]


def test_a_format_1_design_is_solved_again_by_todays_rules(cli):
    path = SAMPLES / "format-1" / "sloping-load.json"
    assert "solve the problem again" in cli("check", path)[1]
    assert "solve the problem again" in cli("check", path.with_stem("rounded-nodes"))[1]
    assert "solve the problem again" not in cli("check", path.with_stem("own-nodes"))[1]
    assert cli("design --no-figures", path)[0] == 0
    assert stored()["format"] == 3 and len(stored()["nodes"]) == len(truss.read_design(path).nodes) + 4


def test_a_flag_removes_a_key(cli):
    Path("p.toml").write_text(
        'domain.grid = [3, 3]\nsupport.at = "left"\nload = {at = "bottom-right", force = [0, -1]}\n'
        'Material.Weight = 0.01\ndesign.objective = "volume"'
    )
    status, _, errors = cli("design p.toml --objective compliance")
    assert status == 2 and "--without weight" in errors
    assert cli("design p.toml --objective compliance --without weight --no-figures")[0] == 0
    assert stored()["value"] == pytest.approx(18)
    assert 'Did you mean "weight"' in cli("design p.toml --without wieght")[2]


@pytest.mark.parametrize(
    ("flags", "example"),
    [
        ("--grid 9x9 --load 8,0:sideways", "8,0:0,-10"),
        ("--grid 9 9", "--grid 9x9"),
        ("--grid 9x9 --size 2 1", "--size 2x1"),
    ],
)
def test_a_wrong_form_gets_an_example(cli, flags, example):
    status, _, errors = cli(f"design {flags}")
    assert status == 2 and example in errors


def test_the_summary_states_supports_loads_and_reactions(cli):
    _, out, _ = cli("design --no-figures --grid 5x3 --units m,kN --support 0,0 --support 4,0:y --load 0,2..2,2:0,-8")
    assert "held along y at (4, 0)" in out and "(0, -8) kN in all on (0, 2) to (2, 2), 3 nodes" in out
    assert "(0, 6) kN at (0, 0); (0, 2) kN at (4, 0)" in out
