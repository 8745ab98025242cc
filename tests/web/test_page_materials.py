"""The page keeps and shows what it has no controls for."""

import tomllib

import pytest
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
    page.get_by_text("Download", exact=True).click()
    with page.expect_download() as started:
        page.locator("[data-kind=toml]").click()
    return tomllib.loads(started.value.path().read_text("utf-8"))


def test_materials_and_imposed_deformations_are_kept(opened):
    page = opened(TRUSS + LOADS)
    expect(page.locator("#panel")).to_contain_text("Of the group tie.")
    expect(page.locator("#stage .settlement")).to_have_text("settles 0.02 m")
    expect(page.get_by_label("Modulus", exact=True)).to_have_attribute("placeholder", "per bar")
    edits = {"load 1: Temperature change, K": "-25", "load 2: Settlement y": "-30 mm", "load 3: Force x": "1"}
    saved, written = edit_and_download(page, edits), tomllib.loads(TRUSS + LOADS)
    assert saved["load"] == [
        {"temperature": -25, "group": "tie", "case": "main"},
        {"at": [8, 0], "settlement": [0, -0.03], "case": "main"},
        {"at": [4, 3], "force": [1, -6], "case": "main"},
    ]
    assert all(saved[key] == written[key] for key in ("material", "group"))
    assert all(saved["domain"][key] == written["domain"][key] for key in ("moduli", "materials"))


def test_a_named_material_with_no_loads(opened):
    page = opened(TRUSS)
    expect(page.get_by_label("Tension limit", exact=True)).to_have_attribute("placeholder", "as C24")
    page.reload()
    expect(page.locator("#panel")).to_contain_text("None, apart from any weight")
    saved = edit_and_download(page, {"Modulus": "9 GPa"})
    assert saved["material"] == {"name": "C24", "modulus": 9e6, "expansion": 4e-6, "kmod": 0.8} and "load" not in saved
    page.get_by_role("button", name="Add load", exact=True).click()
    expect(page.get_by_label("load 1: Force y", exact=True)).to_have_value("-1")
