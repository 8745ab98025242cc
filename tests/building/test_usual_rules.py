"""Which rules are in force, and what the user is told of those that a [build] table switches off."""

import tomllib

import pytest

from truss import Problem
from truss.design.buildable import buildable_ground

SPAN = {
    "units": {"length": "m", "force": "kN"},
    "domain": {"size": [12, 2], "grid": [5, 3]},
    "support": [{"at": [0, 0]}, {"at": [12, 0], "fix": "y"}],
    "load": [{"at": [[0, 2], [12, 2]], "points": 5, "per_length": [0, -5]}],
    "material": {"name": "S355"},
    "section": {"catalogue": "CHS"},
    "design": {"objective": "volume"},
}
USUAL = {"chords": [[[0, 2], [12, 2]]], "min_angle": 30, "clearance": 0.05, "max_sections": 4}
PRICED = {"design": {"objective": "cost"}, "cost": {"per_mass": 1, "per_section": 60}}


def rules_and_advice(tables):
    """The stored rules, and the keys that a caution says to add. The stored problem must give the same rules."""
    problem = buildable_ground(Problem.from_dict(SPAN | tables)).problem
    assert buildable_ground(Problem.from_dict(problem.to_dict())).problem.build == problem.build
    advice = "".join(text.partition("To keep them, add: ")[2] for _, text in problem.notes)
    return problem.to_dict()["build"], tomllib.loads(advice.replace("; ", "\n"))


def test_the_caution_gives_the_keys_that_bring_the_usual_rules_back():
    rules, advice = rules_and_advice({"build": {"max_members": 20, "min_angle": 25}})
    assert rules == {"max_members": 20, "min_angle": 25}
    assert advice == {key: USUAL[key] for key in ("chords", "clearance", "max_sections")}
    assert rules_and_advice({"build": rules | advice}) == (rules | advice, {})


@pytest.mark.parametrize("build", [{"joints": "welded"}, {"max_piece": 9, "max_slenderness": 180}])
def test_saying_how_it_is_made_keeps_the_usual_rules(build):
    assert rules_and_advice({"build": build}) == (USUAL | build, {})


def test_an_empty_table_switches_them_all_off():
    rules, advice = rules_and_advice({"build": {}})
    assert not any(rules.values()) and advice == USUAL


def test_a_rule_set_to_zero_is_not_queried():
    assert rules_and_advice({"build": USUAL | {"min_angle": 0, "clearance": 0}})[1] == {}


def test_a_price_on_sections_replaces_their_limit_only_where_cost_is_the_objective():
    assert "max_sections" not in rules_and_advice(PRICED)[0]
    assert "max_sections" not in rules_and_advice(PRICED | {"build": {"mirror": "x"}})[1]
    assert rules_and_advice({"cost": PRICED["cost"]})[0] == USUAL
