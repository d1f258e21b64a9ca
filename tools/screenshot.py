"""Photograph a page of the built book in screen-high slices. See docs/book.md."""

import argparse
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Page

from tools.browsing import DESKTOP, PHONE, chromium, open_page, served, watch_for_faults

OVERLAP = 90  # pixels; more than the bar that stays at the top of the screen


def slices(page: Page) -> Iterator[str]:
    """Scroll down the page, naming each screen."""
    step, number = page.evaluate("innerHeight") - OVERLAP, 0
    while number == 0 or number * step + OVERLAP < page.evaluate("document.documentElement.scrollHeight"):
        page.evaluate("top => scrollTo({top, behavior: 'instant'})", number * step)
        number += 1
        yield f"{number:02}"


def slider_ends(page: Page) -> Iterator[str]:
    """Move each slider to both ends and back, naming each position."""
    for number, slider in enumerate(page.locator("article input[type=range]:visible").all(), start=1):
        slider.evaluate("slider => slider.scrollIntoView({block: 'center', behavior: 'instant'})")
        start = slider.input_value()
        for key, end in (("Home", "low"), ("End", "high")):
            slider.press(key)
            yield f"slider{number}-{end}"
        slider.fill(start)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("page", type=Path, help="such as _build/html/notebooks/01_ols.html")
    parser.add_argument("folder", type=Path, help="where the pictures go")
    parser.add_argument("--dark", action="store_true", help="in the dark theme")
    parser.add_argument("--phone", action="store_true", help="at a phone's width")
    parser.add_argument("--sliders", action="store_true", help="each slider at both ends, not the whole page")
    parser.add_argument("--unfold", action="store_true", help="open every folded block first")
    options = parser.parse_args()
    path = options.page.resolve()
    root = next((folder for folder in path.parents if (folder / "_static").is_dir()), None)
    if root is None or not path.is_file():
        parser.error(f"{path} is not a page of a built book")
    prefix = "-".join([path.parent.name, path.stem, *["dark"] * options.dark, *["phone"] * options.phone])
    with served(root) as origin, chromium() as browser:
        page = browser.new_page(
            viewport=PHONE if options.phone else DESKTOP, color_scheme="dark" if options.dark else "light"
        )
        faults = watch_for_faults(page, origin)
        open_page(page, f"{origin}/{path.relative_to(root).as_posix()}")
        page.add_style_tag(content="#pst-back-to-top { display: none !important }")
        if options.unfold:
            page.evaluate("document.querySelectorAll('article details').forEach(d => d.open = true)")
        for name in slider_ends(page) if options.sliders else slices(page):
            page.wait_for_timeout(500 if options.sliders else 200)
            picture = options.folder / f"{prefix}-{name}.png"
            page.screenshot(path=picture)
            print(picture)
    for fault in faults:
        print("FAULT:", fault)


if __name__ == "__main__":
    main()
