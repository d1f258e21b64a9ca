"""The teaching tools in a built book, with no kernel."""

import re

import pytest
from playwright.sync_api import expect

from teachkit._course.book import build_book
from teachkit._course.files import course_root
from tests.browser.tools_example import write_notebook
from tools.browsing import PHONE, open_page, watch_for_faults

PAGE = "notebooks/01_tools.html"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tools")
    write_notebook(folder / "notebooks" / "01_tools.ipynb")
    (folder / "book").mkdir()
    for other in (course_root() / "book").glob("*.md"):  # they link to chapters that this book lacks
        (folder / "book" / other.name).write_text(f"# {other.stem}\n")
    return build_book(folder, folder).parent


@pytest.fixture
def chapter(page, serve, built):
    origin = serve(built)
    faults = watch_for_faults(page, origin)
    open_page(page, f"{origin}/{PAGE}")
    yield page
    assert not faults


def changes_picture(page, action):
    picture = page.locator(".tk-panels img").first
    before = picture.get_attribute("src")
    action()
    expect(picture).not_to_have_attribute("src", before)


def test_every_control_changes_the_picture_by_keyboard(chapter):
    slider = chapter.get_by_role("slider", name="persistence φ")
    first = chapter.locator(".tk-panels img").first.get_attribute("src")
    changes_picture(chapter, lambda: slider.press("ArrowRight"))
    expect(slider).to_have_attribute("aria-valuetext", "0.9")
    slider.press("ArrowLeft")
    expect(chapter.locator(".tk-panels img").first).to_have_attribute("src", first)
    changes_picture(chapter, lambda: chapter.get_by_role("combobox", name="errors").press("ArrowDown"))
    changes_picture(chapter, lambda: chapter.get_by_role("button", name="New sample").press("Enter"))


def test_an_explorer_works_from_disk(page, built):
    page.goto((built / PAGE).as_uri())
    changes_picture(page, lambda: page.get_by_role("slider").press("Home"))


def test_a_derivation_opens_one_step_at_a_time(chapter):
    card = chapter.locator(".tk-derivation").first
    lines = card.locator(".tk-maths mjx-container:visible")
    expect(lines).to_have_count(1)
    card.locator("summary").first.press("Enter")
    expect(lines).to_have_count(2)
    card.get_by_role("button", name="Next step").press("Enter")
    expect(lines).to_have_count(3)
    card.get_by_role("button", name="Show all").press("Enter")
    expect(lines).to_have_count(5)
    expect(chapter.locator("mjx-merror")).to_have_count(0)


def test_a_number_is_checked_in_the_page(chapter):
    card = chapter.locator(".tk-exercise").first
    phi = float(re.search(r"0\.\d+", card.locator("mjx-assistive-mml").first.text_content())[0])
    replies = {f"{1 / (1 - phi**2):.3g}": "Correct", f"{1 / (1 - phi):.3g}": "multiplier", "99": "Not yet"}
    for typed, reply in (replies | {"": "No answer", "x": "one number"}).items():
        card.get_by_label("Your answer").fill(typed)
        card.get_by_label("Your answer").press("Enter")
        expect(card.locator(".tk-reply:visible")).to_contain_text(reply)
    expect(card.get_by_text("Take variances")).to_be_hidden()
    card.get_by_text("Worked solution").press("Enter")
    expect(card.get_by_text("Take variances")).to_be_visible()


def test_a_choice_is_checked_in_the_page(chapter):
    card = chapter.locator(".tk-exercise").nth(1)
    for option, reply in {"AR(": "partial", "MA(": "Correct"}.items():
        card.get_by_role("radio", name=option).press("Space")
        card.get_by_role("button", name="Check").press("Enter")
        expect(card.locator(".tk-reply:visible")).to_contain_text(reply)


def test_panels_stack_on_a_phone_and_nothing_overflows(chapter):
    first, second = chapter.locator(".tk-panels img").all()
    assert first.bounding_box()["y"] == second.bounding_box()["y"]
    chapter.set_viewport_size(PHONE)
    chapter.evaluate("document.querySelectorAll('.tk-card details').forEach(part => part.open = true)")
    assert first.bounding_box()["y"] < second.bounding_box()["y"]
    assert chapter.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    for card in chapter.locator(".tk-card").all():
        assert card.evaluate("card => card.scrollWidth <= card.clientWidth")
