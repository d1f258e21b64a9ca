"""The HTML that the teaching tools share.

Styles are inline and take their colours from the page, so they hold in an untrusted notebook and in a
dark theme.
"""

import html
import os
import re
import textwrap
from pathlib import Path

RULE = "1px solid rgba(128, 128, 128, 0.4)"
SUMMARY = "cursor: pointer; padding: 0.35em 0"
_CODE_OR_MATHS = re.compile(r"(```.*?```|`[^`\n]*`)|\\\$|\$\$(.+?)\$\$|\$(?!\s)([^$]+?)(?<!\s)\$", re.S)


def static_folder() -> Path | None:
    """Where explorers put their frames while a book is being built; None in a live notebook."""
    folder = os.environ.get("TEACHKIT_STATIC_DIR")
    return Path(folder) if folder else None


def display_maths(latex: str) -> str:
    """A formula on its own line, which scrolls sideways if the screen is too narrow."""
    style = "display: block; overflow-x: auto; overflow-y: hidden; padding: 0.3em 0"
    return f'<span class="tk-maths" style="{style}">\\(\\displaystyle {html.escape(latex.strip())}\\)</span>'


def markdown(text: str, *, inline: bool = False) -> str:
    """Markdown with $maths$ as HTML. Any HTML in the text stays text."""
    from markdown_it import MarkdownIt

    formulas: list[str] = []

    def set_aside(found: re.Match[str]) -> str:
        code, display, maths = found.groups()
        if code:
            return code
        if display:
            formulas.append(display_maths(display))
        else:
            formulas.append(f"\\({html.escape(maths)}\\)" if maths else "<span>$</span>")
        return f"\ue000{len(formulas) - 1}\ue001"

    source = _CODE_OR_MATHS.sub(set_aside, dedent(text).replace("\ue000", ""))
    renderer = MarkdownIt("commonmark", {"html": False}).enable("table")
    page = renderer.renderInline(source) if inline else renderer.render(source)
    return re.sub("\ue000(\\d+)\ue001", lambda found: formulas[int(found[1])], page).strip()


def dedent(text: str) -> str:
    """Undo the indentation of a triple-quoted string, whose first line may have none."""
    first, _, rest = text.partition("\n")
    return f"{first.strip()}\n{textwrap.dedent(rest)}".strip()


def card(kind: str, body: str, *, colour: str) -> str:
    """A box with a coloured edge. Its classes switch MathJax back on inside a MyST page."""
    style = f"border: {RULE}; border-left: 4px solid {colour}; border-radius: 6px; padding: 0.7em 1em"
    style += "; margin: 0.4em 0; max-width: 50em; line-height: 1.5"
    return f'<div class="tk-card tk-{kind} tex2jax_process mathjax_process" style="{style}">{body}</div>'


def heading(kind: str, title: str) -> str:
    text = f"{kind}: {markdown(title, inline=True)}"
    return f'<div class="tk-title" style="font-weight: bold; margin-bottom: 0.4em">{text}</div>'


def folded(summary: str, body: str, *, name: str) -> str:
    return (
        f'<details class="{name}" style="border-top: {RULE}">'
        f'<summary style="{SUMMARY}">{summary}</summary>{body}</details>'
    )
