"""Rules, restraints, masses and prices on the page."""

import tomllib

import pytest
from page_steps import drag, pixel, saved, solved, tool, type_in
from playwright.sync_api import expect

SPAN = """
title = "Priced span"
units = { length = "m", force = "kN" }
domain = { size = [12, 2], grid = [5, 3] }
support = [{ at = [0, 0] }, { at = [12, 0], fix = "y" }]
load = [{ at = [[0, 2], [12, 2]], points = 5, per_length = [0, -5] }]
material = { modulus = 210e6, tension = 355e3, compression = 355e3, weight = 77, density = 7850 }
section = { catalogue = "CHS", code = "EN 1993", curve = "a" }
"""
PRICED = """
design = { objective = "cost", frequency = 5 }
restraint = [{ at = [[0, 2], [12, 2]], points = 5, stiffness = 400 }]
mass = [{ at = [6, 2], mass = 200 }]
cost = { per_mass = 1.5, per_piece = 35 }
build = { chords = [[[0, 2], [12, 2]]], joints = "welded", max_slenderness = 200, max_piece = 14 }
"""


@pytest.fixture
def opened(page, tmp_path):
    def opened(text):
        (tmp_path / "p.toml").write_text(text)
        page.set_input_files("#file", tmp_path / "p.toml")
        expect(page.locator("#title")).to_have_value("Priced span")
        page.wait_for_selector("body[data-state=done]", timeout=120_000)
        return page

    return opened


def test_one_rule_keeps_the_usual_others(opened):
    page = opened(SPAN + 'design = { objective = "volume" }')
    angle = page.get_by_label("Least angle", exact=True)
    type_in(page, "Stock length", "9")
    assert saved(page)["build"] == {"max_piece": 9}
    expect(angle).to_have_attribute("placeholder", "usual")

    type_in(page, "Most sections", "2")
    expect(angle).to_have_value("30")
    usual = {"chords": [[[0, 2], [12, 2]]], "clearance": 0.05}
    assert saved(page)["build"] == usual | {"min_angle": 30, "max_sections": 2, "max_piece": 9}

    type_in(page, "Least angle", "")
    expect(angle).to_have_attribute("placeholder", "none")
    assert saved(page)["build"] == usual | {"max_sections": 2, "max_piece": 9}


def test_a_priced_problem_is_solved_by_volume_and_kept(opened):
    page, written = opened(SPAN + PRICED), tomllib.loads(PRICED)
    expect(page.locator("#cautions")).to_contain_text("ignores the prices")
    for objective in ("volume", "cost"):
        page.locator("#design-objective").select_option(objective)
    kept = saved(page)
    assert {table: kept[table] for table in written} == written and kept["material"]["weight"] == 77

    type_in(page, "Height", "3")
    solved(page)
    kept = saved(page)
    assert kept["restraint"][0]["at"] == kept["build"]["chords"][0] == [[0, 3], [12, 3]]
    assert kept["mass"][0]["at"] == [6, 3]

    type_in(page, "Per mass", "")
    type_in(page, "Per piece", "")
    kept = saved(page)
    assert "cost" not in kept and kept["design"] == {"objective": "volume", "frequency": 5}


def test_restraints_are_placed_edited_and_drawn(opened):
    page = opened(SPAN + 'design = { objective = "volume" }')
    tool(page, "Restrain at the loads")
    tool(page, "Restrain at the loads")
    expect(page.locator("#stage .restraint .rigid")).to_have_count(5)
    tool(page, "Restraint")
    page.mouse.click(*pixel(page, 3, 0))
    type_in(page, "restraint 2: Spring stiffness", "0.4 kN/mm")
    drag(page, (3, 0), (6, 0))
    expect(page.locator("#legend")).to_contain_text("lateral spring")
    assert saved(page)["restraint"] == [{"at": [[0, 2], [12, 2]], "points": 5}, {"at": [6, 0], "stiffness": 400}]
    type_in(page, "restraint 2: Points", "3")
    expect(page.locator("#panel [data-item='restraint 2']")).to_contain_text("this place is a point")
    tool(page, "Remove restraint 2")
    tool(page, "Remove restraint 1")
    assert "restraint" not in saved(page)


def test_a_price_makes_the_objective_cost(opened):
    page = opened(SPAN + 'design = { objective = "volume" }')
    type_in(page, "Per mass", "2")
    type_in(page, "Per restraint", "90")
    kept = saved(page)
    assert (kept["cost"], kept["design"]) == ({"per_mass": 2, "per_restraint": 90}, {"objective": "cost"})
