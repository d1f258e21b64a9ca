"""The form in "Your own data": upload a file, settle how to read it, and pick columns."""

import warnings
from typing import Any

import pandas as pd

from teachkit.core.dates import as_dates
from teachkit.core.errors import DataError
from teachkit.core.formatting import counted
from teachkit.core.report import Report
from teachkit.datasets.reading.table import read_table
from teachkit.teaching import markup
from teachkit.teaching.walkthrough import code_box, say, walkthrough

_NO_KERNEL = "The upload form appears here when you run this notebook in JupyterLab."


class UploadForm:
    """`data` is the table that was last read, or None."""

    def __init__(self, horizon: int) -> None:
        self.data: pd.DataFrame | None = None
        self._horizon = horizon

    def __repr__(self) -> str:
        return _NO_KERNEL

    def _repr_mimebundle_(self, **_: Any) -> dict[str, Any]:
        plain = {"text/plain": _NO_KERNEL, "text/html": f"<p><em>{_NO_KERNEL}</em></p>"}
        return plain if markup.static_folder() else self._widget()._repr_mimebundle_() | plain

    def _widget(self) -> Any:
        import ipywidgets as widgets

        wide = {"style": {"description_width": "130px"}}
        self._file = widgets.FileUpload(description="Upload a file", layout={"width": "180px"})
        self._options = {
            "day_first": widgets.Dropdown(
                description="Dates",
                options={"work it out": None, "day first": True, "month first": False},
                **wide,
            ),
            "decimal": widgets.Dropdown(
                description="Decimal mark", options={"work it out": None, "point": ".", "comma": ","}, **wide
            ),
            "sheet": widgets.Text(description="Sheet", continuous_update=False, **wide),
            "header": widgets.Text(description="Row of names", continuous_update=False, **wide),
            "encoding": widgets.Text(description="Encoding", continuous_update=False, **wide),
            "missing": widgets.Text(description="Mark for missing", continuous_update=False, **wide),
        }
        self._main = widgets.Dropdown(description="Main column", **wide)
        self._others = widgets.SelectMultiple(description="Other columns", **wide)
        self._in_time = widgets.Checkbox(description="The rows are a time series")
        self._log = widgets.Checkbox(description="Take logarithms")
        start = widgets.Button(description="Analyse", button_style="primary")
        self._choices = widgets.VBox([self._main, self._others, self._in_time, self._log, start])
        self._choices.layout.display = "none"
        self._preview, self._steps = widgets.Output(), widgets.Output()
        for control in (self._file, *self._options.values()):
            control.observe(self._read, "value")
        start.on_click(self._analyse)
        options = widgets.Accordion(
            [widgets.VBox([*self._options.values()])], titles=["How to read the file"]
        )
        return widgets.VBox([self._file, options, self._preview, self._choices, self._steps])

    def _read(self, _: object) -> None:
        from IPython.display import display

        if not self._file.value:
            return
        upload = self._file.value[0]
        options = {name: box.value for name, box in self._options.items() if box.value not in (None, "")}
        if str(options.get("header")).isdecimal():
            options["header"] = int(options["header"])
        self.data, self._choices.layout.display = None, "none"
        self._steps.clear_output()
        self._preview.clear_output()
        with self._preview:
            try:
                with warnings.catch_warnings(action="ignore"):  # they are in the notes too
                    self.data = data = read_table(upload["content"], **options)
            except DataError as error:
                say(f"{error} The options are under “How to read the file”.")
                return
            arguments = [repr(upload["name"]), *(f"{name}={value!r}" for name, value in options.items())]
            display({"text/html": code_box(f"data = tk.read_table({', '.join(arguments)})")}, raw=True)
            ends = data if len(data) <= 6 else pd.concat([data.head(3), data.tail(3)])
            display(
                Report(f"{counted(len(data), 'row')}: the first and last")
                .table(ends)
                .notes(data.attrs["notes"])
            )
            numeric = list(data.select_dtypes("number"))
            if not numeric:
                say("No column holds numbers.")
                return
        self._main.options = self._others.options = numeric
        self._main.index = 0
        self._in_time.value = as_dates(data.index) is not None
        self._choices.layout.display = None

    def _analyse(self, _: object) -> None:
        from IPython.display import display

        self._steps.clear_output()
        names, settings = (
            [self._main.value, *self._others.value],
            {"in_time": self._in_time.value, "log": self._log.value},
        )
        with self._steps:
            try:
                display(walkthrough(self.data, names, horizon=self._horizon, **settings))
            except DataError as error:
                say(str(error))
