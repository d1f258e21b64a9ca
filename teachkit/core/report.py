"""What `summary()` and `explain()` return: a page that shows in a terminal, in Jupyter and in LaTeX."""

from collections.abc import Iterable, Mapping
from typing import Self

import pandas as pd

from teachkit.core.blocks import Facts, Formula, Heading, Paragraph, Table
from teachkit.core.formatting import cell, p_value


class Report:
    """A title and blocks. Only `formula` takes LaTeX; everything else is plain text, so names are safe."""

    def __init__(self, title: str) -> None:
        self._blocks: list[Paragraph | Formula | Facts | Table] = [Heading(title)]

    def heading(self, words: str) -> Self:
        self._blocks.append(Heading(words))
        return self

    def say(self, words: str) -> Self:
        self._blocks.append(Paragraph(words))
        return self

    def formula(self, tex: str) -> Self:
        """A displayed equation. Keep users' names out of it: define its symbols with `say`."""
        self._blocks.append(Formula(tex))
        return self

    def facts(self, values: Mapping[str, object]) -> Self:
        """Labelled values on one line. None is left out."""
        pairs = tuple((label, cell(value)) for label, value in values.items() if value is not None)
        self._blocks.append(Facts(pairs))
        return self

    def table(self, frame: pd.DataFrame) -> Self:
        """A table with rounded numbers. A column called 'p-value' is formatted as such."""
        columns = [
            [p_value(v) if label == "p-value" and isinstance(v, float) else cell(v) for v in column.tolist()]
            for label, column in frame.items()
        ]
        header = (cell(frame.index.name), *map(cell, frame.columns))
        labels = [f"{label:g}" if isinstance(label, float) else cell(label) for label in frame.index]
        self._blocks.append(Table(header, tuple(zip(labels, *columns, strict=True))))
        return self

    def notes(self, notes: Iterable[str]) -> Self:
        self._blocks += [Paragraph(f"Note: {note}") for note in notes]
        return self

    def to_latex(self) -> str:
        """LaTeX for the body of a document."""
        return "\n\n".join(block.latex() for block in self._blocks) + "\n"

    def __repr__(self) -> str:
        return "\n".join(block.text() for block in self._blocks).strip("\n")

    def _repr_html_(self) -> str:
        return '<div class="tk-report">\n' + "\n".join(block.html() for block in self._blocks) + "\n</div>"


class Working(Report):
    """The working that a student would write in an exam, in numbered steps."""

    def __init__(self, title: str) -> None:
        super().__init__(title)
        self._steps = 0

    def step(self, title: str) -> Self:
        self._steps += 1
        return self.heading(f"{self._steps}. {title}")


class Reported:
    """A result that shows, and exports, as its summary."""

    def summary(self) -> Report:
        raise NotImplementedError

    def to_latex(self) -> str:
        """The summary as LaTeX."""
        return self.summary().to_latex()

    def __repr__(self) -> str:
        return repr(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()
