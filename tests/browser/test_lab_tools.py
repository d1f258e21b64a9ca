"""The teaching tools in JupyterLab, with a live kernel."""

import pytest
from playwright.sync_api import expect

from tests.browser.live_notebook import PATIENCE, running
from tests.browser.tools_example import write_notebook


@pytest.fixture(scope="module")
def lab(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("lab")
    write_notebook(folder / "work" / "tools.ipynb", "variance.check(variance.problem.answer)")
    with running(browser, folder, "tools.ipynb") as page:
        expect(page.locator(".tk-feedback")).to_have_count(2, timeout=PATIENCE)
        yield page


def test_every_control_redraws_by_keyboard(lab):
    explorer = lab.locator(".tk-explorer")
    explorer.scroll_into_view_if_needed()
    picture = explorer.locator(".tk-panels img").first
    buttons = [(explorer.get_by_role("button", name=name), "Enter") for name in ("fat-tailed", "New sample")]
    for control, key in [(explorer.get_by_role("slider"), "ArrowRight"), *buttons]:
        before = picture.get_attribute("src")
        control.press(key)
        expect(picture).not_to_have_attribute("src", before, timeout=PATIENCE)
    expect(explorer.locator(".widget-readout")).to_have_text("0.55")


def test_a_derivation_is_typeset_and_opens_one_step_at_a_time(lab):
    card = lab.locator(".tk-derivation").first
    card.scroll_into_view_if_needed()
    lines = card.locator(".tk-maths mjx-container:visible")
    expect(lines).to_have_count(1, timeout=PATIENCE)
    card.locator("summary").first.press("Enter")
    expect(lines).to_have_count(2)


def test_an_exercise_gives_its_hint_and_feedback(lab):
    card = lab.locator(".tk-exercise").first
    card.get_by_text("Hint").click()
    expect(card.get_by_text("A stationary series")).to_be_visible()
    expect(lab.locator(".tk-feedback")).to_contain_text(["No answer yet", "Correct"])


def test_a_figure_has_its_alternative_text(lab):
    expect(lab.get_by_role("img", name="A jagged line")).to_have_count(1)
