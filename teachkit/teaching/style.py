"""How the course's figures look, and how they are shown."""

import io
import warnings
from base64 import b64encode
from html import escape
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from teachkit.core.errors import DataError
from teachkit.core.plotting import PALETTE
from teachkit.teaching.markup import static_folder

_DPI = 120
_INK = "#222222"
# Figures keep a white ground of their own, so one picture reads on a light and on a dark page.
_STYLE: dict[Any, Any] = {
    "figure.figsize": (6.4, 3.6),
    "figure.dpi": _DPI,
    "figure.facecolor": "white",
    "font.size": 11,
    "text.color": _INK,
    "axes.facecolor": "white",
    "axes.prop_cycle": mpl.rcsetup.cycler(color=list(PALETTE)),
    "axes.edgecolor": "#666666",
    "axes.labelcolor": _INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 11.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # a fixed height spares matplotlib a costly search
    "axes.titlepad": 8,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e4e4e4",
    "xtick.labelsize": 10,
    "ytick.labelsize": 10,
    "xtick.color": "#444444",
    "ytick.color": "#444444",
    "lines.linewidth": 1.6,
    "lines.markersize": 4.5,
    "legend.fontsize": 10,
    "legend.framealpha": 0.85,
    "legend.edgecolor": "none",
    "image.cmap": "cividis",
    "date.converter": "concise",
}


def course_style() -> None:
    """Give every later figure the course's sizes and colour-blind-safe colours.

    >>> import teachkit as tk
    >>> import matplotlib
    >>> with matplotlib.rc_context():
    ...     tk.course_style()
    ...     print(matplotlib.rcParams["axes.spines.top"])
    False
    """
    import matplotlib.pyplot as plt

    plt.gcf()  # Jupyter's backend sets sizes of its own when it starts, so start it first
    if not plt.gcf().axes:
        plt.close()
    mpl.rcParams.update(_STYLE)


def show(alt: str) -> None:
    """Display the current figure with its alternative text, and close it. Use it for `plt.show()`.

    >>> import matplotlib.pyplot as plt
    >>> import teachkit as tk
    >>> line = plt.plot([1, 3, 2])
    >>> tk.show("A line that rises, then falls.")  # doctest: +ELLIPSIS
    {...A line that rises, then falls...}
    """
    import matplotlib.pyplot as plt
    from IPython.display import display

    require_alt(alt)
    if not plt.get_fignums():
        raise DataError("There is no figure to show: draw one before calling tk.show.")
    figure = plt.gcf()
    try:
        for ax in figure.axes:
            wrap_title(ax, ax.bbox.width * 1.08)
        if figure.get_layout_engine() is None and len(figure.axes) > 1:
            figure.set_layout_engine("tight")
        buffer = io.BytesIO()
        with warnings.catch_warnings():
            # Hand-placed axes stay where they are, and the tight box still takes them in.
            warnings.filterwarnings("ignore", "This figure includes Axes that are not compatible")
            figure.savefig(buffer, format="png", dpi=_DPI, facecolor="white", bbox_inches="tight")
    finally:
        plt.close(figure)
    data, metadata = still(Image.open(buffer), alt)
    display(data, metadata=metadata, raw=True)
    if static_folder() is None:
        # JupyterLab ignores a picture's alt, so screen readers get it from an empty element.
        label = f'<div role="img" aria-label="{escape(alt)}"></div>'
        display({"text/html": label, "text/plain": ""}, raw=True)


def require_alt(alt: str) -> None:
    if not isinstance(alt, str) or not alt.strip():
        raise DataError("alt must be a sentence that says what the figure shows.")


def wrap_title(ax: Any, width: float) -> int:
    """Break an axes' title between words to fit `width` pixels, and count its lines."""
    lines = 0
    for title in (ax.title, ax._left_title, ax._right_title):
        if text := title.get_text():
            if title.get_window_extent().width > width:
                done = ""
                for word in _words(text):
                    title.set_text(f"{done} {word}" if done else word)
                    done = (
                        f"{done}\n{word}"
                        if done and title.get_window_extent().width > width
                        else title.get_text()
                    )
                title.set_text(done)
            lines = max(lines, title.get_text().count("\n") + 1)
    return lines


def _words(text: str) -> list[str]:
    """Split at spaces, but never inside $maths$."""
    words: list[str] = []
    for piece in text.split(" "):
        if words and text.count("$") % 2 == 0 and words[-1].count("$") % 2:
            words[-1] += f" {piece}"
        else:
            words.append(piece)
    return words


def pixels(figure: Figure) -> Image.Image:
    """Draw a figure that has an Agg canvas."""
    canvas = figure.canvas
    assert isinstance(canvas, FigureCanvasAgg)
    canvas.draw()
    return Image.fromarray(np.asarray(canvas.buffer_rgba()))


def palette_png(image: Image.Image, *, effort: int = 9) -> bytes:
    """A PNG of at most 128 colours, about a third the size of a full-colour one."""
    small = image.convert("RGB").quantize(128, method=Image.Quantize.FASTOCTREE)
    colours = np.reshape(small.getpalette() or [], (-1, 3))
    colours[colours.min(axis=1) >= 250] = 255  # averaging leaves the white ground slightly grey
    small.putpalette(colours.ravel().tolist())
    buffer = io.BytesIO()
    small.save(buffer, format="png", compress_level=effort)
    return buffer.getvalue()


def still(image: Image.Image, alt: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The data and metadata of a notebook output that shows a picture."""

    data = {"image/png": b64encode(palette_png(image)).decode(), "text/plain": alt}
    return data, {"image/png": {"alt": alt}}
