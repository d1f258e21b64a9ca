"""The Stata and EViews rows of the book's page "Other programs".

The numbers are those programs' outputs, as recorded in the test suite of statsmodels 0.15.
"""

import numpy as np
import pandas as pd
from pytest import approx

import teachkit as tk

MACRO = tk.datasets.load("us_macro")
GROWTH = 400 * np.log(MACRO[["realinv", "realgdp"]]).diff()
DATA = pd.concat([GROWTH, MACRO.realint.fillna(0).shift()], axis=1).dropna()
MODEL = "realinv ~ realgdp + realint"


def test_stata_robust_is_hc1():
    assert tk.ols(MODEL, DATA, cov="hc1").std_errors.tolist() == approx(
        [1.3690593206, 0.3235545243, 0.3277284032]
    )


def test_stata_newey_has_a_small_sample_factor():
    errors = tk.ols(MODEL, DATA, cov="hac", lags=4).std_errors * np.sqrt(202 / 199)
    assert errors.tolist() == approx([1.1859338088, 0.3312564488, 0.2958234759])


def test_stata_clusters():
    firms = tk.datasets.load("grunfeld").iloc[:200]
    fit = tk.ols("invest ~ value + capital", firms, cov="cluster", groups="firm")
    assert fit.std_errors.tolist() == approx([20.425202580, 0.015894336478, 0.084967110975])


def test_stata_corrgram():
    assert tk.acf(MACRO.realgdp, 3).tolist() == approx([0.986858, 0.973718, 0.960144], abs=5e-7)
    assert tk.pacf(MACRO.realgdp, 3).tolist() == approx([0.986858, -0.006506, -0.023335], abs=1e-6)
    assert tk.ljung_box_test(MACRO.realgdp, 3).statistic == approx(588.7549)


def test_eviews_white():
    fit = tk.ols(MODEL, DATA)
    assert tk.white_test(fit).statistic == approx(33.503722896538)
    assert tk.white_test(fit, form="f").statistic == approx(7.794510122843)
