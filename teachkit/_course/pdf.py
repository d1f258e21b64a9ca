"""Print chapters, or the whole book, from the notebooks' stored outputs, through Chromium."""

import posixpath
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from html import escape
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Error, Playwright, sync_playwright

from teachkit._course import assets
from teachkit._course.build_folder import claim, locate
from teachkit._course.contents import chosen, table_of_contents
from teachkit._course.files import CourseError, course_root, files_in, mirror, notebooks_in, write_if_changed
from teachkit._course.kernel import code_cells, execute, read_notebook
from teachkit._course.rendering import code_html, is_folded, output_html, prose_html
from teachkit._course.tidy import tidy

TITLE = "Econometrics in Motion"
_FOOTER = '<div style="width: 100%; font-size: 8pt; text-align: center" class="pageNumber"></div>'
_MINUTES = 20


def build_pdfs(
    source: Path, output: Path, chapters: Sequence[str] = (), *, solutions: bool = False, paper: str = "A4"
) -> list[Path]:
    """One file for each chapter with its problem set, or one for the whole book, in `output`/_build/pdf."""
    source, build = locate(source, output)
    if chapters:
        paths = chosen(notebooks_in(source), chapters)
        documents = {path.stem: _pages([each for each in paths if each.stem == path.stem]) for path in paths}
    else:
        documents = {"econometrics-in-motion": _whole_book(source)}
    claim(build)
    files = [build / "pdf" / f"{name}{'-with-solutions' * solutions}.pdf" for name in documents]
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        own = {name: (assets.OWN / name).read_bytes() for name in ("page.css", "print.css", "print.js")}
        mirror(Path(scratch), own | assets.under("mathjax", assets.mathjax("chtml")))
        browser = _browser(playwright)
        for file, body in zip(files, documents.values(), strict=True):
            print(f"Printing {file.name}.", flush=True)
            write_if_changed(Path(scratch, "page.html"), _document(body, solutions))
            write_if_changed(file, _printed(browser, Path(scratch, "page.html"), paper))
        browser.close()
    return files


def _whole_book(source: Path) -> str:
    files = files_in(course_root(), "book") | files_in(source, "book", "notebooks", "exercises")
    contents = table_of_contents(files["book/_toc.yml"].read_text(encoding="utf-8"), files)
    by_page = {
        name.rpartition(".")[0]: path for name, path in files.items() if name.endswith((".md", ".ipynb"))
    }
    paths, listing = [by_page[contents["root"]]], []
    for part in contents["parts"]:
        listing.append(f"<p><strong>{escape(part['caption'])}</strong></p>")
        for entry in part["chapters"]:
            paths += [by_page[each["file"]] for each in [entry, *entry.get("sections", [])]]
            path = by_page[entry["file"]]
            listing.append(f'<p class="entry"><a href="#{_anchor(path)}">{escape(_title(path))}</a></p>')
    cover = f'<header class="cover"><p>{TITLE}</p><p>A course in econometrics and time series</p></header>'
    return f"{cover}<nav><h1>Contents</h1>{''.join(listing)}</nav>{_pages(paths)}"


def _title(path: Path) -> str:
    text = path.read_text(encoding="utf-8") if path.suffix == ".md" else read_notebook(path).cells[0].source
    return found[1] if (found := re.search("^# (.*)", text, flags=re.M)) else path.stem


def _anchor(path: Path) -> str:
    return re.sub(r"\W", "-", f"{path.parent.name}-{path.stem}")


def _pages(paths: list[Path]) -> str:
    anchors = {_anchor(path) for path in paths}
    return "".join(
        f'<article id="{_anchor(path)}">{"".join(_parts(path, anchors))}</article>' for path in paths
    )


def _parts(path: Path, anchors: set[str]) -> Iterator[str]:
    def link(address: str) -> str | None:
        target = _anchor(Path(posixpath.normpath(f"{path.parent.name}/{address}")))
        return f"#{target}" if target in anchors else None

    if path.suffix == ".md":
        yield prose_html(path.read_text(encoding="utf-8"), path.parent, link)
        return
    notebook = read_notebook(path)
    if not any(cell.outputs for cell in code_cells(notebook)):
        execute(notebook, path.parent)
    tidy(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            yield prose_html(cell.source, path.parent, link)
        elif cell.cell_type == "code" and not (path.parent.name == "exercises" and ".check(" in cell.source):
            yield "" if is_folded(cell) else code_html(cell.source)
            yield from map(output_html, cell.outputs)


def _document(body: str, solutions: bool) -> str:
    styles = "".join(f'<link rel="stylesheet" href="{name}.css">' for name in ("page", "print"))
    scripts = '<script src="print.js"></script><script src="mathjax/tex-chtml.js"></script>'
    head = f'<meta charset="utf-8"><title>{TITLE}</title>{styles}'
    kind = "with-solutions" if solutions else "without-solutions"
    return f'<!DOCTYPE html><html lang="en"><head>{head}</head><body class="{kind}">{body}{scripts}</body>'


def _browser(playwright: Playwright) -> Browser:
    """Chromium on the PATH, or else Chrome, Edge or Playwright's own."""
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser")))
    choices: list[dict[str, Any]] = [{"executable_path": path} for path in found]
    for choice in [*choices, {"channel": "chrome"}, {"channel": "msedge"}, {}]:
        try:
            return playwright.chromium.launch(**choice)
        except Error:
            continue
    raise CourseError(
        "Printing needs Chromium, Chrome or Edge. Install one, or run: python -m playwright install chromium"
    )


def _printed(browser: Browser, file: Path, paper: str) -> bytes:
    page = browser.new_page(offline=True)
    page.set_default_timeout(60_000 * _MINUTES)
    try:
        page.goto(file.as_uri())
        page.wait_for_function("window.readyToPrint")
        return page.pdf(
            format=paper,
            margin={"top": "20mm", "bottom": "22mm", "left": "20mm", "right": "20mm"},
            print_background=True,
            display_header_footer=True,
            header_template="<span></span>",
            footer_template=_FOOTER,
            outline=True,
            tagged=True,
        )
    except Error as error:
        raise CourseError(f"The browser could not print: {error}") from error
    finally:
        page.close()
