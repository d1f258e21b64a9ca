"""Numbers as a reader sees them. They are rounded, so the same on every machine."""

import math
from numbers import Integral, Real

import pandas as pd


def number(value: float, digits: int = 4) -> str:
    """A number to `digits` significant digits; a large one keeps its whole part.

    >>> number(0.04156651), number(-431.599), number(836424.06), number(1.2e-7)
    ('0.04157', '-431.6', '836424', '1.200e-07')
    """
    if isinstance(value, Integral):
        return str(value)
    if math.isnan(value):
        return "n/a"
    if value == 0 or math.isinf(value):
        return "0" if value == 0 else "∞" if value > 0 else "-∞"
    scientific = f"{value:.{digits - 1}e}"
    exponent = int(scientific.split("e")[1])
    return f"{value:.{max(digits - 1 - exponent, 0)}f}" if -5 < exponent < 8 else scientific


def tex_number(value: float, digits: int = 4) -> str:
    """The same for a formula."""
    mantissa, _, exponent = number(value, digits).partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa


def p_value(value: float) -> str:
    """A p-value for a table."""
    return "n/a" if math.isnan(value) else "<0.0001" if value < 0.0001 else f"{value:.4f}"


def p_clause(value: float) -> str:
    """A p-value for a sentence."""
    return "p < 0.0001" if value < 0.0001 else f"p = {p_value(value)}"


def percent(level: float) -> str:
    return f"{100 * level:.6g}%"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def cell(value: object) -> str:
    """Any entry of a table."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, pd.Timestamp) and value == value.normalize():
        return str(value.date())
    if isinstance(value, tuple):
        return ", ".join(map(cell, value))
    return number(value) if isinstance(value, Real) else "" if value is None else str(value)  # type: ignore[arg-type]
