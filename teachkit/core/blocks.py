"""The pieces of a report. Each shows itself as text, HTML and LaTeX, and keeps users' text as text."""

import html
import re
import textwrap
from dataclasses import dataclass

from teachkit.core import latex

_WIDTH = 88


def _escaped(text: str) -> str:
    # MathJax pairs delimiters only within one run of text, so a span disarms them.
    return re.sub(r"[$\\]", r"<span>\g<0></span>", html.escape(text, quote=False))


@dataclass(frozen=True)
class Paragraph:
    words: str

    def text(self) -> str:
        return textwrap.fill(self.words, _WIDTH)

    def html(self) -> str:
        return f"<p>{_escaped(self.words)}</p>"

    def latex(self) -> str:
        return latex.escape(self.words)


class Heading(Paragraph):
    def text(self) -> str:
        return f"\n{self.words}"

    def html(self) -> str:
        return f'<p style="margin:0.8em 0 0.3em"><strong>{_escaped(self.words)}</strong></p>'

    def latex(self) -> str:
        return rf"\noindent\textbf{{{latex.escape(self.words)}}}"


@dataclass(frozen=True)
class Formula:
    tex: str

    def text(self) -> str:
        return textwrap.indent(latex.to_text(self.tex), "    ")

    def html(self) -> str:
        body = html.escape(self.tex, quote=False)
        style = "overflow-x:auto;overflow-y:hidden"
        return f'<div class="tex2jax_process mathjax_process" style="{style}">\\[{body}\\]</div>'

    def latex(self) -> str:
        return rf"\[ {self.tex} \]"


@dataclass(frozen=True)
class Facts:
    """Short labelled values that flow on one line, or wrap."""

    pairs: tuple[tuple[str, str], ...]

    def text(self) -> str:
        unbroken = [f"{label}: {value}".replace(" ", "\0") for label, value in self.pairs]
        return textwrap.fill("   ".join(unbroken), _WIDTH, break_long_words=False).replace("\0", " ")

    def html(self) -> str:
        item = '<span style="display:inline-block;margin-right:1.5em">{}: <strong>{}</strong></span>'
        return f"<p>{' '.join(item.format(_escaped(k), _escaped(v)) for k, v in self.pairs)}</p>"

    def latex(self) -> str:
        return latex.escape("; ".join(f"{label}: {value}" for label, value in self.pairs) + ".")


@dataclass(frozen=True)
class Table:
    """A header row, then rows that start with their label."""

    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]

    def _is_prose(self, column: int) -> bool:
        return column == 0 or any(len(row[column]) > 24 for row in self.rows)

    def text(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(len(line[j]) for line in lines) for j in range(len(self.header))]
        layout = "  ".join(f"{{:{'<' if self._is_prose(j) else '>'}{w or 1}}}" for j, w in enumerate(widths))
        return "\n".join(layout.format(*line).rstrip() for line in lines)

    def html(self) -> str:
        styles = [
            ' style="text-align:left"'
            if self._is_prose(j)
            else ' style="text-align:right;white-space:nowrap"'
            for j in range(len(self.header))
        ]
        head = "".join(
            f'<th scope="col"{style}>{_escaped(label)}</th>' if label else "<td></td>"
            for label, style in zip(self.header, styles, strict=True)
        )
        body = ""
        for label, *cells in self.rows:
            body += f'<tr><th scope="row"{styles[0]}>{_escaped(label)}</th>' if label else "<tr><td></td>"
            body += "".join(f"<td{s}>{_escaped(c)}</td>" for c, s in zip(cells, styles[1:], strict=True))
            body += "</tr>"
        table = f'<table class="dataframe"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'
        return f'<div style="overflow-x:auto">{table}</div>'

    def latex(self) -> str:
        head, *body = (" & ".join(map(latex.escape, line)) + r" \\" for line in (self.header, *self.rows))
        columns = "".join("l" if self._is_prose(j) else "r" for j in range(len(self.header)))
        rule = r"\hline"
        return "\n".join(
            [rf"\begin{{tabular}}{{{columns}}}", rule, head, rule, *body, rule, r"\end{tabular}"]
        )
