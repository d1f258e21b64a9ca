import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import teachkit as tk
from teachkit.core import derivatives, distributions
from teachkit.core.least_squares import independent_columns
from teachkit.core.restrictions import read_restrictions

PAIRS = [
    (distributions.Normal(), stats.norm()),
    (distributions.StudentT(7), stats.t(7)),
    (distributions.ChiSquared(3), stats.chi2(3)),
    (distributions.FisherF(3, 17), stats.f(3, 17)),
]


@pytest.mark.parametrize(("ours", "theirs"), PAIRS)
def test_distributions_equal_scipy(ours, theirs):
    x = np.array([-1.0, 0.3, 2.0, 30.0])
    for method in ("cdf", "sf", "pdf"):
        np.testing.assert_allclose(getattr(ours, method)(x), getattr(theirs, method)(x), rtol=1e-10)
    np.testing.assert_allclose(ours.ppf([0.01, 0.9]), theirs.ppf([0.01, 0.9]), rtol=1e-10)


@pytest.mark.parametrize("tail", ["left", "right", "both"])
@pytest.mark.parametrize("distribution", [ours for ours, _ in PAIRS])
def test_the_p_value_at_a_critical_value_is_its_level(tail, distribution):
    def test(statistic):
        words = {"title": "A test", "null": "a", "alternative": "b"}
        return tk.TestResult(statistic=statistic, distribution=distribution, tail=tail, **words)

    for level, value in test(0.1).critical_values.items():
        assert test(value).pvalue == pytest.approx(level)
    with pytest.raises(tk.DataError, match=r"write 0\.05"):
        test(1).reject(5)


def test_names_stay_text():
    values = np.random.default_rng(0).normal(size=(20, 4))
    table = pd.DataFrame(values, columns=["$y^$", "<script>x</script>", "a_b & 5%", r"\(z\)"])
    fit = tk.ols(table.iloc[:, 0], table.iloc[:, 1:])
    for report in (fit.summary(), fit.explain(), tk.f_test(fit, "a_b & 5% = 1").explain(), tk.compare(fit)):
        page = report._repr_html_()
        assert "<script>" not in page and "$y" not in page and r"\(z" not in page
        assert r"a\_b \& 5\%" in report.to_latex() and r"\(z" not in report.to_latex()
    from matplotlib.figure import Figure

    figure = Figure()
    fit.plot(figure.subplots(1, 2))
    figure.draw_without_rendering()  # "$y^$" is not valid mathematics, so this fails if it is read as such


NAMES = ["Intercept", "x", "L(x, 1)", "x:z", "C(g)[T.b]"]


@pytest.mark.parametrize(
    ("words", "R", "q"),
    [
        ("x + L(x,1) = 1", [[0, 1, 1, 0, 0]], [1]),
        ("x:z = -2, C(g)[T.b]", [[0, 0, 0, 1, 0], [0, 0, 0, 0, 1]], [-2, 0]),
        ("-x = 2*Intercept + 1e-3", [[-2, -1, 0, 0, 0]], [0.001]),
        ("(x - L(x, 1)) / 2 = .5", [[0, 0.5, -0.5, 0, 0]], [0.5]),
    ],
)
def test_restrictions_are_read(words, R, q):
    parsed = read_restrictions(words, NAMES)
    np.testing.assert_allclose(parsed.R, R)
    np.testing.assert_allclose(parsed.q, q)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("intercept = 0", "Did you mean 'Intercept'"),
        ("x = 0, 2*x = 1", "repeats or contradicts"),
        ("x * x = 1", "linear"),
        ("x > 0", "linear"),
        ("", "linear"),
        (np.ones((1, 3)), "5 columns"),
    ],
)
def test_bad_restrictions(spec, message):
    with pytest.raises(tk.DataError, match=message):
        read_restrictions(spec, NAMES)


def test_independent_columns_skips_duplicates():
    x = np.random.default_rng(0).normal(size=(20, 2))
    assert independent_columns(np.column_stack([x[:, 0], 2 * x[:, 0], 1e-9 * x[:, 1], x.sum(1)])) == [0, 2]


def test_numerical_derivatives_equal_analytic_ones():
    def f(v):
        return v[0] ** 2 * np.log(v[1])

    a, b = point = np.array([3e4, 2e-5])
    np.testing.assert_allclose(derivatives.jacobian(f, point), [2 * a * np.log(b), a * a / b], rtol=1e-8)
    curvature = [[2 * np.log(b), 2 * a / b], [2 * a / b, -((a / b) ** 2)]]
    np.testing.assert_allclose(derivatives.hessian(f, point), curvature, rtol=1e-5)
    variance = derivatives.delta_covariance(lambda v: v[0] * v[1], np.array([2.0, 0.0]), np.eye(2))
    np.testing.assert_allclose(variance, [[4]])


def test_importing_loads_nothing_heavy():
    code = "import sys, teachkit; print({'numpy', 'matplotlib', 'sympy', 'ipywidgets'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"


def test_every_public_name_loads():
    assert all(getattr(tk, name) is not None for name in tk.__all__)
    with pytest.raises(AttributeError, match="Did you mean 'f_test'"):
        tk.ftest  # noqa: B018
