from playwright.sync_api import expect

from truss.study.explaining import SMALL
from truss.study.stepping import stepped_run, steps_page


def test_a_reader_steps_through_a_run(browser):
    page = browser.new_page()
    page.set_content(steps_page(SMALL, stepped_run(SMALL)))
    step, bar, why, _, upper, lower, _ = page.locator("#stepper dd").all()
    first = bar.inner_text(), float(upper.inner_text())
    page.get_by_role("button", name="Next").click()
    expect(step).to_contain_text("1 of")
    assert bar.inner_text() != first[0] and float(upper.inner_text()) < first[1]
    page.get_by_label("Step").press("End")
    expect(why).to_contain_text("so it ends")
    assert 8 / 1.1 <= float(lower.inner_text()) <= 8 <= float(upper.inner_text()) <= 8 * 1.1
    assert (page.locator(".support").count(), page.locator(".load").count()) == (2, 1)
    page.close()
