"""The one error and the one warning that the library raises."""

import difflib
import warnings
from collections.abc import Iterable


class DataError(ValueError):
    """The data or an option cannot give an answer. The message names the cause and the cure.

    >>> import teachkit as tk
    >>> try:
    ...     tk.ols("lwage ~ edcu", tk.datasets.load("mroz"))
    ... except tk.DataError as error:
    ...     print(error)
    There is no column 'edcu'. Did you mean 'educ'?
    """


class EstimationWarning(UserWarning):
    """There is an answer, but it needs care: a search that did not converge, an estimate on a bound.

    >>> import teachkit as tk
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=tk.EstimationWarning):
    ...     fit = tk.arima(tk.datasets.load("nile").volume, (0, 2, 1))
    >>> round(float(fit.params["ma1"]), 2)
    -1.0
    """


def caution(message: str) -> str:
    """Warn, and return the message so that it can go into the result's notes too."""
    warnings.warn(message, EstimationWarning, stacklevel=3)
    return message


def suggestion(name: object, known: Iterable[object]) -> str:
    """A sentence that offers the nearest known name, or else lists the first few."""
    names = [str(each) for each in known]
    by_lower_case = {each.lower(): each for each in names}
    nearest = difflib.get_close_matches(str(name).lower(), by_lower_case, n=1)
    if nearest:
        return f" Did you mean {by_lower_case[nearest[0]]!r}?"
    return f" Choose from {', '.join(map(repr, names[:12]))}{', …' if len(names) > 12 else '.'}"


def listed(names: Iterable[object]) -> str:
    """Quoted names as a phrase.

    >>> listed(["a", "b", "c"])
    "'a', 'b' and 'c'"
    """
    *first, last = [repr(str(name)) for name in names]
    return f"{', '.join(first)} and {last}" if first else last
