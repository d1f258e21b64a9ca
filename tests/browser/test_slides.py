"""Every deck, opened from disk at 1280 × 720."""

import pytest
from playwright.sync_api import expect

from teachkit._course.files import course_root
from teachkit._course.slides import build_slides
from tests.browser.test_book import RAW_TEX
from tools.browsing import watch_for_faults

CHAPTERS = sorted(path.stem for path in (course_root() / "notebooks").glob("*.ipynb"))
SMALLEST_TEXT = 13  # pixels
# Visits each slide with everything unfolded, and reports what leaves the screen or is too small to read.
SURVEY = """async smallest => {
    const faults = [];
    for (let number = 0; number < Reveal.getTotalSlides(); number++) {
        Reveal.slide(number);
        const slide = Reveal.getCurrentSlide(), content = slide.querySelector('.content');
        const folded = content.querySelectorAll('details');
        folded.forEach(details => details.open = true);
        if (folded.length) await new Promise(done => setTimeout(done, 30));
        const parts = 'h1, h2, p, li, pre, img, table, mjx-container > svg, .tk-card';
        const cut = [...slide.querySelectorAll(parts)]
            .filter(node => !node.closest('aside'))
            .map(node => node.getBoundingClientRect())
            .some(box => box.width && (box.left < 0 || box.top < 0 || box.right > 1280 || box.bottom > 720));
        const size = content.style.zoom * parseFloat(getComputedStyle(content).fontSize);
        if (cut || size < smallest) faults.push(`${number + 1}: ${cut ? 'cut off' : `${size} px`}`);
    }
    return faults;
}"""
WORDS = """() => {
    const deck = document.querySelector('.slides').cloneNode(true);
    deck.querySelectorAll('pre, code, mjx-container').forEach(node => node.remove());
    return deck.textContent;
}"""


@pytest.fixture(scope="module")
def decks(book_folder):
    return {deck.stem: deck for deck in build_slides(course_root(), book_folder.parent.parent)}


@pytest.fixture
def present(page, decks):
    faults = watch_for_faults(page, "file:")

    def open_deck(chapter):
        page.set_viewport_size({"width": 1280, "height": 720})
        page.goto(decks[chapter].as_uri())
        page.wait_for_function("window.Reveal?.isReady?.()")

    yield open_deck
    assert not faults


def go_to(page, selector):
    page.evaluate(
        "s => Reveal.slide(Reveal.getIndices(document.querySelector(s).closest('section')).h)", selector
    )
    return page.locator(selector).first


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_deck(page, present, chapter):
    present(chapter)
    assert page.evaluate("Reveal.getTotalSlides()") > 20
    assert page.evaluate(SURVEY, SMALLEST_TEXT) == []
    assert not RAW_TEX.findall(page.evaluate(WORDS))
    assert not page.locator("[data-mjx-error]").count()


def test_a_lecture(page, present):
    present("16_vector_autoregressions")
    page.keyboard.press("ArrowRight")
    page.wait_for_function("Reveal.getIndices().h === 1")
    assert "The cloud tilts the wrong way" in page.evaluate("Reveal.getSlideNotes()")

    explorer = go_to(page, ".tk-explorer")
    slide, picture = page.evaluate("Reveal.getIndices().h"), explorer.locator("img").last
    before = picture.get_attribute("src")
    explorer.locator("input").first.press("ArrowRight")
    expect(picture).not_to_have_attribute("src", before)
    assert page.evaluate("Reveal.getIndices().h") == slide

    derivation = go_to(page, ".tk-derivation")
    expect(derivation.locator(".tk-maths").last).to_be_hidden()
    derivation.get_by_role("button", name="Next step").click()
    expect(derivation.locator(".tk-maths svg").last).to_be_visible()
