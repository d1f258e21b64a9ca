"""What the book adds to Sphinx: its own MathJax, its scripts on every page, and nothing remote."""

import base64
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config

from teachkit._course.assets import mathjax
from teachkit._course.files import digest, mirror
from teachkit._course.kernel import code_cells, read_notebook


def setup(app: Sphinx) -> dict[str, Any]:
    # Sphinx sees no mathematics inside an HTML output, and would leave MathJax off such a page.
    app.set_html_assets_policy("always")
    app.connect("config-inited", _configure)
    app.connect("doctree-read", _describe_pictures)
    app.connect("doctree-read", _keep_displays_whole)
    app.connect("html-page-context", _drop_thebe, priority=900)
    app.connect("build-finished", _copy_mathjax)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def _configure(app: Sphinx, config: Config) -> None:
    config.mathjax_path = "mathjax/tex-chtml.js"
    static = Path(app.srcdir, "book", "_static")
    for path in sorted(static.rglob("*.css")):
        app.add_css_file(path.relative_to(static).as_posix(), priority=800)
    for path in sorted(static.rglob("*.js")):
        app.add_js_file(path.relative_to(static).as_posix(), loading_method="defer")


def _describe_pictures(app: Sphinx, doctree: nodes.document) -> None:
    """Give each picture the alternative text in its output's metadata. Its file is named by its hash."""
    source = Path(app.env.doc2path(app.env.docname))
    if source.suffix != ".ipynb":
        return
    descriptions = {
        digest(base64.b64decode(output.data["image/png"])): output.metadata.get("image/png", {}).get("alt")
        for cell in code_cells(read_notebook(source))
        for output in cell.outputs
        if "image/png" in output.get("data", {})
    }
    for image in doctree.findall(nodes.image):
        if description := descriptions.get(Path(image["uri"]).stem):
            image["alt"] = description


def _keep_displays_whole(app: Sphinx, doctree: nodes.document) -> None:
    r"""Sphinx puts a display that holds a line break inside `split`, where MathJax refuses a \tag."""
    for display in doctree.findall(nodes.math_block):
        tex = display.astext()
        if "\\\\" in tex and r"\begin" in tex and not display["nowrap"]:
            display["nowrap"], display.children = True, [nodes.Text(rf"\[{tex}\]")]


def _drop_thebe(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    """Jupyter Book adds Thebe, which is unused here, names an outside host, and is declared twice."""
    for kind in ("script_files", "css_files"):
        context[kind][:] = [
            asset for asset in context[kind] if "thebe" not in f"{asset.filename} {asset.attributes}".lower()
        ]


def _copy_mathjax(app: Sphinx, error: Exception | None) -> None:
    if not error:
        mirror(Path(app.outdir, "_static", "mathjax"), mathjax("chtml"))
