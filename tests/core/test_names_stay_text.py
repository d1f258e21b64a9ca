"""Whatever a column is called, its name is only ever shown."""

import io
import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import teachkit as tk
import tests.support  # noqa: F401 (draws without a screen)

NAMES = ["<script>alert(1)</script>", "=1+1", "a_b & 5%", "../x", r"$\frac{ \input{x}"]
RESULTS = {
    "ols": lambda data, name: tk.ols(data[name], data[["z"]]),
    "regressor": lambda data, name: tk.ols(data["z"], data[[name]]),
    "adf": lambda data, name: tk.adf_test(data[name]),
    "arima": lambda data, name: tk.arima(data[name], (1, 0, 0)),
    "var": lambda data, name: tk.var(data),
    "granger": lambda data, name: tk.granger_test(tk.var(data), cause=name),
    "johansen": lambda data, name: tk.johansen(data),
}


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("kind", RESULTS)
def test_in_html_latex_and_plots(name, kind):
    file = pd.DataFrame(np.random.default_rng(1).normal(size=(60, 2)), columns=[name, "z"]).to_csv(
        index=False
    )
    data = tk.read_table(io.StringIO(file))
    assert list(data) == [name, "z"]
    result = RESULTS[kind](data, name)
    assert name in " ".join(repr(result).split())
    for report in (result.summary(), result.explain()):
        assert "<script" not in report._repr_html_() and r"$\frac" not in report._repr_html_()
        assert not re.search(r"a_b|b & 5|5%|\\input|<script", report.to_latex())
    np.ravel(result.plot())[0].figure.canvas.draw()  # mathematics that matplotlib cannot parse fails here
    plt.close("all")
