"""Every explorer of the course, beside the same drawing function under `ipywidgets.interact` with pyplot."""

import io
import json
import statistics
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout
from itertools import cycle
from pathlib import Path
from typing import Any
from unittest import mock

import ipywidgets
import matplotlib.pyplot as plt
import numpy as np
from IPython.core.interactiveshell import InteractiveShell
from IPython.core.pylabtools import select_figure_formats

import teachkit as tk
from benchmarks.harness import Measure, duration, seconds
from teachkit.teaching.explorer import Explorer

_NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
_ROUNDS = 11


def _explorers(notebook: Path) -> dict[str, Explorer]:
    """Run a chapter as far as its last explorer, without drawing its figures."""
    cells = json.loads(notebook.read_text(encoding="utf-8"))["cells"]
    sources = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
    last = max(place for place, source in enumerate(sources) if "tk.explore(" in source)
    names: dict[str, Any] = {"display": lambda *_: None}
    with mock.patch.object(tk, "show", lambda alt: plt.close("all")):
        for source in sources[: last + 1]:
            exec(source, names)
    return {name: each for name, each in names.items() if isinstance(each, Explorer)}


def _moving(widget: Any) -> Callable[[], None]:
    """A call that moves a control to the next position, or back."""
    moves = cycle([widget.index - 1 if widget.index else 1, widget.index])
    return lambda: setattr(widget, "index", next(moves))


def _ours(explorer: Explorer) -> Any:
    """The first control of the live widget."""
    model = explorer._repr_mimebundle_()[0]["application/vnd.jupyter.widget-view+json"]["model_id"]
    return ipywidgets.widgets.widget._instances[model].children[0].children[0]


def _theirs(explorer: Explorer, start: int) -> Any:
    """The same control on a pyplot figure of the same size in pixels, laid out and shown in the usual way."""
    figure, (first, control) = explorer._canvas().figure, next(iter(explorer.controls.items()))

    def draw(place: int) -> None:
        _, axes = plt.subplots(*explorer._grid, figsize=figure.get_size_inches(), dpi=figure.dpi)
        values = {name: each.value for name, each in explorer.controls.items()} | {
            first: control.values[place]
        }
        values |= {"rng": np.random.default_rng(explorer.seed)} if explorer._random else {}
        explorer.draw(axes if explorer._count == 1 else np.ravel(axes)[: explorer._count], **values)
        plt.tight_layout()
        plt.show()

    slider = ipywidgets.SelectionSlider(options=range(len(control.values)), index=start)
    draw(start)  # a widget would swallow an error
    ipywidgets.interactive(draw, place=slider)
    return slider


def _timed(explorer: Explorer) -> tuple[float, float, float]:
    """The ratio of computing to drawing, and the median seconds of our redraw and of theirs."""
    control = _ours(explorer)
    ours, theirs = _moving(control), _moving(_theirs(explorer, control.index))
    rounds = [(seconds(ours), seconds(theirs)) for _ in range(_ROUNDS)]
    parts = explorer.timing(repeats=_ROUNDS)
    mine, peers = map(statistics.median, zip(*rounds, strict=True))
    return parts["compute"] / parts["draw"], mine, peers


def rows() -> Iterator[Measure]:
    shell = InteractiveShell.instance()
    plt.switch_backend("module://matplotlib_inline.backend_inline")
    select_figure_formats(shell, {"png"})
    for notebook in sorted(_NOTEBOOKS.glob("*.ipynb")):
        with redirect_stdout(io.StringIO()):
            timed = {name: _timed(explorer) for name, explorer in _explorers(notebook).items()}
        for name, (share, ours, theirs) in timed.items():
            yield Measure(
                f"Explorer `{name}`, chapter {notebook.name.split('_')[0].lstrip('0')}",
                f"{duration(ours)}, {theirs / ours:.1f}× `interact`; computing is {share:.0%} of drawing",
                "1.5×; under 100%",
                theirs / ours >= 1.5 and share < 1,
            )
