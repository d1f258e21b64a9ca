"""Removing a deterministic trend."""

import numpy as np
import pandas as pd

from teachkit.core.least_squares import least_squares
from teachkit.core.options import whole_number
from teachkit.core.series import as_series
from teachkit.core.types import Data


def detrend(y: Data, *, degree: int = 1) -> pd.Series:
    """What is left of y after a least-squares polynomial in time. Degree 0 removes the mean.

    The result is stationary only if y is stationary round such a trend. A random walk leaves long
    swings that look like cycles: difference it instead.

    >>> import numpy as np
    >>> detrend([1.0, 3.0, 2.0]).round(1).tolist()
    [-0.5, 1.0, -0.5]
    """
    degree = whole_number(degree, "degree", most=10)
    series = as_series(y, least=degree + 2)
    # Legendre's polynomials span the same space as 1, t, t² …, and are far from collinear.
    terms = np.polynomial.legendre.legvander(np.linspace(-1, 1, len(series)), degree).astype(float)
    return pd.Series(least_squares(series.values, terms).resid, series.index, name=series.name)
