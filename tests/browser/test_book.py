"""Every page of the built book, and its search, menu and themes."""

import re
from pathlib import PurePosixPath
from urllib.parse import unquote, urlsplit

import pytest
from axe_playwright_python.sync_playwright import Axe

from teachkit._course.files import course_root, files_in
from teachkit._course.reference import generated_pages
from tools.browsing import DESKTOP, PHONE, open_page, watch_for_faults

PAGES = [
    str(PurePosixPath(name).with_suffix(".html"))
    for name in [*files_in(course_root(), "book", "notebooks", "exercises"), *generated_pages(course_root())]
    if name.endswith((".md", ".ipynb"))
]
UNFOLD = "document.querySelectorAll('article details').forEach(details => details.open = true)"
PROSE = """() => {
    const article = document.querySelector('article').cloneNode(true);
    article.querySelectorAll('pre, code, script, style, svg, mjx-container').forEach(node => node.remove());
    return article.textContent;
}"""
PICTURES = """async slider => {
    const images = [...slider.closest('[data-tk-frames]').querySelectorAll('img')];
    await Promise.all(images.map(image => image.decode().catch(() => null)));
    return images.map(image => image.naturalWidth && image.src).join();
}"""
# A lone dollar sign before a number is money; TeX commands and delimiters are not.
RAW_TEX = re.compile(r".{0,30}(?:\\[(\[]|\\[a-zA-Z]{2,}|\$\$|\$[^\s\d$][^$\n]*(?<=\S)\$(?!\d)).{0,30}")
# MathJax shows a command that it does not know in red, and a malformed formula as an error.
TEX_ERRORS = "mjx-merror, mjx-assistive-mml mtext[mathcolor=red]"
# The theme clips the article, so what sticks out of it is lost unless a box on the way scrolls.
STICKING_OUT = """() => [...document.querySelectorAll('article *')].filter(node => {
    if (node.getBoundingClientRect().right <= innerWidth + 1) return false;
    if (node.closest('mjx-assistive-mml')) return false;
    for (let box = node.parentElement; box.tagName !== 'ARTICLE'; box = box.parentElement)
        if (getComputedStyle(box).overflowX !== 'visible') return false;
    return true;
}).map(node => node.outerHTML.slice(0, 150))"""
# axe-core takes minutes over a page's thousands of like nodes. Keep each formula's box, each kind of
# highlighted word twice, and the first rows of each table and items of each list.
THIN_OUT = """() => {
    for (const formula of document.querySelectorAll('mjx-container')) {
        const box = document.createElement('span');
        box.style = `display: inline-block; width: ${formula.firstElementChild.offsetWidth}px`;
        box.textContent = 'x';
        formula.replaceChildren(box);
    }
    const seen = {};
    for (const word of document.querySelectorAll('article pre span'))
        if ((seen[word.className] = (seen[word.className] ?? 0) + 1) > 2) word.replaceWith(word.textContent);
    document.querySelectorAll('article pre').forEach(block => block.normalize());
    document.querySelectorAll('tbody > tr:nth-child(n+3), li:nth-child(n+4)').forEach(row => row.remove());
}"""
QUICK = {"resultTypes": ["violations"], "preload": False}


@pytest.fixture
def visit(page, book_url):
    """Open a page of the book. The test then fails on any console error or outside request."""
    faults = watch_for_faults(page, book_url)
    yield lambda name: open_page(page, f"{book_url}/{name}")
    assert not faults


def dead_links(page, book_url, book_folder):
    for link in set(page.eval_on_selector_all("a[href]", "links => links.map(link => link.href)")):
        if str(link).startswith(book_url):
            parts = urlsplit(link)
            target = book_folder / unquote(parts.path).lstrip("/")
            anchor = f'id="{unquote(parts.fragment)}"' if parts.fragment else ""
            if not target.is_file() or anchor.encode() not in target.read_bytes():
                yield link


def dead_sliders(page):
    for slider in page.locator("[data-tk-frames] input[type=range]").all():
        start, seen = slider.input_value(), set()
        for key in ("Home", "End") * 25:  # the frames may still be loading
            slider.press(key)
            seen.add(slider.evaluate(PICTURES))
            if len(seen) > 1:
                break
            page.wait_for_timeout(100)
        else:
            yield slider.evaluate("slider => slider.parentElement.textContent")
        slider.fill(start)


def serious_barriers(page):
    """What axe-core finds serious or critical: everything in the light theme, and contrast in the dark."""
    for theme, options in (("light", {}), ("dark", {"runOnly": ["color-contrast", "link-in-text-block"]})):
        page.evaluate("theme => document.documentElement.dataset.theme = theme", theme)
        page.evaluate("document.getAnimations().forEach(animation => animation.finish())")
        found = Axe().run(page, options={**QUICK, **options}).response["violations"]
        for rule in found:
            if rule["impact"] in ("serious", "critical"):
                yield theme, rule["id"], [node["html"][:120] for node in rule["nodes"][:3]]


@pytest.mark.parametrize("name", PAGES)
def test_page(page, visit, book_url, book_folder, name):
    visit(name)
    page.evaluate(UNFOLD)
    assert page.locator("article h1").count() == 1
    assert not RAW_TEX.findall(page.evaluate(PROSE))
    assert not page.locator(TEX_ERRORS).all_text_contents()
    assert not list(dead_links(page, book_url, book_folder))
    # Sphinx falls back on the file's name. An explorer's panels share one description.
    assert not page.locator("article img:not([alt]), article img[alt$='.png']").count()
    assert not list(dead_sliders(page))

    page.set_viewport_size(PHONE)
    page.wait_for_timeout(400)  # the side bars slide away
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert not page.evaluate(STICKING_OUT)[:3]

    page.set_viewport_size(DESKTOP)
    page.evaluate(THIN_OUT)
    assert not list(serious_barriers(page))


def test_the_contents_list_every_page_and_no_other(page, visit, book_url):
    visit("book/welcome.html")
    links = page.eval_on_selector_all(".bd-docs-nav a", "links => links.map(link => link.href)")
    assert sorted([*links, page.url]) == sorted(f"{book_url}/{name}" for name in PAGES)


def test_the_front_door_leads_to_the_welcome_page(page, book_url):
    page.goto(f"{book_url}/index.html")
    page.wait_for_url("**/book/welcome.html")
    assert "Econometrics in Motion" in page.inner_text("article h1")


def test_search_finds_a_page(page, visit):
    visit("book/notation.html")
    page.locator(".search-button-field:visible").click()
    page.locator("input[type=search]:visible").fill("sliders lecture vote")
    page.keyboard.press("Enter")
    page.locator("#search-results a[href*='welcome.html']").first.click()
    assert "take a vote" in page.inner_text("article")


def test_the_phone_menu_opens_and_leads_to_a_page(page, visit):
    page.set_viewport_size(PHONE)
    visit("book/welcome.html")
    link = page.locator(".bd-docs-nav a[href='notation.html']")
    assert not link.is_visible()
    page.locator(".primary-toggle:visible").click()
    link.click()
    page.wait_for_url("**/notation.html")


def test_the_theme_follows_the_reader_and_the_button(page, visit):
    def brightness(selector, part):
        colour = page.eval_on_selector(selector, f"node => getComputedStyle(node).{part}")
        return sum(map(int, re.findall(r"\d+", colour)[:3])) / 3

    page.emulate_media(color_scheme="dark")
    visit("book/welcome.html")
    assert brightness("body", "backgroundColor") < 50 and brightness("article p", "color") > 190
    page.locator(".theme-switch-button:visible").click()
    assert brightness("body", "backgroundColor") > 240 and brightness("article p", "color") < 60
