"""The page keeps and shows all that a file says, or refuses it."""

import tomllib

import pytest
from page_steps import choose, open_text, saved, type_in
from playwright.sync_api import expect

TRUSS = """
units = { length = "m", force = "kN" }
support = [{ at = [0, 0] }, { at = [8, 0] }]
design = { objective = "volume" }
group = [{ name = "tie", bars = [2], material = "S235", modulus = 2e8, compression = 0, kmod = 1, expansion = 1e-5 }]
[material]
name = "C24"
expansion = 4e-6
kmod = 0.8
[domain]
nodes = [[0, 0], [4, 3], [8, 0]]
bars = [[0, 1], [1, 2], [0, 2]]
areas = 0.01
"""
LOADS = """
moduli = [1.1e7, 1.1e7, 2e8]
materials = ["C24", "C24", "S235"]
[[load]]
temperature = 40
group = "tie"
[[load]]
at = [8, 0]
settlement = [0, "-20 mm"]
[[load]]
at = [4, 3]
force = [0, -6]
"""


@pytest.fixture
def opened(page, tmp_path):
    def opened(text):
        (tmp_path / "p.toml").write_text(text)
        page.set_input_files("#file", tmp_path / "p.toml")
        expect(page.locator("#panel")).to_contain_text("Groups with their own material: tie (S235)")
        page.wait_for_selector("body:not([data-state=solving])", timeout=120_000)
        return page

    return opened


def edit_and_download(page, edits):
    for label, text in edits.items():
        page.get_by_label(label, exact=True).fill(text)
        page.keyboard.press("Tab")
    page.wait_for_selector("body:not([data-state=solving])", timeout=120_000)
    return saved(page)


def test_materials_and_imposed_deformations_are_kept(opened):
    page = opened(TRUSS + LOADS)
    expect(page.locator("#panel")).to_contain_text("Of the group tie.")
    expect(page.locator("#stage .settlement")).to_have_text("settles 0.02 m")
    expect(page.get_by_label("Modulus", exact=True)).to_have_attribute("placeholder", "per bar")
    edits = {"load 1: Temperature change, K": "-25", "load 2: Settlement y": "-30 mm", "load 3: Force x": "1"}
    kept, written = edit_and_download(page, edits), tomllib.loads(TRUSS + LOADS)
    assert kept["load"] == [
        {"temperature": -25, "group": "tie", "case": "main"},
        {"at": [8, 0], "settlement": [0, -0.03], "case": "main"},
        {"at": [4, 3], "force": [1, -6], "case": "main"},
    ]
    assert all(kept[key] == written[key] for key in ("material", "group"))
    assert all(kept["domain"][key] == written["domain"][key] for key in ("moduli", "materials"))


def test_a_named_material_with_no_loads(opened):
    page = opened(TRUSS)
    expect(page.get_by_label("Tension limit", exact=True)).to_have_attribute("placeholder", "as C24")
    page.reload()
    expect(page.locator("#panel")).to_contain_text("None, apart from any weight")
    kept = edit_and_download(page, {"Modulus": "9 GPa"})
    assert kept["material"] == {"name": "C24", "modulus": 9e6, "expansion": 4e-6, "kmod": 0.8} and "load" not in kept
    page.get_by_role("button", name="Add load", exact=True).click()
    expect(page.get_by_label("load 1: Force y", exact=True)).to_have_value("-1")


def test_the_classic_variants_are_shown_and_kept(page):
    open_text(
        page,
        """
        domain = { size = [4, 2], grid = [5, 3], keep_out = [[[1.5, -1], [2.5, 0.5]]] }
        support = [{ at = [0, 0] }, { at = [4, 0] }]
        load = [{ at = [2, 2], force = [0, -1], transmissible = true }]
        material = { tension = 0, compression = 1 }
        design = { objective = "volume" }
        """,
    )
    expect(page.get_by_label("load 1: Transmissible")).to_be_checked()
    expect(page.locator("#legend")).to_contain_text("keep out")
    expect(page.locator("#panel")).to_contain_text("every member is a strut")
    choose(page, "Units", "m,kN")
    choose(page, "Grade", "S235")
    type_in(page, "Width", "8")
    kept = saved(page)
    assert kept["material"] == {"name": "S235", "tension": 0} and kept["load"][0]["transmissible"]
    assert kept["domain"]["keep_out"] == [[[3, -1], [5, 0.5]]]
    page.get_by_label("Fail-safe").check()
    expect(page.locator("#status")).to_contain_text("“Fail-safe” cannot be combined with transmissible loads")
    assert saved(page)["design"]["fail_safe"]
