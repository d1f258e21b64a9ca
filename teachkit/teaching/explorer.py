"""Explorers: one drawing function and its controls, live with a kernel and pre-drawn in the book."""

import inspect
import math
import statistics
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from teachkit.core.errors import DataError
from teachkit.teaching import markup, style
from teachkit.teaching.canvas import Canvas
from teachkit.teaching.controls import Choice, Slider

_USUAL_FRAMES, _MOST_FRAMES = 100, 120
_GRIDS = {1: (1, 1), 2: (1, 2), 3: (2, 2), 4: (2, 2)}


def explore(
    *,
    alt: str,
    panels: int | tuple[int, int] = 1,
    seed: int = 0,
    samples: int | None = None,
    **controls: Slider | Choice,
) -> Callable[[Callable[..., object]], "Explorer"]:
    """Turn `draw(ax, **controls)` into a figure with controls. End the cell with the function's name.

    With `panels` of 2, 3, 4 or (rows, columns), the function gets a flat array of axes. If it takes `rng`,
    it gets the same draws wherever the controls stand, and the reader gets a "New sample" button; the
    book holds `samples` of them.

    >>> @explore(phi=Slider("persistence φ", 0, 1, step=0.1), alt="The decay of a shock.")
    ... def decay(ax, phi):
    ...     ax.plot(phi ** np.arange(20))
    >>> decay.figure(phi=0.9).axes[0].lines[0].get_ydata()[1].item()
    0.9
    """
    return lambda draw: Explorer(draw, controls, alt=alt, panels=panels, seed=seed, samples=samples)


class Explorer:
    """What `explore` returns."""

    def __init__(
        self,
        draw: Callable[..., object],
        controls: dict[str, Slider | Choice],
        *,
        alt: str,
        panels: int | tuple[int, int],
        seed: int,
        samples: int | None,
    ) -> None:
        style.require_alt(alt)
        self.draw, self.controls, self.alt, self.seed = draw, controls, alt, seed
        if isinstance(panels, int) and panels in _GRIDS:
            self._grid, self._count = _GRIDS[panels], panels
        elif (
            isinstance(panels, tuple) and len(panels) == 2 and panels[0] in (1, 2, 3) and panels[1] in (1, 2)
        ):
            self._grid, self._count = panels, math.prod(panels)
        else:
            raise DataError("panels must be 1 to 4, or (rows, columns) with at most 3 rows and 2 columns.")
        for name, control in controls.items():
            if not isinstance(control, Slider | Choice):
                raise DataError(f"{name} must be a tk.Slider or a tk.Choice, not {control!r}.")
        signature = inspect.signature(draw)
        self._random = "rng" in signature.parameters
        try:
            signature.bind(None, **controls, **({"rng": None} if self._random else {}))
        except TypeError as error:
            raise DataError(f"The function must take the axes and then each control: {error}.") from None
        if not controls and not self._random:
            raise DataError("An explorer needs a control, or a function that takes rng.")
        if samples is not None and not (self._random and isinstance(samples, int) and samples >= 1):
            raise DataError("samples must be 1 or more, and needs a function that takes rng.")
        self._samples = (samples or {0: 8, 1: 3}.get(len(controls), 2)) if self._random else 1
        self._frames = self._plan_frames()

    def _plan_frames(self) -> dict[str, tuple[Any, ...]]:
        """The positions that the book draws. Sliders without `frames` share what the others leave."""
        for count in range(13, 2, -1):
            frames = {name: c._frames or c._spread(count) for name, c in self.controls.items()}  # type: ignore[union-attr]
            total = self._samples * math.prod(map(len, frames.values()))
            if total <= _USUAL_FRAMES and count % 2:
                break
        if total > _MOST_FRAMES:
            sizes = " × ".join(f"{len(values)} {name}" for name, values in frames.items())
            raise DataError(
                f"The book would need {total} frames ({sizes} × {self._samples} samples) and holds at most "
                f"{_MOST_FRAMES}. Lower frames= on a slider or samples=, or drop a control."
            )
        return frames

    def _compose(self, values: dict[str, Any], sample: int, canvas: Canvas | None = None) -> Canvas:
        if unknown := set(values) - set(self.controls):
            raise DataError(
                f"There is no control {min(unknown)}; the controls are {', '.join(self.controls)}."
            )
        canvas = canvas or self._canvas()
        arguments = {name: control.value for name, control in self.controls.items()} | values
        if self._random:
            arguments["rng"] = np.random.default_rng([self.seed, sample] if sample else self.seed)
        self.draw(canvas.axes[0] if self._count == 1 else np.array(canvas.axes), **arguments)
        return canvas

    def _canvas(self) -> Canvas:
        return Canvas(*self._grid, self._count)

    def _panels(self, values: dict[str, Any], sample: int, *, effort: int = 1) -> tuple[Canvas, list[str]]:
        canvas = self._compose(values, sample)
        return canvas, canvas.panels(canvas.picture(), effort=effort)

    def figure(self, sample: int = 0, /, **values: Any) -> Figure:
        """The matplotlib figure at these settings; other controls keep their starting values."""
        canvas = self._compose(values, sample)
        canvas.picture()
        return canvas.figure

    def timing(self, *, repeats: int = 5) -> dict[str, float]:
        """Median seconds of a live redraw: `compute` inside the function, and `draw` for all the rest."""
        inside, outside = [], []
        for _ in range(repeats):
            start = time.perf_counter()
            canvas = self._canvas()
            ready = time.perf_counter()
            self._compose({}, 0, canvas)
            inside.append(time.perf_counter() - ready)
            canvas.panels(canvas.picture(), effort=1)
            outside.append(time.perf_counter() - start - inside[-1])
        return {"compute": statistics.median(inside), "draw": statistics.median(outside)}

    def __repr__(self) -> str:
        return f"Explorer: {self.alt}"

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        from teachkit.teaching import explorer_live, explorer_static

        canvas = self._compose({}, 0)
        picture: Image.Image = canvas.picture()
        data, metadata = style.still(picture, self.alt)
        data["text/plain"] = repr(self)
        first = canvas.html(canvas.panels(picture, effort=6), self.alt)
        if folder := markup.static_folder():
            data["text/html"] = explorer_static.page(self, first, folder)
        else:
            data |= explorer_live.view(self, first)
        return data, metadata
