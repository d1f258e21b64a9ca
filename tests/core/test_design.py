import numpy as np
import pandas as pd
import pytest

import teachkit as tk
from teachkit.core.transforms import Timeline


@pytest.fixture
def table():
    values = np.random.default_rng(0).normal(5, 1, size=(40, 3))
    return pd.DataFrame(values, pd.period_range("1990Q1", periods=40, freq="Q"), ["y", "income", "rate"])


def test_lags_and_differences_equal_shifts(table):
    fit = tk.ols("D(log(y)) ~ L(D(log(y)), 1) + L(income, range(0, 2)) + D(rate, 4) + L(rate, -1)", table)
    growth = np.log(table.y).diff()
    X = [growth.shift(), table.income, table.income.shift(), table.rate.diff(4), table.rate.shift(-1)]
    by_hand = tk.ols(growth, pd.concat(X, axis=1, keys=list("abcde")))
    np.testing.assert_allclose(fit.params, by_hand.params)
    assert fit.names[1:4] == ("L(D(log(y)), 1)", "L(income, 0)", "L(income, 1)")
    assert fit.resid.index.equals(table.index[4:-1])
    assert "Dropped 5 rows" in repr(fit)


def test_a_panel_lag_crosses_neither_entities_nor_gaps():
    timeline = Timeline(step=np.array([0, 1, 3, 0, 1]), entity=np.array([0, 0, 0, 1, 1]))
    np.testing.assert_array_equal(timeline.lag(np.arange(5.0)), [np.nan, 0, np.nan, np.nan, 3])
    np.testing.assert_array_equal(timeline.lag(np.arange(5.0), -2), [np.nan, 2, np.nan, np.nan, np.nan])


def test_dates_in_a_column_order_the_rows(table):
    shuffled = table.reset_index(names="date").astype({"date": str}).sample(frac=1, random_state=1)
    np.testing.assert_allclose(tk.ols("y ~ L(y)", shuffled).params, tk.ols("y ~ L(y)", table).params)


def test_every_kind_of_input_gives_the_same_fit(table):
    whole = (10 * table).round()
    want = tk.ols(whole.y.to_numpy(), whole.income.to_numpy()).coef
    for fit in (
        tk.ols("y ~ income", whole.astype("Int64")),
        tk.ols("y ~ I(income)", whole.astype(int)),
        tk.ols("y ~ income", whole.astype(str)),
        tk.ols("y ~ income", {"y": whole.y.tolist(), "income": whole.income.tolist()}),
        tk.ols("y ~ `net income €`", whole.rename(columns={"income": "net income €"})),
        tk.ols("y ~ I(1 * `net income €`)", whole.rename(columns={"income": "net income €"})),
        tk.ols(whole.y.tolist(), whole.income.tolist()),
        tk.ols(whole[["y"]], whole.income.iloc[::-1]),
    ):
        np.testing.assert_allclose(fit.coef, want)


def test_words_become_dummies(table):
    fit = tk.ols("y ~ side", table.assign(side=["a", "b"] * 20))
    assert fit.params["side[T.b]"] == pytest.approx(table.y[1::2].mean() - table.y[::2].mean())


def test_a_category_with_no_rows_gets_no_dummy(table):
    sides = pd.Categorical(["a", "b"] * 20, categories=["a", "b", "c"])
    assert tk.ols("y ~ side", table.assign(side=sides)).names == ("Intercept", "side[T.b]")


def test_series_are_matched_by_date_or_refused(table):
    stamped = table.income.iloc[4:].set_axis(table.index[4:].to_timestamp(how="end").normalize())
    fit = tk.ols(table.y, stamped)
    np.testing.assert_allclose(fit.coef, tk.ols("y ~ income", table.iloc[4:]).coef)
    assert "aligned" in repr(fit)
    with pytest.raises(tk.DataError, match="y is quarterly, X is monthly"):
        tk.ols(table.y, table.income.set_axis(pd.period_range("1990-01", periods=40, freq="M")))
    with pytest.raises(tk.DataError, match="never paired by position"):
        tk.ols(table.y, table.income.reset_index(drop=True))


def test_a_hole_matters_only_where_order_does(table):
    table.loc["1995Q2", "income"] = np.nan
    assert tk.ols("y ~ income", table).nobs == 39
    for formula, options in [("y ~ L(income, 2)", {}), ("y ~ income", {"cov": "hac"})]:
        with pytest.raises(tk.DataError, match=r"'income' has a hole.*1995Q2"):
            tk.ols(formula, table, **options)
        with pytest.raises(tk.DataError, match="hole at 1995Q2"):
            tk.ols(formula, table.dropna(), **options)


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("y ~ incme", "Did you mean 'income'"),
        ("y ~ log(Income)", "Did you mean 'income'"),
        ("y ~ income + rate + I(income - 2 * rate)", r"collinear with 'income' and 'rate':"),
        ("y ~ income + rate + I(1 - rate)", r"collinear with 'Intercept' and 'rate':"),
        ("y ~ income + one", "'one' is constant"),
        ("one ~ income", "'one' is constant"),
        ("y ~ log(rate - 5)", "zero or negative"),
        ("y ~ I(rate / (one - 1))", "infinite"),
        ("y ~ damaged", "'n/a' at 1990Q3"),
        ("y ~ empty", "'empty' is missing in every row"),
        ("y ~ L(rate, 1000)", "at most 39"),
        ("y ~ L(rate, 38)", "too short"),
        ("y ~ L(rate, 0.5)", "whole number"),
        ("y ~ lg(rate)", "lg"),
        ("y ~ L(L)", "both as a column and as a function"),
        ("y ~ (income", "Cannot read"),
        ("y = income", "reads like"),
        ("y + rate ~ income", "one column"),
        ("y ~ income + [rate ~ one]", "Cannot read|plain sum"),
        ("y ~ 0", "no regressors"),
    ],
)
def test_bad_formulas(formula, message, table):
    damaged = table.rate.astype(object).where(table.index != "1990Q3", "n/a")
    with pytest.raises(tk.DataError, match=message):
        tk.ols(formula, table.assign(one=1, damaged=damaged, empty=np.nan, L=table.rate))


@pytest.mark.parametrize(
    ("y", "X", "message"),
    [
        ([], [], "no observations"),
        ([1.0], [2.0], "too short"),
        ([1, 2, 3], [1, 2], "y has 3, X has 2"),
        ([1, 2, np.inf], [1, 2, 4], "infinite at row 2"),
        ([1, 2, 3], [[1, 2], [3], [4, 5]], "unequal lengths"),
        ([1, 2, 3], ["1", "two", "3"], "'two' at row 1"),
        ([1, 2, 3], None, "formula and a table"),
        ("y ~ x", pd.DataFrame({"y": [], "x": []}), "empty"),
        ("y ~ L(y)", pd.DataFrame({"y": [1, 2, 4, 3], "year": [1990, 1991] * 2}), "1990 is repeated"),
    ],
)
def test_bad_data(y, X, message):
    with pytest.raises(tk.DataError, match=message):
        tk.ols(y, X)
