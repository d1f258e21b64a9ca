import numpy as np
import pytest

import teachkit as tk
from teachkit.systems.johansen.layout import CASES, read_layout
from teachkit.systems.johansen.simulation import rank_zero_statistics
from tests.support import check_case, check_rate, check_verbs
from tests.systems.examples import MONEY, PEERS, RATES, samples

DANISH = {"deterministic": "restricted_constant", "seasons": 4}
KEYED = [(f"case{j}", 1, case) for j, case in enumerate(CASES, 1)]
KEYED += [("zero_lags_case2", 0, "restricted_constant"), ("zero_lags_case3", 0, "constant")]


@pytest.mark.parametrize(("name", "lags", "case"), KEYED)
def test_rank_tests_match_the_key(name, lags, case):
    for data in (MONEY, MONEY.iloc[::-1, ::-1] * [1e8, 1, 1e-8, 1]):
        found = tk.johansen(data, lags, deterministic=case)
        values = {key: [test.statistic for test in getattr(found, key)] for key in ("trace", "max_eigen")}
        pvalues = {f"{key}_p": [test.pvalue for test in getattr(found, key)] for key in values}
        check_case(f"johansen_{name}", eigenvalues=found.eigenvalues, **values, **pvalues)
    batched = rank_zero_statistics(MONEY.to_numpy()[:, :, None], read_layout(MONEY, lags, case, None)[1])
    np.testing.assert_allclose(batched[0], [values["trace"][0], values["max_eigen"][0]], rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "data", "options"),
    [
        ("denmark", MONEY, {"deterministic": "restricted_constant"}),
        ("term_structure", RATES, {"rank": 2, "diff_lags": 2}),
    ],
)
def test_vecm_matches_the_key(name, data, options):
    fit = tk.vecm(data, **options)
    found = {"beta": fit.beta, "alpha": fit.alpha, "gamma": fit.gamma.swapaxes(0, 1), "sigma_ml": fit.sigma}
    check_case(f"vecm_{name}", loglik=fit.loglik, forecast=fit.forecast(4)["mean"], **found)
    check_verbs(fit)


def test_the_test_on_beta_matches_the_key():
    fit = tk.vecm(MONEY, deterministic="restricted_constant")
    H = [[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -1, 0], [0, 0, 1]]
    for restrictions in (H, "lrm = -lry, ibo + ide = 0"):
        test = tk.beta_restriction_test(fit, restrictions)
        check_case("johansen_beta_lr", lr=test.statistic, lr_p=test.pvalue, beta=test.beta)
    check_verbs(test)
    assert tk.beta_restriction_test(fit, "lrm").beta["ec1"].tolist()[:2] == [0, 1]


def test_danish_money_demand_matches_urca():
    urca, tests = PEERS["urca"], tk.johansen(MONEY, **DANISH)
    fit, wider = (tk.vecm(MONEY, rank, **DANISH) for rank in (1, 2))
    np.testing.assert_allclose([test.statistic for test in tests.trace], urca["trace"], rtol=1e-6)
    np.testing.assert_allclose(fit.beta["ec1"], urca["beta"], rtol=1e-6)
    np.testing.assert_allclose(fit.alpha["ec1"], urca["alpha"], rtol=1e-6)
    on_beta = [tk.beta_restriction_test(each, "lrm + lry = 0, ibo + ide = 0") for each in (fit, wider)]
    np.testing.assert_allclose([test.statistic for test in on_beta], urca["beta_lr"], rtol=1e-5)
    on_alpha = [
        tk.alpha_restriction_test(fit, ["lry", "ibo", "ide"]),
        tk.alpha_restriction_test(wider, "lry = ibo"),
    ]
    np.testing.assert_allclose([test.statistic for test in on_alpha], urca["alpha_lr"], rtol=1e-5)
    assert (tests.rank, tests.choose_rank(statistic="max_eigen")) == (0, 1)
    assert "Rank 0 is not rejected" in repr(tests) and "choose rank 1" in repr(tests)
    for result in (tests, tests.trace[0], tests.max_eigen[1], on_alpha[0]):
        check_verbs(result)


def test_standard_errors_and_portmanteau_match_statsmodels():
    peer, fit = PEERS["statsmodels"], tk.vecm(RATES, 2, 2)
    of_alpha = fit.std_errors[[f"D({name}): ec{j}" for name in RATES for j in (1, 2)]]
    np.testing.assert_allclose(of_alpha, peer["vecm_se_alpha"], rtol=1e-6)
    np.testing.assert_allclose(fit.std_errors[["ec1: gs10", "ec2: gs10"]], peer["vecm_se_beta"], rtol=1e-6)
    test = tk.var_portmanteau_test(fit, 12)
    np.testing.assert_allclose([test.statistic, test.df], peer["vecm_portmanteau"], rtol=1e-6)


def test_the_extreme_ranks_are_vars():
    assert tk.vecm(RATES, 0, 1).loglik == pytest.approx(tk.var(RATES.diff(), 1).loglik)
    full, levels = tk.vecm(RATES, 3, 1, deterministic="restricted_trend"), tk.var(RATES, 2, trend="ct")
    np.testing.assert_allclose(full.forecast(5), levels.forecast(5), rtol=1e-7)
    for fit in (full, tk.vecm(RATES, 0, 1), tk.vecm(RATES, 0, 0, deterministic="none")):
        check_verbs(fit)


def test_canonical_correlations_match_r():
    found = tk.canonical_correlations(MONEY.iloc[:, :2], MONEY.iloc[:, 2:])
    np.testing.assert_allclose(found.correlations, PEERS["urca"]["canonical"])
    pairs = np.hstack([MONEY.iloc[:, :2] @ found.x_weights, MONEY.iloc[:, 2:] @ found.y_weights])
    np.testing.assert_allclose(
        np.cov(pairs.T, ddof=0)[:2], np.hstack([np.eye(2), np.diag(found.correlations)]), atol=1e-9
    )
    assert "pair 2" in repr(found)


@pytest.mark.parametrize("key", [key for key in PEERS["critical_values"] if key != "source"])
def test_the_limits_agree_with_published_tables(key):
    case, statistic = key.split()
    for n, published in enumerate(PEERS["critical_values"][key], 1):
        limit, levels = (
            tk.johansen_distribution(n, deterministic=case, statistic=statistic),
            np.array([0.1, 0.05, 0.01]),
        )
        # Within four simulation errors of 200,000 draws. Extrapolating from two step sizes adds half again.
        assert np.all(
            np.abs(limit.sf(published) - levels) < 4 * 1.5 * np.sqrt(levels * (1 - levels) / 200_000)
        )


@pytest.mark.parametrize("case", CASES)
def test_rank_tests_have_their_size(case):
    draws = tk.simulate_johansen(3, 600, 2500, deterministic=case, seed=1)
    for statistic in draws:
        check_rate(
            tk.johansen_distribution(3, deterministic=case, statistic=statistic).sf(draws[statistic]) < 0.05,
            0.05,
        )


def test_inference_on_a_known_relation():
    process = tk.VarProcess(np.eye(2) + np.outer([-0.3, 0.0], [1, -2]), [[1, 0.5], [0.5, 1]])
    fits = [tk.vecm(y, 1, 0, deterministic="restricted_constant") for y in samples(process, 500, 200, seed=2)]
    check_rate([tk.beta_restriction_test(fit, "y2 + 2*y1 = 0").reject() for fit in fits], 0.05)
    check_rate([tk.alpha_restriction_test(fit, "y2").reject() for fit in fits], 0.05)
    check_rate([abs(fit.coef[0] + 2) < 1.96 * fit.std_errors.iloc[0] for fit in fits], 0.95)


def test_twelve_series():
    walks = np.random.default_rng(3).normal(size=(900, 12))
    walks[:, 2:] = walks[:, 2:].cumsum(axis=0)
    assert tk.johansen(walks, 0, deterministic="none").choose_rank(0.01) == 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tk.vecm(MONEY, rank=5), "rank can be at most 4"),
        (lambda: tk.vecm(MONEY, rank=-1), "rank must be at least 0"),
        (lambda: tk.johansen(MONEY, 12), "too short"),
        (lambda: tk.johansen(MONEY.lrm), "two series"),
        (lambda: tk.johansen(MONEY, deterministic="const"), "Did you mean 'constant'"),
        (lambda: tk.johansen(MONEY.assign(spread=MONEY.ibo - MONEY.ide)), "spread.* is collinear"),
        (lambda: tk.johansen(np.random.default_rng(0).normal(size=(99, 13))), "up to 12"),
        (lambda: tk.beta_restriction_test(tk.vecm(MONEY), np.ones((5, 1))), "wrong shape"),
        (lambda: tk.beta_restriction_test(tk.vecm(MONEY, 2), np.ones((4, 1))), "from 2 to 3"),
        (lambda: tk.beta_restriction_test(tk.vecm(MONEY), "lry = -1"), "no scale"),
        (lambda: tk.alpha_restriction_test(tk.vecm(MONEY), "lyr"), "Did you mean 'lry'"),
        (lambda: tk.alpha_restriction_test(tk.vecm(MONEY, 0), "lry"), "rank 0"),
        (lambda: tk.simulate_johansen(2, 100, 10**12), "memory"),
        (lambda: tk.canonical_correlations([1, 2], [2, 1]), "too short"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(tk.DataError, match=message):
        call()
