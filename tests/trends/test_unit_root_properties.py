"""Size, power, invariance, identities and bad input."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import teachkit as tk
from tests.support import check_rate, check_verbs

TESTS = {
    "adf": tk.adf_test,
    "adf t-stat": partial(tk.adf_test, trend="ct", lags="t-stat"),
    "adf coefficient": partial(tk.adf_test, lags=2, statistic="coefficient"),
    "joint": tk.dickey_fuller_f_test,
    "phillips_perron": tk.phillips_perron_test,
    "phillips_perron coefficient": partial(tk.phillips_perron_test, statistic="coefficient"),
    "kpss": tk.kpss_test,
    "variance_ratio": tk.variance_ratio_test,
    "perron": partial(tk.perron_test, break_after=45, kind="both"),
    "perron slope": partial(tk.perron_test, break_after=45, kind="slope"),
    "zivot_andrews": tk.zivot_andrews_test,
    "recursive": tk.recursive_adf_test,
    "rolling": partial(tk.rolling_adf_test, trend="ct"),
    "bubble": tk.bubble_test,
}
each_test = pytest.mark.parametrize("run", TESTS.values(), ids=TESTS)


def ar1(rho, length=120, count=None, seed=0):
    shape = (length,) if count is None else (count, length)
    return lfilter([1], [1, -rho], np.random.default_rng(seed).standard_normal(shape))


def quarterly(values):
    return pd.Series(values, pd.period_range("1980Q1", periods=len(values), freq="Q"), name="gdp")


WALK = ar1(1)


@pytest.mark.parametrize(
    ("run", "rho"),
    [
        (partial(tk.adf_test, trend="ct", lags="bic"), 1),
        (partial(tk.dickey_fuller_f_test, kind="phi1", lags=1), 1),
        (tk.phillips_perron_test, 1),
        (partial(tk.kpss_test, trend="ct"), 0),
        (tk.variance_ratio_test, 1),
        (partial(tk.perron_test, break_after=30, lags=0), 1),
        (partial(tk.perron_test, break_after=30, lags=0, kind="slope"), 1),
        (partial(tk.zivot_andrews_test, lags=0, trim=0.12), 1),
        (partial(tk.recursive_adf_test, lags=0), 1),
        (partial(tk.rolling_adf_test, lags=0), 1),
        (partial(tk.bubble_test, kind="sadf"), 1),
    ],
)
def test_size(run, rho):
    p = np.array([run(y).pvalue for y in ar1(rho, count=250, seed=1)])
    check_rate(p < 0.05, 0.05)
    check_rate(p < 0.5, 0.5)


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("statistic", ["t", "coefficient"])
def test_size_of_fresh_draws_between_the_tabulated_sizes(trend, statistic):
    draws = tk.simulate_dickey_fuller(30, replications=40_000, trend=trend, statistic=statistic, seed=2)
    check_rate(draws < tk.dickey_fuller_distribution(30, trend=trend, statistic=statistic).ppf(0.05), 0.05)


@pytest.mark.parametrize("name", [name for name in TESTS if name != "bubble"])
def test_power(name):
    assert TESTS[name](ar1(1 if name == "kpss" else 0.2, 300)).reject()


@each_test
def test_units_and_origin_do_not_matter(run):
    for other in (WALK * 1e-8, WALK * -1e8, WALK + 1e5, list(WALK), pd.Series(WALK, dtype="Float64")):
        assert run(other).statistic == pytest.approx(run(WALK).statistic, rel=1e-6)


@each_test
def test_verbs(run):
    test = run(WALK)
    check_verbs(test)
    tail = test.pvalue / 2 if test.tail == "both" else test.pvalue
    assert test.statistic in [pytest.approx(test.distribution.ppf(q)) for q in (tail, 1 - tail)]


def test_dates_are_put_in_order_and_names_are_used():
    y = quarterly(WALK)
    test = tk.adf_test(y[::-1], trend="ct", lags=2)
    assert test.statistic == pytest.approx(tk.adf_test(WALK, trend="ct", lags=2).statistic)
    assert "gdp has a unit root" in test.conclusion()
    assert test.regression.tstats["L(gdp, 1)"] == pytest.approx(test.statistic)
    assert test.regression.resid.index[0] == y.index[3]
    assert tk.adf_test(y, trend="n").regression.nobs == tk.adf_test(y, trend="n").nobs


def test_the_lag_search_equals_separate_regressions():
    y = pd.DataFrame({"y": ar1(0.6).cumsum()})
    table = pd.DataFrame({"dy": y["y"].diff(), "level": y["y"].shift()})
    table = table.assign(**{f"d{j}": table["dy"].shift(j) for j in range(1, 5)}).dropna()
    fits = [tk.ols(table["dy"], table.iloc[:, 1 : 2 + k]) for k in range(5)]
    for rule in ("aic", "bic"):
        scores = [getattr(fit, rule) for fit in fits]
        test = tk.adf_test(y, lags=rule, max_lags=4)
        assert test.lags == np.argmin(scores)
        assert all(f"{score:.1f}" in repr(test.explain()) for score in scores)
    assert tk.adf_test(ar1(1, 100), lags="schwert").lags == 12


@pytest.mark.parametrize("trend", ["n", "c", "ct"])
@pytest.mark.parametrize("statistic", ["t", "coefficient"])
@pytest.mark.parametrize("lags", [0, 3])
def test_the_batch_equals_one_at_a_time(trend, statistic, lags):
    options = {"trend": trend, "statistic": statistic, "lags": lags}
    table = pd.DataFrame(50 + ar1(1, count=3).T, columns=list("abc"))
    found = tk.dickey_fuller_statistics(table, **options)
    assert found.to_dict() == pytest.approx(
        {name: tk.adf_test(table[name], **options).statistic for name in table}
    )
    np.testing.assert_allclose(tk.dickey_fuller_statistics(table.to_numpy(), **options), found)


def test_simulated_stationary_series_have_their_root():
    draws = tk.simulate_dickey_fuller(400, replications=500, rho=0.5, statistic="coefficient", seed=1)
    assert 1 + draws.mean() / 400 == pytest.approx(0.5 - 2.5 / 400, abs=0.007)  # the bias is −(1 + 3ρ)/T


def test_phillips_perron_with_no_lags_is_dickey_fuller():
    assert tk.phillips_perron_test(WALK, lags=0).statistic == pytest.approx(
        tk.adf_test(WALK, lags=0).statistic
    )


def test_windows_equal_separate_tests():
    y, options = quarterly(WALK), {"trend": "ct", "lags": 2}
    recursive, rolling = tk.recursive_adf_test(y, **options), tk.rolling_adf_test(y, **options)
    assert recursive.path["1999Q4"] == pytest.approx(tk.adf_test(y[:80], **options).statistic)
    assert rolling.path["1999Q4"] == pytest.approx(tk.adf_test(y[80 - 39 - 3 : 80], **options).statistic)
    backward = max(tk.adf_test(y[start:80], lags=1).statistic for start in range(80 - 22 + 1))
    assert tk.bubble_test(y, lags=1).path["1999Q4"] == pytest.approx(backward)


def test_a_peg_leaves_windows_out_and_says_so():
    y = np.concatenate([WALK[:30], np.full(60, WALK[29]), WALK[30:60]])
    test = tk.rolling_adf_test(y, lags=0)
    assert test.path.isna().any() and np.isfinite(test.statistic)
    assert "left out" in repr(test)


@pytest.mark.parametrize(
    ("kind", "shift"),
    [
        ("level", lambda s: 9.0 * (s > 0)),
        ("slope", lambda s: s * (s > 0)),
        ("both", lambda s: (9 + s) * (s > 0)),
    ],
)
def test_perron_is_blind_to_the_break_that_it_allows(kind, shift):
    broken = WALK + shift(np.arange(120) - 50)
    run = partial(tk.perron_test, break_after=50, kind=kind, lags=0)
    assert run(broken).statistic == pytest.approx(run(WALK).statistic)


def test_a_break_hides_stationarity_from_adf_alone():
    y = quarterly(ar1(0.3) + 15 * (np.arange(120) >= 60))
    search = tk.zivot_andrews_test(y)
    assert not tk.adf_test(y, trend="ct").reject()
    assert search.reject() and str(search.break_after) == "1994Q4"
    assert search.statistic == pytest.approx(search.path.min())
    same = {
        tk.perron_test(y, break_after=date).statistic for date in (1994, "1994", "1994Q4", search.break_after)
    }
    assert len(same) == 1 and tk.perron_test(y, break_after=1994).reject()


def test_a_bubble_is_found_and_dated():
    y, shocks = np.full(200, 50.0), ar1(0, 200)
    for t in range(1, 200):
        y[t] = (y[119] if t == 145 else y[t - 1] * (1.04 if 120 <= t < 145 else 1)) + shocks[t]
    test = tk.bubble_test(y)
    assert test.reject(0.01) and not tk.adf_test(y, lags=0).statistic > 0
    episode = test.episodes().sort_values("peak").iloc[-1]
    assert 120 <= episode["start"] <= 128 and episode["end"] == 144


@pytest.mark.parametrize("kind", ["gsadf", "sadf"])
def test_the_bubble_threshold_has_its_level(kind):
    tests = [tk.bubble_test(y, kind=kind) for y in ar1(1, 40, count=150)]
    check_rate([test.path.iloc[-1] for test in tests] > tests[0].threshold(0.3).iloc[-1], 0.3)


@pytest.mark.parametrize("order", [0, 1, 2])
def test_integration_order(order):
    y = ar1(0.3, 300)
    for _ in range(order):
        y = y.cumsum()
    result = tk.integration_order(y, max_order=3)
    assert result.order == order and list(result.tests) == [2, 1, 0][: 4 - max(order, 1)]
    check_verbs(result)


@pytest.mark.parametrize("run", [*TESTS.values(), tk.integration_order], ids=[*TESTS, "order"])
@pytest.mark.parametrize(
    ("y", "message"),
    [
        ([], "too short"),
        (WALK[:4], "too short"),
        (np.ones(120), "constant"),
        (quarterly(WALK).mask(lambda y: y.index == "1990Q2"), "1990Q2"),
        (quarterly(WALK).drop(pd.Period("1990Q2")), "1990Q2"),
        (np.append(WALK, np.inf), "infinite"),
        ([*WALK, "n/a"], "numbers"),
        (np.ones((120, 2)), "one series"),
    ],
)
def test_bad_series(run, y, message):
    with pytest.raises(tk.DataError, match=message):
        run(y)


@pytest.mark.parametrize("name", TESTS)
def test_a_straight_line_is_refused(name):
    with pytest.raises(tk.DataError, match="exact rule"):
        (partial(tk.kpss_test, trend="ct") if name == "kpss" else TESTS[name])(3 + 0.1 * np.arange(120))


@pytest.mark.parametrize(
    ("run", "options", "message"),
    [
        (tk.adf_test, {"trend": "tc"}, "trend"),
        (tk.adf_test, {"lags": "AIC"}, "Did you mean 'aic'"),
        (tk.adf_test, {"lags": -1}, "at least 0"),
        (tk.adf_test, {"lags": 1.5}, "whole number"),
        (tk.adf_test, {"lags": 10**9}, "too short for lags"),
        (tk.adf_test, {"max_lags": 100}, "too short for max_lags"),
        (tk.adf_test, {"lags": 2, "max_lags": 4}, "no effect"),
        (tk.adf_test, {"statistic": "z"}, "statistic"),
        (tk.dickey_fuller_f_test, {"kind": "phi4"}, "kind"),
        (tk.kpss_test, {"trend": "n"}, "trend"),
        (tk.kpss_test, {"lags": 120}, "at most"),
        (tk.variance_ratio_test, {"horizon": 1}, "at least 2"),
        (tk.variance_ratio_test, {"horizon": 100}, "at most"),
        (tk.perron_test, {"break_after": 1929}, "not a date"),
        (tk.perron_test, {"break_after": None}, "not a date"),
        (tk.perron_test, {"break_after": 2}, "too near an end"),
        (tk.perron_test, {"break_after": 118}, "too near an end"),
        (tk.perron_test, {"break_after": 10, "lags": 9}, "room for at most"),
        (tk.zivot_andrews_test, {"trim": 0.5}, "trim"),
        (tk.rolling_adf_test, {"window": 40}, "share"),
        (tk.bubble_test, {"lags": 15}, "room for at most"),
        (tk.integration_order, {"max_order": 0}, "max_order"),
    ],
)
def test_bad_options(run, options, message):
    with pytest.raises(tk.DataError, match=message):
        run(WALK, **options)


def test_bad_batches():
    with pytest.raises(tk.DataError, match="Column 1 is constant"):
        tk.dickey_fuller_statistics(np.column_stack([WALK, np.ones(120)]))
    with pytest.raises(tk.DataError, match="too short"):
        tk.dickey_fuller_statistics(np.ones((8, 2)), lags=3)
    with pytest.raises(tk.DataError, match="memory"):
        tk.simulate_dickey_fuller(100, replications=10**12)
    with pytest.raises(tk.DataError, match="rho"):
        tk.simulate_dickey_fuller(100, rho=2)


@pytest.mark.parametrize("length", [11, 21, 23, 31, 41, 47])
def test_short_series_give_an_answer_or_a_reason(length):
    y = WALK[:length]
    breaks = [partial(tk.perron_test, break_after=at, kind="both") for at in range(length)]
    for run in [*TESTS.values(), *breaks]:
        try:
            assert 0 <= run(y).pvalue <= 1
        except tk.DataError as error:
            assert any(reason in str(error) for reason in ("too short", "too near", "not a date")), error
