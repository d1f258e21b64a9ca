"""A notebook's prose, code and outputs as plain HTML, for slides and for print."""

import base64
import mimetypes
from collections.abc import Callable, Mapping
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from markdown_it import MarkdownIt
from mdit_py_plugins.dollarmath import dollarmath_plugin
from nbformat import NotebookNode
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer


def prose_html(text: str, folder: Path, link: Callable[[str], str | None] = lambda _: None) -> str:
    """`link` turns a relative address into one that works, or None. Pictures in `folder` are embedded."""
    parser = MarkdownIt("commonmark", {"html": True}).enable("table")
    parser.use(dollarmath_plugin, allow_labels=False, double_inline=True, renderer=_maths)
    tokens = parser.parse(text.replace(r"\\$", r"\$"))
    for token in (child for block in tokens for child in block.children or ()):
        if token.type == "link_open" and "://" not in (address := str(token.attrs.pop("href"))):
            token.attrs |= {"href": target} if (target := link(address)) else {}
        elif token.type == "link_open":
            token.attrs["href"] = address
        elif token.type == "image" and (file := folder / unquote(str(token.attrs["src"]))).is_file():
            content = base64.b64encode(file.read_bytes()).decode()
            token.attrs["src"] = f"data:{mimetypes.guess_type(file)[0]};base64,{content}"
    return str(parser.renderer.render(tokens, parser.options, {}))


def _maths(tex: str, options: Mapping[str, Any]) -> str:
    return rf"\[{escape(tex)}\]" if options["display_mode"] else rf"\({escape(tex)}\)"


def code_html(source: str) -> str:
    return str(
        highlight(source, PythonLexer(), HtmlFormatter(cssclass="code", noclasses=True, nobackground=True))
    )


def is_folded(cell: NotebookNode) -> bool:
    return "hide-input" in cell.metadata.get("tags", [])


def output_html(output: NotebookNode) -> str:
    """The richest form of an output that needs no kernel."""
    data = output.get("data", {})
    if "text/html" in data:
        return f'<div class="output">{data["text/html"]}</div>'
    for kind in ("image/png", "image/jpeg"):
        if kind in data:
            alt = output.metadata.get(kind, {}).get("alt", "")
            return f'<img class="figure" alt="{escape(alt)}" src="data:{kind};base64,{data[kind]}">'
    if "text/latex" in data:
        return f'<div class="output">\\[{escape(data["text/latex"].strip("$"))}\\]</div>'
    text = output.get("text") or data.get("text/plain", "")
    return f'<pre class="printed">{escape(text.rstrip())}</pre>' if text.strip() else ""
