"""`walkthrough`: show an analysis of a user's table, or first a form that asks for the table."""

from collections.abc import Iterator, Sequence
from html import escape
from typing import Any

import pandas as pd

from teachkit.core.blocks import Paragraph
from teachkit.core.columns import to_frame
from teachkit.core.dates import as_dates, table_dates
from teachkit.core.errors import DataError
from teachkit.core.forecast import check_horizon
from teachkit.core.report import Report
from teachkit.teaching import markup
from teachkit.teaching.analysis import Analysis, Stage
from teachkit.teaching.style import show


class Walkthrough:
    """In a notebook it shows each step. `code` is all of them as one program, for a table called `data`."""

    def __init__(self, data: pd.DataFrame, names: list[str], in_time: bool, log: bool, horizon: int) -> None:
        self._data, self._names, self._in_time = data, names, in_time
        self._log, self._horizon = log, horizon

    @property
    def code(self) -> str:
        import matplotlib.pyplot as plt

        lines = ["import matplotlib.pyplot as plt\nimport numpy as np\nimport teachkit as tk"]
        for stage in self._stages():
            lines.append(f"# {stage.title}\n{stage.code}")
            if stage.picture:
                plt.close()
        return "\n\n".join(lines) + "\n"

    def _stages(self) -> Iterator[Stage]:
        import matplotlib.pyplot as plt

        analysis = Analysis(self._data, self._names, log=self._log, horizon=self._horizon)
        analysis.variables["plt"] = plt
        if not self._in_time:
            return analysis.cross_section()
        return analysis.one_series() if len(self._names) == 1 else analysis.several_series()

    def __repr__(self) -> str:
        return f"A walk through {', '.join(self._names)}. Show it in a notebook, or print its .code."

    def _ipython_display_(self) -> None:
        from IPython.display import display

        try:
            for number, stage in enumerate(self._stages(), start=1):
                display({"text/html": _introduction(number, stage), "text/plain": stage.code}, raw=True)
                if stage.picture:
                    show(stage.picture)
                elif isinstance(stage.result, pd.DataFrame):  # pandas lets MathJax into a column's name
                    display(Report(stage.title).table(stage.result))
                else:
                    display(stage.result if hasattr(stage.result, "summary") else Report(str(stage.result)))
                if stage.reading:
                    say(stage.reading)
        except DataError as error:
            say(f"The analysis stops here. {error}")


def walkthrough(
    data: Any = None,
    columns: str | Sequence[str] = (),
    *,
    in_time: bool | None = None,
    log: bool = False,
    horizon: int = 8,
) -> Any:
    """Plot, test, fit, check and forecast some columns of a table, showing the code of each step.

    With no table, it gives a form for uploading a file. Dated rows are taken as time series, unless
    in_time=False; in a cross-section the first column is explained by the others.

    >>> import teachkit as tk
    >>> steps = tk.walkthrough(tk.datasets.load("mroz"), ["lwage", "educ"])
    >>> print(steps.code.split("# Check it")[1].split()[0])
    tk.diagnose(fit)
    """
    if data is None:
        from teachkit.teaching.upload_form import UploadForm

        if columns or in_time is not None or log:
            raise DataError("Give a table as well, or choose the columns in the form.")
        return UploadForm(check_horizon(horizon))
    table = to_frame(data, "data").rename(columns=str)
    names = list(dict.fromkeys([columns] if isinstance(columns, str) else map(str, columns)))
    dates = table_dates(table)
    in_time = (dates is not None and dates.is_unique) or len(names) == 1 if in_time is None else in_time
    if in_time and dates is not None and as_dates(table.index) is None:
        raise DataError(f"Make the dates the index first: data.set_index({dates.name!r}).")
    if len(names) < 2 - in_time:
        raise DataError("Choose one column or more for time series, and two or more for a cross-section.")
    Analysis(table, names, log=log, horizon=check_horizon(horizon))  # a wrong column fails at once
    return Walkthrough(table, names, in_time, log, horizon)


def say(words: str) -> None:
    """Show plain text, in which a user's names stay text."""
    from IPython.display import display

    display({"text/html": Paragraph(words).html(), "text/plain": words}, raw=True)


def code_box(code: str) -> str:
    style = "overflow-x: auto; padding: 0.5em; white-space: pre; background: rgba(128, 128, 128, 0.12)"
    return f'<pre tabindex="0" style="{style}">{escape(code)}</pre>'


def _introduction(number: int, stage: Stage) -> str:
    page = f"../notebooks/{stage.chapter}.{'html' if markup.static_folder() else 'ipynb'}"
    link = f'<a href="{page}">chapter {int(stage.chapter[:2])}</a>'
    title = f"<strong>{number}. {stage.title}</strong> ({link})"
    return f'<div class="tk-stage"><p style="margin-top: 1.5em">{title}</p>{code_box(stage.code)}</div>'
