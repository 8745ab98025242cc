import copy
import csv
import json
from dataclasses import replace
from pathlib import Path

import pytest

import truss
from helpers import cantilever
from truss.design.storing import design_json
from truss.output.safe_saving import csv_text, write_file

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.fixture(scope="module", params=["compliance", "volume"])
def stored(request):
    hole = {"holes": [[[1.8, 1.8], [2.2, 1.8], [2.2, 2.2], [1.8, 2.2]]]}
    return json.loads(design_json(truss.optimize(cantilever(domain=hole, objective=request.param))))


def times(factor, *path):
    def alter(data):
        for key in path[:-1]:
            data = data[key]
        data[path[-1]] *= factor

    return alter


def raise_bound_and_gap(data):
    data["lower_bound"], data["certificate"]["displacements"][0][12][0] = data["value"], 5.0
    data["gap"], data["grid_lower_bound"] = 0.0, data["value"]


def across_the_hole(data):
    data["members"][0] |= {"nodes": [0, 23], "length": 32**0.5}


@pytest.mark.parametrize(
    ("alter", "says"),
    [
        (times(0.99, "members", 0, "area"), "volume of"),
        (times(1.0001, "members", 0, "area"), "volume of"),
        (times(-1, "members", 0, "area"), "area that is not positive"),
        (times(1.01, "members", 0, "forces", 0), "out of balance"),
        (times(1.01, "members", 0, "length"), "length"),
        (lambda data: data["members"].pop(), "out of balance"),
        (lambda data: data["members"].append(data["members"][0]), "twice"),
        (lambda data: data["members"][0].update(nodes=[0, 999]), "does not exist"),
        (across_the_hole, "leaves the domain"),
        (times(1.001, "lower_bound"), "lower bound"),
        (times(0.9, "lower_bound"), "lower bound"),
        (raise_bound_and_gap, "lower bound"),
        (lambda data: data["certificate"]["displacements"][0].__setitem__(0, [1, 1]), "support holds"),
        (times(4, "certificate", "weights", 0), "weights"),
        (times(0.9, "value"), "value"),
        (times(2, "reactions", 0, "forces", 0, 0), "reaction"),
        (times(2, "problem", "load", 0, "force", 1), "out of balance"),
        (times(1.1, "nodes", 7, 0), "Node 7"),
        (times(2, "candidates"), "candidate"),
    ],
)
def test_check_names_what_was_altered(cli, stored, alter, says):
    data = copy.deepcopy(stored)
    alter(data)
    Path("d.json").write_text(json.dumps(data))
    status, _, errors = cli("check d.json")
    assert status == 1 and says in errors


def test_check_passes_a_sound_design(cli, stored):
    Path("d.json").write_text(json.dumps(stored))
    status, out, _ = cli("check d.json")
    assert status == 0 and "sound" in out


def test_a_stopped_design_cannot_be_relabelled(cli):
    data = json.loads(design_json(truss.optimize(cantilever(), stop=lambda: True)))
    Path("d.json").write_text(json.dumps(data | {"status": "optimal"}))
    status, _, errors = cli("check d.json")
    assert status == 1 and "above the tolerance" in errors


@pytest.mark.parametrize(
    ("damage", "says"),
    [
        (lambda data: json.dumps(data)[:500], "cut off"),
        (lambda data: json.dumps(data | {"format": 4}), "newer release"),
        (lambda data: json.dumps(data | {"members": [{}]}), "missing"),
        (lambda data: json.dumps(data | {"nodes": "none"}), "damaged"),
        (lambda data: "[1, 2]", "not a design.json"),
    ],
)
def test_an_unreadable_design(cli, stored, damage, says):
    Path("d.json").write_text(damage(stored))
    status, _, errors = cli("check d.json")
    assert status == 2 and says in errors


every_sample = pytest.mark.parametrize(
    "path", sorted(SAMPLES.glob("format-*/*.json")), ids=lambda path: f"{path.parent.name}/{path.name}"
)


@every_sample
def test_every_released_format_opens_whole(path):
    design = truss.read_design(path)
    assert truss.check(design) == []
    problem = truss.read(path.with_suffix(".toml"))
    assert replace(design.problem, goal=problem.goal) == problem  # an analysis sets the objective to volume
    stored = json.loads(path.read_text())
    del stored["stability"]  # analysed anew, so its last digits vary between machines
    for other in stored.get("alternatives", ()):
        other["volume"] = pytest.approx(other["volume"], rel=1e-12)  # likewise
    assert json.loads(design_json(design)).items() >= stored.items()


@every_sample
def test_every_released_format_checks_and_exports(cli, path):
    assert cli("check", path)[0] == 0
    members = json.loads(path.read_text())["members"]
    for ending in ("json", "csv", "dxf", "stl", "svg", "html"):
        assert cli("export", path, f"out.{ending}")[0] == 0
    assert cli("check out.json")[0] == 0
    with Path("out.csv").open(encoding="utf-8-sig") as file:
        assert sum(len(piece["members"].split()) for piece in csv.DictReader(file)) == len(members)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    write_file(tmp_path / "a.txt", "old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(truss.ProblemError, match="No space"):
        write_file(tmp_path / "a.txt", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.txt", "old")]


def test_text_in_a_table_is_never_a_formula():
    assert csv_text([["=1+1", "a;@b", -2.5]]) == "'=1+1,a;'@b,-2.5\n"


@pytest.mark.parametrize(
    ("name", "why"),
    [
        ("snap-through", "stability on the deformed shape"),
        ("cold-formed", "strength at 10"),
        ("no-inertia", "without its least inertia"),
        ("angle-as-tube", "is an angle"),
        ("cambered-chord", "strength at 1"),
    ],
)
def test_a_wrong_verdict_of_an_older_release_opens_exports_and_is_withdrawn(cli, name, why):
    path = SAMPLES / "withdrawn" / f"{name}.json"
    stored, design = json.loads(path.read_text()), truss.read_design(path)
    del stored["stability"]
    assert stored["status"] == "passes" and json.loads(design_json(design)).items() >= stored.items()
    status, _, errors = cli("check", path)
    assert status == 1 and errors.count("Fault") == 1 and "older release passed" in errors and why in errors
    for ending in ("json", "csv", "dxf", "svg", "html"):
        status, _, errors = cli("export", path, f"out.{ending}")
        assert status == 0 and "does not pass today's checks" in errors
    assert "PASSES" not in Path("out.html").read_text("utf-8") + Path("out.dxf").read_text("utf-8")
