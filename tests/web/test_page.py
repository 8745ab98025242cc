"""The page, in a real browser."""

import json
import re
from dataclasses import replace
from pathlib import Path

import ezdxf
import pytest
from page_steps import choose, download, drag, pixel, solved, tool, type_in
from playwright.sync_api import expect

import truss


def test_a_drawn_problem_downloads_and_solves_to_the_same_value(page, cli):
    assert "238.752" in solved(page)
    tool(page, "Outline")
    for corner in [(0, 0), (8, 0), (8, 4), (4, 8), (0, 8), (0, 0)]:
        page.mouse.click(*pixel(page, *corner))
    tool(page, "Hole")
    drag(page, (3, 2), (5, 4))
    drag(page, (8, -0.8), (8, 1.2))  # by the arrow
    tool(page, "Support")
    page.mouse.click(*pixel(page, 2, 0))
    tool(page, "Add case")
    type_in(page, "load 2: Place", "4,8")
    type_in(page, "load 2: Force x", "2")
    shown = solved(page)

    Path("p.toml").write_bytes(download(page, "toml"))
    problem = truss.read("p.toml")
    assert problem.domain.outline == ((0, 0), (8, 0), (8, 4), (4, 8), (0, 8))
    assert problem.domain.holes == (((3, 2), (5, 2), (5, 4), (3, 4)),)
    assert ([load.at for load in problem.loads], problem.supports[1].at) == ([(8, 2), (4, 8)], (2, 0))
    value = json.loads(cli("design p.toml --json --no-figures")[1])["value"]
    assert f"{value:.6g}" in shown and json.loads(download(page, "json"))["value"] == pytest.approx(value)


def test_every_export(page):
    marks = {
        "png": b"PNG",
        "svg": b"<svg",
        "pdf": b"%PDF",
        "csv": b"mark,",
        "dxf": b"SECTION",
        "stl": b"truss",
        "html": b"doctype",
    }
    assert [kind for kind, mark in marks.items() if mark not in download(page, kind)[:400]] == []


def test_keys_undo_and_reload(page):
    page.locator("#load-0-0").focus()
    page.keyboard.press("ArrowUp")
    expect(page.get_by_label("load 1: Place")).to_have_value("8,1")
    moved = solved(page)
    page.keyboard.press("Control+z")
    expect(page.locator("#status")).to_contain_text("238.752")
    tool(page, "Redo")
    page.reload()
    assert solved(page) == moved and "238.752" not in moved


def test_cancelling_and_editing_during_a_run(page):
    type_in(page, "Nodes in x", "70")
    type_in(page, "Nodes in y", "70")
    expect(page.locator("#status")).to_contain_text("Step")
    tool(page, "Cancel")
    expect(page.locator("#status")).to_have_text("Cancelled.")
    tool(page, "Solve")
    type_in(page, "Nodes in x", "9")
    type_in(page, "Nodes in y", "9")
    assert "238.752" in solved(page)


def test_errors_stand_beside_their_cause_and_text_stays_text(page):
    nasty = "<img src=x onerror=alert(1)>"
    type_in(page, "load 1: Place", "14,0")
    expect(page.locator(".entry", has=page.get_by_label("load 1: Place"))).to_contain_text("outside the domain")
    type_in(page, "load 1: Place", "8,0")
    type_in(page, "load 1: Case", nasty)
    type_in(page, "support 1: Place", "0,0")
    expect(page.get_by_role("group", name="Supports", exact=True)).to_contain_text(
        f'"{nasty}": the structure can rotate'
    )
    assert page.locator("img").count() == 1
    type_in(page, "support 1: Place", "left")
    assert "238.752" in solved(page)


def test_hover_replay_and_switches(page):
    page.mouse.move(*pixel(page, 5, 0))
    expect(page.locator("#tip")).to_have_text(re.compile(r"Force -0\.3333\s+Area 0\.01525"))
    page.get_by_label("Replay").fill("3")
    expect(page.locator("#status")).to_contain_text("Step")
    assert sum(path.get_attribute("d").count("M") for path in page.locator(".member").all()) > 100
    page.get_by_label("Simplify", exact=True).check()
    type_in(page, "Loss allowed, in percent", "5")
    assert "adapted" in solved(page) and page.locator(".member").count() < 10
    page.get_by_label("Move the joints").check()
    page.get_by_label("Deflected").check()
    expect(page.locator("#status")).to_contain_text(re.compile("local optimum.*displacements"))


def test_the_challenge(page):
    tool(page, "Challenge")
    drag(page, (0, 0), (8, 0))
    expect(page.locator("#verdict")).to_contain_text("collapses")
    drag(page, (0, 8), (8, 0))
    # Two bars have psi = 8 + 16, against the optimum's 590/27.
    expect(page.locator("#score")).to_have_text(f"Score {100 * (590 / 27 / 24) ** 2:.1f}%")


def test_a_3d_example_turns_but_is_not_edited(page):
    page.get_by_label("Open an example").select_option("tower")
    assert "Worst compliance" in solved(page)
    expect(page.get_by_label("load 1: Place")).to_be_disabled()
    before = page.locator(".edge").first.get_attribute("d")
    page.locator("#stage").press("ArrowLeft")
    expect(page.locator(".edge").first).not_to_have_attribute("d", before)


def test_opening_a_file(page, tmp_path):
    (tmp_path / "bad.toml").write_text("[domian]")
    page.locator("#file").set_input_files(tmp_path / "bad.toml")
    expect(page.locator("#file-error")).to_contain_text('Did you mean "domain"')
    truss.optimize(truss.example("ten-bar")).save(tmp_path / "design.json")
    page.locator("#file").set_input_files(tmp_path / "design.json")
    expect(page.locator("#status")).to_contain_text("15840 in³")


def test_a_roof_from_sketch_to_report(page):
    for label, text in {"Width": "12", "Height": "3", "Nodes in x": "7", "Nodes in y": "4"}.items():
        type_in(page, label, text)
    tool(page, "Remove support 1")
    tool(page, "Outline")
    for corner in [(0, 0), (12, 0), (12, 1), (6, 3), (0, 1), (0, 0)]:
        page.mouse.click(*pixel(page, *corner))
    for corner in [(0, 0), (12, 0)]:
        tool(page, "Support")
        page.mouse.click(*pixel(page, *corner))
    choose(page, "support 2: Kind", "y")
    choose(page, "Units", "m,kN")
    tool(page, "Add load")
    for load, place in (("load 1", "0,1..6,3"), ("load 2", "6,3..12,1")):
        type_in(page, f"{load}: Place", place)
        choose(page, f"{load}: Given as", "per_length")
        for label, text in {"Load y": "-8 kN/m", "Points": "4", "Case": "snow"}.items():
            type_in(page, f"{load}: {label}", text)
        page.get_by_label(f"{load}: On plan").check()
    for number, factors in ((1, "1.5 snow"), (2, "snow")):
        tool(page, "Add combination")
        type_in(page, f"combination {number}: Factors", factors)
    type_in(page, "combination 2: Deflection limit", "48 mm")
    for label, text in {"Modulus": "210 GPa", "Tension limit": "355 MPa", "Compression limit": "355 MPa"}.items():
        type_in(page, label, text)
    page.locator("#section-catalogue").select_option("CHS")
    page.locator("#section-code").select_option("EN 1993")
    page.locator("#effort").select_option("0.1")
    solved(page)
    expect(page.locator("#cautions")).to_contain_text("chooses its areas freely")
    expect(page.locator("#stage .load text")).to_have_text(["72 kN in all"] * 2)

    tool(page, "Make it buildable")
    expect(page.locator("#status")).to_contain_text("PASSES")
    best = json.loads(download(page, "json"))
    assert sum(reaction["forces"][0][1] for reaction in best["reactions"]) == pytest.approx(1.5 * 8 * 12)
    report = download(page, "html").decode()
    assert all(
        text in report for text in ("EN 1993-1-1", best["members"][0]["section"], "48 mm", "What is not checked")
    )
    assert download(page, "drawing").startswith(b"%PDF")
    page.locator("#alternative").select_option(index=1)
    assert json.loads(download(page, "json"))["volume"] == best["alternatives"][0]["volume"]


def test_a_drawn_truss_is_analysed(page):
    for label, text in {"Tension limit": "1", "Compression limit": "1"}.items():
        type_in(page, label, text)
    tool(page, "Challenge")
    page.locator("#my-bars").fill("0,0..8,0\n0,8..8,0")
    page.locator("#my-section").fill("1")
    page.keyboard.press("Tab")
    tool(page, "Analyse my truss")
    expect(page.locator("#status")).to_contain_text("FAILS, at 141%")


def test_drawings_and_tables_are_uploaded(page, tmp_path):
    drawing = ezdxf.new()
    drawing.modelspace().add_lwpolyline([(0, 0), (8, 0), (4, 3)], close=True)
    drawing.saveas(tmp_path / "gable.dxf")
    page.set_input_files("#file", tmp_path / "gable.dxf")
    expect(page.get_by_label("Width", exact=True)).to_have_value("8")
    expect(page.locator("#cautions")).to_contain_text("placeholders")
    solved(page)

    files = {
        "n.csv": "x,y\n0,0\n4,3\n8,0",
        "b.csv": "from,to,area\n0,1,2\n1,2,2",
        "p.toml": 'domain = {nodes = "tables/n.csv", bars = "b.csv"}\nsupport = [{at = 0}, {at = 2}]\n'
        "load = [{at = 1, force = [0, -6]}]\nmaterial = {tension = 5, compression = 5}",
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    page.set_input_files("#file", tmp_path / "p.toml")
    expect(page.locator("#file-error")).to_contain_text("choose that one too")
    page.set_input_files("#file", [tmp_path / name for name in files])
    tool(page, "Analyse")
    expect(page.locator("#status")).to_contain_text("PASSES if held laterally at all 3 joints, at 50%")


def test_a_link_carries_the_problem(page, browser):
    type_in(page, "load 1: Place", "8,4")
    shown = solved(page)
    tool(page, "Copy link")
    link, other = page.locator("#file-note a").get_attribute("href"), browser.new_page()
    other.goto(link)
    expect(other.locator("#status")).to_have_text(shown)
    other.goto(link[:-12])
    expect(other.locator("#file-error")).to_contain_text("cut off")
    other.close()


def test_only_the_loads_that_act_are_drawn(page):
    tool(page, "Add case")
    solved(page)
    expect(page.locator("#stage .load")).to_have_count(1)
    type_in(page, "load 2: Place", "0,8..8,8")
    type_in(page, "load 2: Points", "3")
    expect(page.locator("#stage .load > g")).to_have_count(3)


def test_the_report_fits_the_width_of_a4(browser, tmp_path):
    problem = truss.example("girder")
    long_names = [
        replace(each, name=f"{each.name}_with_a_very_long_name_that_has_no_spaces") for each in problem.combinations
    ]
    truss.analyse(replace(problem, combinations=long_names)).save(tmp_path / "a.html")
    page = browser.new_page(viewport={"width": round((210 - 32) / 25.4 * 96), "height": 900})
    page.emulate_media(media="print")
    page.goto((tmp_path / "a.html").as_uri())
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.close()
