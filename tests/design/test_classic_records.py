"""The check recomputes each classic variant from design.json alone, and finds what has been altered."""

import json
from dataclasses import replace

import pytest

import truss
from truss import Domain, Goal, Load, Material, Problem, Support

PINS, LIGHTEST = [Support("bottom-left"), Support("bottom-right")], Goal("volume")
PROBLEMS = {
    "moving": Problem(Domain((7, 5)), PINS, [Load("bottom", per_length=[0, -1], transmissible=True)], goal=LIGHTEST),
    "hung": Problem(Domain((5, 4)), PINS, [Load([2, 0], [0, -1])], Material(tension=1, compression=1), LIGHTEST),
    "fail-safe": truss.example("fail-safe"),
    "ordinary": replace(truss.example("fail-safe"), goal=LIGHTEST),
}


@pytest.fixture(scope="module")
def faults_after(tmp_path_factory):
    folder = tmp_path_factory.mktemp("designs")
    for name, problem in PROBLEMS.items():
        truss.optimize(problem).save(folder / f"{name}.json")

    def faults(name, alter):
        data = json.loads((folder / f"{name}.json").read_text())
        alter(data)
        (folder / "altered.json").write_text(json.dumps(data))
        return " ".join(truss.check(truss.read_design(folder / "altered.json")))

    return faults


def a_lifted_share(data):
    return next(each for each in data["placements"] if each["node"] != each["origin"])


def reverse_a_part(data):
    share = a_lifted_share(data)
    data["placements"] += [share | {"force": [0, 1]}, share | {"force": [0, -1]}]


def thin_to_the_intact_forces(data):
    member = max(data["members"], key=lambda each: each["area"] - abs(each["forces"][0]))
    member["area"] = 0.99 * member["area"]


def overlap_the_longest(data):
    """Add a member along the first half of one that passes a node."""
    nodes = data["nodes"]
    for member in data["members"]:
        i, j = member["nodes"]
        if (middle := [(a + b) / 2 for a, b in zip(nodes[i], nodes[j])]) in nodes:
            data["members"].append(member | {"nodes": [i, nodes.index(middle)], "length": member["length"] / 2})
            return


def spare_no_bar(data):
    data["certificate"]["losses"] = [[0, 0, 0]] * len(data["certificate"]["losses"])


@pytest.mark.parametrize("name", PROBLEMS)
def test_an_unaltered_record_is_sound(faults_after, name):
    assert faults_after(name, lambda data: None) == ""


@pytest.mark.parametrize(
    ("name", "alter", "says"),
    [
        ("moving", lambda data: a_lifted_share(data).update(node=0), "off its line"),
        ("moving", lambda data: a_lifted_share(data).update(force=[0, -0.01]), "add up to it"),
        ("moving", reverse_a_part, "point its way"),
        ("moving", lambda data: data.pop("placements"), "add up to it"),
        ("moving", lambda data: (share := a_lifted_share(data)).update(node=share["origin"]), "out of balance"),
        ("hung", lambda data: data["problem"]["material"].update(tension=0), "only struts are allowed"),
        ("hung", lambda data: data["problem"]["material"].update(compression=0), "only ties are allowed"),
        ("ordinary", lambda data: data["problem"]["design"].update(fail_safe=True), "cannot be spared"),
        ("fail-safe", thin_to_the_intact_forces, "cannot be spared"),
        ("fail-safe", overlap_the_longest, "lie along one another"),
        ("fail-safe", spare_no_bar, "proves a lower bound of"),
        ("fail-safe", lambda data: data["problem"]["design"].pop("fail_safe"), "certificate does not have"),
    ],
)
def test_an_altered_record_is_not(faults_after, name, alter, says):
    assert says in faults_after(name, alter)


def test_a_bound_for_fixed_loads_does_not_pass_for_transmissible_ones(faults_after):
    def free_the_load(data):
        data["problem"]["load"][0]["transmissible"] = True
        node = data["nodes"].index([2, 0])
        data["placements"] = [{"load": 0, "origin": node, "node": node, "force": [0, -1]}]

    assert "proves a lower bound of" in faults_after("hung", free_the_load)
