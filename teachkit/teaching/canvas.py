"""The figure behind an explorer.

Each frame gets a new figure, so nothing carries over from the frame before. Its margins are fixed, which
spares the layout passes that dominate a pyplot redraw. Each panel fills a tile of its own, so a page can
set the panels side by side or, on a phone, one below the other.
"""

from base64 import b64encode
from html import escape
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator
from matplotlib.transforms import Bbox
from PIL import Image

from teachkit.teaching.style import palette_png, pixels, wrap_title

DPI = 120
_LEFT, _RIGHT, _BOTTOM, _TOP, _TITLE_LINE = 88, 22, 66, 18, 24  # pixels


class Canvas:
    def __init__(self, rows: int, columns: int, count: int) -> None:
        self.width, self.height = (672, 420) if columns == 1 else (468, 384)
        if columns == 1 and rows > 1:
            self.height = 300
        size = (columns * self.width / DPI, rows * self.height / DPI)
        self.figure = Figure(figsize=size, dpi=DPI, facecolor="white")
        self.figure.set_layout_engine("none")
        FigureCanvasAgg(self.figure)
        self.tiles = [
            Bbox.from_bounds(column * self.width, (rows - 1 - row) * self.height, self.width, self.height)
            for row in range(rows)
            for column in range(columns)
        ][:count]
        margins = np.array([[_LEFT, _BOTTOM], [-_RIGHT, -_TOP]])
        self.axes = [
            self.figure.add_axes(self._fraction(Bbox(tile.get_points() + margins)).bounds)
            for tile in self.tiles
        ]

    def _fraction(self, box: Bbox) -> Any:
        return box.transformed(self.figure.transFigure.inverted())

    def _move(self, axes: list[Any], old: Bbox, new: Bbox) -> None:
        """Carry a tile's axes (a panel, its twin, its colour bar) from one box into another."""
        boxes = [ax.get_position(original=True).transformed(self.figure.transFigure) for ax in axes]
        for ax, box in zip(axes, boxes, strict=True):
            ax.set_position(self._fraction(Bbox(new.p0 + (box.get_points() - old.p0) * new.size / old.size)))
            ax.set_in_layout(True)

    def picture(self) -> Image.Image:
        """Draw what is on the axes. Only a panel whose labels would overflow is laid out again."""
        groups: list[list[Any]] = [
            [ax for ax in self.figure.axes if tile.contains(*ax.bbox.get_points().mean(axis=0))]
            for tile in self.tiles
        ]
        lines = max(wrap_title(ax, self.width - _LEFT - 8) for ax in self.figure.axes)
        # Narrow panels keep room for two lines, so that the axes hold still when a title grows.
        room = _TITLE_LINE * (max(lines, 2) if lines and self.width < 600 else lines)
        for tile, group in zip(self.tiles, groups, strict=True):
            self._move(group, tile, Bbox.from_extents(tile.x0, tile.y0, tile.x1, tile.y1 - room * 1.05))
            for axis in (axis for ax in group for axis in (ax.xaxis, ax.yaxis)):
                if type(locator := axis.get_major_locator()) is AutoLocator:
                    locator.set_params(nbins=5 if self.width < 600 else 6, steps=[1, 2, 5, 10])
            self._make_room(tile, group)
        return pixels(self.figure)

    def _make_room(self, tile: Bbox, group: list[Any]) -> None:
        """Shrink a tile's axes until their labels fit. New ticks may be wider, so look twice."""
        for _ in range(2):
            boxes = _label_boxes(group)
            if not any((box.p0 < tile.p0).any() or (box.p1 > tile.p1).any() for box in boxes):
                return _pin_labels(group)
            inner = Bbox.union([ax.bbox for ax in group])
            used = Bbox.union([inner, *boxes])
            excess = np.maximum([tile.p0 + 6 - used.p0, used.p1 - tile.p1 + 6], 0)
            excess = np.minimum(excess, np.multiply(inner.size, 0.4))
            self._move(group, inner, Bbox([inner.p0 + excess[0], inner.p1 - excess[1]]))
            lines = [wrap_title(ax, tile.x1 - ax.bbox.x0 - 8) for ax in group]
            inner = Bbox.union([ax.bbox for ax in group])
            ceiling = tile.y1 - _TOP - _TITLE_LINE * max(lines)
            if inner.y1 > ceiling:  # a narrower title took another line
                self._move(group, inner, Bbox.from_extents(inner.x0, inner.y0, inner.x1, ceiling))

    def panels(self, image: Image.Image, *, effort: int) -> list[str]:
        """Each tile of the picture as a data address."""
        boxes = [(t.x0, image.height - t.y1, t.x1, image.height - t.y0) for t in self.tiles]
        files = [palette_png(image.crop(box), effort=effort) for box in boxes]
        return [f"data:image/png;base64,{b64encode(file).decode()}" for file in files]

    def html(self, panels: list[str], alt: str) -> str:
        """The panels in a row that wraps."""
        wide = self.width > 600
        style = "min-width: 0; height: auto; margin: 0; border-radius: 0; "
        style += (
            "width: 100%" if wide else "width: 50%; flex: 1 1 max(40%, 260px); max-width: min(100%, 440px)"
        )
        images = "".join(
            f'<img src="{panel}" alt="" width="{self.width}" height="{self.height}" decoding="sync" '
            f'style="{style}">'
            for panel in panels
        )
        return (
            f'<div class="tk-panels" role="img" aria-label="{escape(alt)}" style="display: flex; '
            f'flex-wrap: wrap; max-width: {self.width if wide else 880}px">{images}</div>'
        )


def _pin_labels(group: list[Any]) -> None:
    """Keep the axis labels where they have just been placed, which spares placing them again."""
    for ax in group:
        for axis in (ax.xaxis, ax.yaxis):
            place = (axis.label.get_transform() - ax.transAxes).transform(axis.label.get_position())
            axis.set_label_coords(*place)


def _label_boxes(group: list[Any]) -> list[Bbox]:
    """Where the ticks, labels, texts and legends of these axes will be drawn."""
    boxes = []
    for ax in group:
        locate = ax.get_axes_locator()
        ax.apply_aspect(locate(ax, ax.figure.canvas.get_renderer()) if locate else None)
        parts = [text for text in ax.texts if text.get_text()] + (
            [ax.get_legend()] if ax.get_legend() else []
        )
        boxes += [part.get_window_extent() for part in parts if part.get_visible()]
        boxes += [axis.get_tightbbox() for axis in (ax.xaxis, ax.yaxis) if ax.axison]
    return [box for box in boxes if box is not None and box.width > 1]
