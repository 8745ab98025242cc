"""From New to a buildable truss, and what the page keeps on the way."""

import json

import pytest
from page_steps import choose, download, saved, solved, tool, type_in
from playwright.sync_api import expect

import truss


def new(page, shape, span, depth):
    tool(page, "New…")
    page.get_by_label("Start from").select_option(shape)
    page.locator("#new-width").fill(str(span))
    page.locator("#new-height").fill(str(depth))
    tool(page, "Create")


def test_an_edited_example_loses_its_title(page):
    assert saved(page)["title"].startswith("Square cantilever")
    type_in(page, "load 1: Place", "8,4")
    solved(page)
    assert b"Square cantilever" not in download(page, "toml") + download(page, "json")
    tool(page, "Undo")
    expect(page.locator("#title")).not_to_be_empty()
    type_in(page, "Shown on downloads", "Mine")
    type_in(page, "load 1: Place", "8,4")
    assert saved(page)["title"] == "Mine"


def test_a_new_title_is_downloaded_without_solving_again(page, tmp_path):
    before = json.loads(download(page, "json"))
    type_in(page, "Shown on downloads", "Barn & <loft> #2")
    (tmp_path / "design.json").write_bytes(download(page, "json"))
    after = truss.read_design(tmp_path / "design.json")
    assert (after.problem.title, after.seconds) == ("Barn & <loft> #2", before["seconds"]) and not truss.check(after)


def test_new_with_a_named_material_and_its_weight(page):
    new(page, "cantilever", 1, 4)
    solved(page)
    assert "title" not in saved(page)

    def lifted():
        solved(page)
        design = json.loads(download(page, "json"))
        return sum(reaction["forces"][0][1] for reaction in design["reactions"]), design["volume"]

    force, volume = lifted()
    assert force - 10 == pytest.approx(7850 * 9.80665e-3 * volume, rel=1e-3)
    page.get_by_label("Self-weight").uncheck()
    # Two bars at 45 degrees, of volume 2 P L / f.
    assert lifted() == pytest.approx((10, 2 * 10 * 1 / 355e3))
    choose(page, "Grade", "C24")
    assert saved(page)["section"]["code"] == "EN 1995"


def test_a_search_first_asks_for_units_and_a_material(page):
    asked = []
    page.route("**/api/solve", lambda route: asked.append(route.request.post_data_json) or route.abort())
    tool(page, "Make it buildable")
    expect(page.locator("#ask-meaning")).to_contain_text("8 by 8 m")
    tool(page, "Close")
    tool(page, "Make it buildable")
    page.locator("#ask-units").select_option("ft,kip")
    page.locator("#ask-grade").select_option("A36")
    tool(page, "Start the search")
    expect(page.locator("#status")).to_contain_text("does not answer")
    [request] = asked
    assert request["job"] == "buildable"
    assert {key: request["problem"][key] for key in ("units", "material", "section")} == {
        "units": {"length": "ft", "force": "kip"},
        "material": {"name": "A36"},
        "section": {"catalogue": "HSS round", "code": "AISC 360"},
    }


def test_the_slider_limits_the_members_and_a_reload_keeps_the_result(page):
    page.get_by_label("Slider for the most members").press("Home")
    expect(page.get_by_label("Members, at most")).to_have_value("2")
    assert "2 members" in solved(page)
    before = download(page, "json")
    page.reload()
    solved(page)
    assert download(page, "json") == before  # which holds the run's time, so it was not solved again
    page.get_by_label("Slider for the most members").press("End")
    expect(page.locator("#status")).to_contain_text("238.752")


def test_a_steel_roof_is_drawn_during_its_search_and_kept(page):
    new(page, "roof", 12, 3)
    page.locator("#effort").select_option("3")
    solved(page)
    tool(page, "Make it buildable")
    expect(page.locator("#status")).to_contain_text("The best so far", timeout=400_000)
    expect(page.locator(".truss:not(.stale) .member.compression").first).to_be_attached()
    tool(page, "Stop and keep this")
    assert "PASSES" in (shown := solved(page))
    before = download(page, "json")
    page.reload()
    assert solved(page) == shown and download(page, "json") == before
    type_in(page, "Shown on downloads", "Barn roof")
    assert solved(page) == shown and b"Barn roof" in download(page, "html")
    assert json.loads(download(page, "json"))["alternatives"] == json.loads(before)["alternatives"]
    assert download(page, "drawing").startswith(b"%PDF")
