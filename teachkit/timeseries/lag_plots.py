"""Two pictures that recur in time series: spikes against the lag, and roots against the unit circle."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from teachkit.core import plotting

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELS = {
    "acf": ("Autocorrelations", "ACF"),
    "pacf": ("Partial autocorrelations", "PACF"),
    "psi": ("Response to a shock", "ψ"),
}


def draw_spikes(ax: Axes, values: pd.Series, band: pd.Series | None = None) -> None:
    """One spike a lag, over a shaded band of ± `band`."""
    lags = values.index.to_numpy()
    if band is not None:
        edges, width = np.r_[lags - 0.5, lags[-1] + 0.5], band.to_numpy()
        ax.stairs(width, edges, baseline=-width, fill=True, color=plotting.GREY, alpha=0.25)
    ax.axhline(0, color=plotting.GREY, linewidth=0.8)
    ax.vlines(lags, 0, values.to_numpy(), color=plotting.BLUE, linewidth=float(np.clip(70 / len(lags), 1, 4)))
    title, label = _LABELS[str(values.name)]
    ax.set(title=title, xlabel="lag", ylabel=label)
    ax.locator_params(axis="x", integer=True)
    if values.name != "psi":
        ax.set_ylim(-1.05, 1.05)


def draw_roots(ax: Axes, ar_roots: Any, ma_roots: Any) -> None:
    """The inverse roots, which lie inside the circle when the process is stationary and invertible."""
    angle = np.linspace(0, 2 * np.pi, 120)
    ax.plot(np.cos(angle), np.sin(angle), color=plotting.GREY, linewidth=1)
    for roots, marker, colour, label in [
        (ar_roots, "o", plotting.BLUE, "AR"),
        (ma_roots, "x", plotting.RED, "MA"),
    ]:
        if len(roots):
            ax.plot((1 / roots).real, (1 / roots).imag, marker, color=colour, label=label)
    if len(ar_roots) + len(ma_roots):
        ax.legend(loc="upper left")
    ax.set(title="Inverse roots", xlabel="real part", ylabel="imaginary part")
    ax.set_aspect("equal", adjustable="datalim")
