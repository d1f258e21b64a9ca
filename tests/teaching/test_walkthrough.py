"""The guided analysis takes the right road, and its code runs as shown."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import teachkit as tk

load = tk.datasets.load
ROADS = {
    "seasons": (
        load("airline"),
        "passengers",
        {"log": True},
        ["trend='ct'", "d=1", "seasonal=(0, 1, 1, 12)"],
    ),
    "a trend": (load("us_macro"), "realgdp", {"log": True}, ["d=1", "drift=True"]),
    "stationary": (load("hamilton_gnp"), "growth", {}, ["d=0"]),
    "cointegrated": (load("us_rates"), ["tb3ms", "gs1"], {}, ["tk.johansen", "tk.vecm(y, 1"]),
    "several stationary": (load("german_macro").pct_change(), ["income", "consumption"], {}, ["tk.var(y"]),
    "cross-section": (load("mroz"), ["lwage", "educ", "exper"], {}, ["tk.ols", "tk.diagnose", "predict"]),
}


@pytest.mark.filterwarnings("ignore::teachkit.EstimationWarning")
@pytest.mark.parametrize("road", ROADS)
def test_the_code_takes_the_right_road_and_runs(road):
    data, columns, options, wanted = ROADS[road]
    code = tk.walkthrough(data, columns, **options).code
    assert [piece for piece in wanted if piece not in code] == []
    variables = {"data": data}
    exec(code, variables)
    plt.close("all")
    assert isinstance(variables["fit"], tk.Fit)


def test_a_name_cannot_run_as_code():
    name = "x'] + print('oops') + data['x\n$"
    data = pd.DataFrame({name: np.random.default_rng(1).normal(size=60)})
    variables = {"data": data, "print": pytest.fail}
    exec(tk.walkthrough(data, name).code, variables)
    plt.close("all")
    assert variables["y"].name == name


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ("infl", {"log": True}, "no logarithm"),
        ("unenp", {}, "Did you mean"),
        ("cpi", {"in_time": False}, "two or more"),
    ],
)
def test_a_wrong_choice_is_refused(columns, options, message):
    with pytest.raises(tk.DataError, match=message):
        tk.walkthrough(load("us_macro"), columns, **options)
