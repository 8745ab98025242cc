import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import truss
from gallery import pages
from gallery.scene import LoadSymbol, Scene
from gallery.viewer import turnable_model

NASTY = "</script><script>document.title = 'run'</script>"


@pytest.fixture
def reader(browser):
    """A page with a touch screen. Any script error or request fails the test."""
    context, faults = browser.new_context(has_touch=True, viewport={"width": 500, "height": 700}), []
    page = context.new_page()
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: request.url.startswith("data:") or faults.append(request.url))
    yield page
    context.close()
    assert faults == []


def picture(page):
    return np.array(Image.open(io.BytesIO(page.locator("canvas").screenshot())).convert("RGB")).astype(int)


def test_the_nearer_bar_hides_the_farther_from_either_side(reader):
    ends = np.array([[[-1, 0, 0.3], [1, 0, 0.3]], [[0, -1, -0.3], [0, 1, -0.3]]])
    push = LoadSymbol(ends[0, :1], np.array([0.0, -1, 0]), NASTY)
    scene = Scene(ends, np.ones(2), np.array([1.0, -1]), pushes=[push], angles=(0, 0))
    reader.set_content(pages.page("Cross", turnable_model(scene, NASTY)))

    def middle_is_orange():
        red, _, blue = (pixels := picture(reader))[len(pixels) // 2, pixels.shape[1] // 2]
        return red > blue

    assert middle_is_orange() and reader.title() == "Cross"
    reader.locator("canvas").focus()
    for _ in range(36):
        reader.keyboard.press("ArrowLeft")
    expect(reader.locator("output")).to_have_text("--camera=-180,0")
    assert not middle_is_orange()


def test_the_report_has_a_model_that_mouse_and_fingers_turn(reader, tmp_path):
    truss.optimize(replace(truss.example("tower"), title=NASTY)).save(tmp_path / "a.html")
    reader.set_content((tmp_path / "a.html").read_text("utf-8"))
    canvas, view = reader.locator("canvas"), reader.locator("output")
    ink, box = (picture(reader).min(axis=2) < 150).sum(), canvas.bounding_box()
    x, y = box["x"] + 200, box["y"] + 200
    reader.mouse.move(x, y)
    reader.mouse.down()
    reader.mouse.move(x + 50, y + 25)
    reader.mouse.up()
    expect(view).to_have_text("--camera=13,31")

    def touch(*moves):
        screen = reader.context.new_cdp_session(reader)
        for kind, fingers in zip(("touchStart", "touchMove", "touchEnd"), (*moves, ())):
            points = [{"x": x + across, "y": y, "id": k} for k, across in enumerate(fingers)]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    touch([0], [-100])
    expect(view).to_have_text("--camera=53,31")
    canvas.press("Home")
    expect(view).to_have_text("--camera=33,21")
    touch([-100, 100], [-50, 50])
    assert 0 < (picture(reader).min(axis=2) < 150).sum() < ink / 2 and reader.title() == NASTY
    reader.emulate_media(media="print")
    expect(canvas).to_be_hidden()
