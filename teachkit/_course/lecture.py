"""Cut a chapter into slides of one idea each. All of its prose goes into the speaker's notes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from nbformat import NotebookNode

from teachkit._course.rendering import code_html, is_folded, output_html, prose_html

_MOST_CODE_LINES = 16
_MOST_POINTS = 3
_MOST_CHARACTERS = 420  # of the points on one slide
_MOST_ROWS = 15  # of a report on one slide
_BLOCK = re.compile(
    r"<div\b.*?</div>|<details\b.*?</details>|```.*?```|\$\$.*?\$\$|#+ [^\n]*|\S.*?(?=\n\s*\n|\n\$\$|\Z)",
    re.S,
)
_SENTENCE = re.compile(
    r"(?:\$[^$]*\$|\*\*.*?[^.?!]\*\*|.)+?(?:(?<!\b[A-Z])(?<!\bal)[.?!][*”)]*(?=\s+[^a-z])|$)", re.S
)


@dataclass
class Slide:
    """`kind` is its CSS class. `body` and `notes` are HTML."""

    kind: str
    heading: str
    body: str
    notes: list[str] = field(default_factory=list)


def slides_of(notebook: NotebookNode, folder: Path) -> list[Slide]:
    """The title, then a slide for each equation, question, list, key point, picture and result."""
    lecture = _Lecture(folder)
    for cell in notebook.cells:
        if cell.metadata.get("slideshow", {}).get("slide_type") == "skip":
            continue
        if cell.cell_type == "markdown":
            for block in _BLOCK.findall(cell.source):
                lecture.read(block)
        elif cell.cell_type == "code":
            lecture.show(cell)
    lecture.end_section()
    return lecture.slides


class _Lecture:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.slides = [Slide("title", "", "")]
        self.heading = ""
        self.waiting: list[str] = []  # prose that belongs with the next slide
        self.points: list[str] = []
        self.lead_in = ""  # a sentence that runs on into an equation or a list

    def html(self, text: str) -> str:
        return prose_html(text, self.folder)

    def add(self, kind: str, body: str) -> None:
        self.slides.append(Slide(kind, self.heading, body, self.waiting))
        self.waiting, self.lead_in = [], ""

    def end_points(self) -> None:
        if self.points:
            self.add("points", "".join(map(self.html, self.points)))
        self.points = []

    def end_section(self) -> None:
        self.end_points()
        self.slides[-1].notes += self.waiting
        self.waiting, self.lead_in = [], ""

    def read(self, block: str) -> None:
        if heading := re.match(r"(#+) (.*)", block):
            self.end_section()
            if heading[1] == "#":
                self.slides[0].body = self.html(block)
            else:
                self.heading = self.html(f"## {heading[2]}")
        elif block.startswith("$$"):
            lead_in = self.lead_in
            rests = (point.removesuffix(lead_in).strip() for point in self.points if point not in lead_in)
            self.points = list(rests)
            self.end_points()
            self.add("equation", self.html(lead_in) + self.html(block))
        elif block.startswith(("<div", "<details", "|", "```", "![")):
            self.end_points()
            self.add("box", self.html(block))
        elif re.match(r"(-|\d+\.) ", block):
            self.end_points()
            self._list(block)
        else:
            self._paragraph(block)

    def _list(self, block: str) -> None:
        items = re.split(r"\n(?=(?:-|\d+\.) )", block)
        size = -(-len(items) // -(-len(block) // 700))  # items on each of as few slides as will do
        opening = self.html(self.lead_in) if self.lead_in.endswith((":", "Then")) else ""
        for first in range(0, len(items), size):
            self.add("list", opening + self.html("\n".join(items[first : first + size])))

    def _paragraph(self, text: str) -> None:
        sentences = [sentence.strip() for sentence in _SENTENCE.findall(text)]
        last = self.slides[-1]
        if last.kind == "equation" and text[0].islower() and last.body.endswith("</div>\n"):
            last.body += self.html(sentences.pop(0))  # "where …" finishes the equation's sentence
        keys = _key_sentences(sentences)
        if len(self.slides) == 1 and not self.heading and not last.body.endswith("</p>\n"):
            questions = [sentence for sentence in sentences if sentence.endswith("?") and len(sentence) > 25]
            last.body += self.html(questions[0]) if questions else ""
            keys = []
        if point := " ".join(keys):
            if len(self.points) == _MOST_POINTS or len("".join([*self.points, point])) > _MOST_CHARACTERS:
                self.end_points()
            self.points.append(point)
        # The paragraph after a picture or a result explains it.
        explains = not self.waiting and not self.points and last.kind not in ("list", "points")
        (last.notes if explains else self.waiting).append(self.html(text))
        self.lead_in = " ".join(sentences[-1 if sentences and len(sentences[-1]) > 40 else -2 :])

    def show(self, cell: NotebookNode) -> None:
        shown = [html for html in map(output_html, cell.outputs) if html]
        large = [html for html in shown if html.startswith("<img") or "tk-card" in html[:60]]
        results = [html for html in shown if html not in large]
        if not shown:
            return
        self.end_points()
        lines = cell.source.count("\n") + 1
        parts = [part for html in results for part in _report_parts(html)]
        if not large and not is_folded(cell) and lines <= _MOST_CODE_LINES:
            if lines + _rows(parts[0]) <= _MOST_CODE_LINES + 3:
                parts[0] = code_html(cell.source) + parts[0]
            elif lines > 3:
                self.add("result", code_html(cell.source))
        for html in large:
            self.add("explorer" if "tk-explorer" in html[:80] else "picture", html)
        for html in _merged(parts):
            self.add("result", html)


def _key_sentences(sentences: list[str]) -> list[str]:
    """What the chapter puts in bold is its key point. A short one takes what follows it."""
    keys: list[str] = []
    follows = False
    for sentence in sentences:
        follows = "**" in sentence or (follows and len("".join(keys)) < 100 and len(sentence) < 200)
        keys += [sentence] * follows
    return keys


def _rows(html: str) -> int:
    """About how many lines an output takes."""
    printed = sum(text.count("\n") + 1 for text in re.findall("<pre.*?</pre>", html, flags=re.S))
    return printed + html.count("<tr") + 2 * len(re.findall(r"<p[ >]|\\\[", html))


def _report_parts(html: str) -> Iterator[str]:
    """A long working, cut before its numbered steps."""
    opening, closing = '<div class="output"><div class="tk-report">', "</div></div>"
    if not html.startswith(opening) or _rows(html) <= _MOST_ROWS:
        yield html
        return
    steps = re.split(
        r"(?=<p style=[^>]*><strong>(?:[2-9]|\d\d)\. )", html.removeprefix(opening).removesuffix(closing)
    )
    yield from (opening + part + closing for part in _merged(steps))


def _merged(parts: list[str]) -> list[str]:
    merged: list[str] = []
    for part in parts:
        if merged and _rows(merged[-1]) + _rows(part) <= _MOST_ROWS:
            merged[-1] += part
        else:
            merged.append(part)
    return merged
