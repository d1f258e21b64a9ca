"""Whole builds of a small course that holds what is hard to publish."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from teachkit._course.book import build_book
from teachkit._course.files import CourseError
from tools.browsing import PHONE, open_page, watch_for_faults

ALT = 'A "line" <b>rising</b>'
CODE = rf"""
import os, pathlib
import matplotlib.pyplot as plt
from IPython.display import HTML, display
pathlib.Path(os.environ["TEACHKIT_STATIC_DIR"], "frames.js").write_text("// frames")
plt.plot([1, 2])
display(plt.gcf(), metadata={{"image/png": {{"alt": {ALT!r}}}}})
plt.close()
HTML(r'<div class="tk-report tex2jax_process mathjax_process">\(a\), $b$ \[{"x + " * 60} y\]</div>')
"""
PROSE = r"# Sample" + "\n\n" + r"From \\$5 to \$6. <details><summary>Why $c$?</summary>So.</details>"


def write_chapter(course, prose):
    cells = [new_markdown_cell(prose), new_code_cell(CODE)]
    nbformat.write(new_notebook(cells=cells), course / "notebooks/01_sample.ipynb")


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a cöurse")
    (folder / "notebooks").mkdir()
    write_chapter(folder, PROSE)
    build_book(folder, folder)
    return folder


def test_outputs_are_typeset_described_and_fit_a_phone(course, page, serve):
    url = serve(course / "_build/html")
    faults = watch_for_faults(page, url)
    page.set_viewport_size(PHONE)
    open_page(page, f"{url}/notebooks/01_sample.html")
    assert page.locator(".tk-report mjx-container").count() == 3
    assert page.locator("summary mjx-container").count() == 1
    assert "From $5 to $6." in page.inner_text("article")
    assert page.get_attribute("article img", "alt") == ALT
    assert (
        page.eval_on_selector("mjx-container[display]", "box => (box.scrollLeft = 50, box.scrollLeft)") == 50
    )
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert not faults


def test_a_link_to_a_dropped_chapter_is_plain_text(course):
    html = (course / "_build/html/book/trust.html").read_text(encoding="utf-8")
    assert "(ch.\xa014)" in html and "14_unit_root_tests" not in html


def test_a_prose_edit_runs_nothing_and_keeps_the_frames(course, capsys):
    html = course / "_build/html"
    untouched = (html / "book/notation.html").stat().st_mtime_ns
    write_chapter(course, PROSE + "\n\nAn afterthought.")
    build_book(course, course)
    assert "0 to run, 1 unchanged" in capsys.readouterr().out
    assert "An afterthought." in (html / "notebooks/01_sample.html").read_text(encoding="utf-8")
    assert (html / "book/notation.html").stat().st_mtime_ns == untouched
    assert (html / "_static/frames/frames.js").read_text() == "// frames"


def test_a_dead_link_fails_every_build_until_it_is_mended(course):
    write_chapter(course, PROSE + "\n\n[Next](02_missing.ipynb)")
    for _ in range(2):
        with pytest.raises(CourseError, match="02_missing"):
            build_book(course, course)
    write_chapter(course, PROSE)
    assert build_book(course, course).is_file()
    assert (course / "_build/html/_static/frames/frames.js").is_file()
