"""The legend, and the page on a phone."""

from page_steps import pixel, solved, tool, type_in
from playwright.sync_api import expect

COLOURS = """([selector, properties]) => [...document.querySelectorAll(selector)]
    .flatMap((element) => properties.map((name) => getComputedStyle(element)[name]))"""


def test_every_colour_is_in_the_legend(page):
    tool(page, "Add case")
    type_in(page, "load 2: Place", "4,8")
    tool(page, "Add restraint")
    solved(page)
    drawn = page.evaluate(COLOURS, ["#stage :is(.member, .held, .dots, .domain, .load)", ["stroke"]])
    drawn += page.evaluate(COLOURS, ["#stage :is(.support, .domain)", ["fill"]])
    named = page.evaluate(COLOURS, ["#legend i", ["backgroundColor", "borderTopColor"]])
    assert len(set(drawn)) >= 8 and set(drawn) <= set(named)


def test_on_a_phone_the_truss_fills_the_width_and_a_tap_brings_the_fields(page):
    page.set_viewport_size({"width": 390, "height": 760})
    pixel(page, 0, 0)  # waits for the new size
    assert pixel(page, 8, 0)[0] - pixel(page, 0, 0)[0] > 0.88 * 390
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    field = page.get_by_label("load 1: Force y")
    expect(field).not_to_be_in_viewport()
    page.locator("#load-0-0").click()
    expect(field).to_be_in_viewport(ratio=1)
    assert pixel(page, 8, 0)[1] < field.bounding_box()["y"]
    type_in(page, "load 1: Force y", "-2")
    expect(page.locator("#status")).to_contain_text("955.0")  # four times the compliance
    tool(page, "Done")
    expect(field).not_to_be_in_viewport()
