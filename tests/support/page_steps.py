"""What a user does on the page, for the tests in a browser."""

import tomllib
from pathlib import Path

from playwright.sync_api import expect


def pixel(page, x, y):
    """Where a point of the problem is on the screen, once the page has drawn itself."""
    script = """async ([x, y]) => {
        await new Promise(requestAnimationFrame);
        const { stage } = await import("/stage.js"), box = stage.element.getBoundingClientRect();
        return stage.camera.place([x, y]).map((value, axis) => value + [box.left, box.top][axis]);
    }"""
    return page.evaluate(script, [x, y])


def drag(page, start, end):
    end = pixel(page, *end)
    page.mouse.move(*pixel(page, *start))
    page.mouse.down()
    page.mouse.move(*end, steps=3)
    page.mouse.up()


def tool(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def type_in(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.keyboard.press("Tab")


def solved(page):
    expect(page.locator("body")).to_have_attribute("data-state", "done")
    return page.locator("#status").inner_text()


def download(page, kind):
    page.get_by_text("Download", exact=True).click()
    with page.expect_download() as started:
        page.locator(f"[data-kind={kind}]").click()
    return Path(started.value.path()).read_bytes()


def choose(page, label, option):
    page.get_by_label(label, exact=True).select_option(option)


def saved(page):
    """The problem file that the page downloads, as tables."""
    return tomllib.loads(download(page, "toml").decode())


def open_text(page, text):
    page.set_input_files("#file", {"name": "p.toml", "mimeType": "text/plain", "buffer": text.encode()})
