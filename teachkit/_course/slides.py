"""Write chapters as reveal.js decks, which work from disk with no kernel and no network."""

import re
from collections.abc import Sequence
from pathlib import Path

import nbformat
from nbconvert import SlidesExporter

from teachkit._course import assets
from teachkit._course.build_folder import fill_outputs, locate
from teachkit._course.contents import chosen
from teachkit._course.files import notebooks_in, write_if_changed
from teachkit._course.kernel import read_notebook
from teachkit._course.lecture import Slide, slides_of
from teachkit._course.tidy import tidy


def build_slides(
    source: Path, output: Path, chapters: Sequence[str] = (), jobs: int | None = None
) -> list[Path]:
    """Write a deck for each chapter into `output`/_build/slides, and return their paths."""
    source, build = locate(source, output)
    paths = chosen([path for path in notebooks_in(source) if path.parent.name == "notebooks"], chapters)
    notebooks = {path: read_notebook(path) for path in paths}
    for notebook in notebooks.values():
        tidy(notebook)
    files = assets.under("frames", fill_outputs(build, notebooks, jobs)) | assets.teaching_tools()
    files |= assets.under("mathjax", assets.mathjax("svg")) | assets.under("reveal", assets.reveal())
    files |= {name: (assets.OWN / name).read_bytes() for name in ("page.css", "slides.css", "slides.js")}
    for name, content in files.items():
        write_if_changed(build / "slides" / "_static" / name, content)
    exporter = SlidesExporter(template_file="slides.html.j2", extra_template_paths=[str(assets.OWN)])
    decks = [build / "slides" / f"{path.stem}.html" for path in paths]
    for deck, (path, notebook) in zip(decks, notebooks.items(), strict=True):
        slides = slides_of(notebook, path.parent)
        title = re.search("<h1>(.*)</h1>", slides[0].body)
        show = nbformat.v4.new_notebook(cells=[cell for slide in slides for cell in _cells(slide)])
        resources = {"title": re.sub("<[^>]*>", "", title[1]) if title else "Lecture"}
        write_if_changed(deck, exporter.from_notebook_node(show, resources)[0])
    return decks


def _cells(slide: Slide) -> list[nbformat.NotebookNode]:
    shown = f'{slide.heading}<div class="room {slide.kind}"><div class="content">{slide.body}</div></div>'
    return [
        nbformat.v4.new_raw_cell(
            html, metadata={"raw_mimetype": "text/html", "slideshow": {"slide_type": kind}}
        )
        for kind, html in [("slide", shown), ("notes", "".join(slide.notes))]
        if html
    ]
