import numpy as np
import pytest

import teachkit as tk
from teachkit.systems.responses import bootstrap
from tests.support import check_case, check_rate, check_verbs
from tests.systems.examples import GERMAN, MACRO, MONEY, PEERS, RATES, samples

FIT = tk.var(GERMAN, lags=2)
POLICY = tk.var(MACRO[["dgdp", "infl", "tbilrate"]], lags=4)
OUTPUT = tk.var(MACRO[["dgdp", "unemp"]], lags=8)
FREE = np.nan


def test_responses_match_the_key():
    plain, shares = tk.impulse_response(FIT, 8, orthogonal=False), tk.variance_decomposition(FIT, 8)
    check_case(
        "var_irf_german",
        irf_unit=plain.values,
        irf_orthogonal=tk.impulse_response(FIT, 8).values,
        fevd=shares.values[-1],
    )
    assert (
        plain.table["dcons", "dinc"][1]
        == plain.path(response="dcons", shock="dinc").estimate[1]
        == FIT.coefs[0, 2, 1]
    )


def test_a_short_run_model_matches_the_key():
    fit = tk.svar(POLICY, A=[[1, 0, 0], [0, 1, 0], [FREE, FREE, 1]])
    test = fit.overidentification_test()
    check_case("svar_short_run", a31_a32=fit.A.iloc[2, :2], b_diagonal=np.diag(fit.B), lr=test.statistic)
    check_verbs(fit)
    check_verbs(test)


def test_blanchard_quah_matches_the_key():
    fit = tk.blanchard_quah(OUTPUT)
    check_case(
        "svar_blanchard_quah",
        impact=fit.impact,
        long_run=fit.long_run,
        irf=tk.impulse_response(fit, 8).values,
    )
    np.testing.assert_allclose(fit.shocks.cov(ddof=0), np.eye(2), atol=1e-10)
    np.testing.assert_allclose(
        tk.impulse_response(fit, 600, cumulative=True).values[-1], fit.long_run, atol=1e-8
    )
    check_verbs(fit)


def test_vecm_responses_match_statsmodels():
    found = tk.impulse_response(tk.vecm(RATES, 2, 2), 6).values[6]
    np.testing.assert_allclose(found.ravel(), PEERS["statsmodels"]["vecm_irf_step6"], rtol=1e-6)


def test_bias_correction_centres_the_draws_and_keeps_them_stable():
    def mean_root(bias_correct):
        fits = map(tk.var, samples(tk.VarProcess([[0.8]]), 40, 150, seed=3))
        options = {"orthogonal": False, "draws": 50, "bias_correct": bias_correct}
        return np.mean([tk.impulse_response(f, 1, seed=j, **options).draws[:, 1] for j, f in enumerate(fits)])

    assert mean_root(False) < 0.68  # the bias, about (1 + 3φ)/T, counts twice
    assert mean_root(True) == pytest.approx(0.8, abs=0.04)


def test_every_spelling_of_a_recursive_model_is_cholesky():
    lower = np.where(np.tri(3), FREE, 0)
    for patterns in ({}, {"A": lower}, {"A": np.where(np.eye(3), 1, lower)}, {"B": lower}):
        np.testing.assert_allclose(
            tk.svar(POLICY, **patterns).impact, np.linalg.cholesky(POLICY.sigma), atol=1e-8
        )


def test_order_equals_reordering_the_columns():
    order = ["dcons", "dinv", "dinc"]
    table = tk.impulse_response(FIT, 4, order=order).table
    np.testing.assert_allclose(
        table, tk.impulse_response(tk.var(GERMAN[order], 2), 4).table[table.columns], atol=1e-14
    )


def test_structural_estimates_cover_the_truth():
    A, B = (
        np.array([[1, 0.5, 0], [0, 1, -0.4], [0.3, 0, 1]]),
        np.diag([1.0, 2.0, 0.5]),
    )  # a loop, not recursive
    P = np.linalg.solve(A, B)
    pattern = np.where((A != 0) & (A != 1), FREE, A)
    fits = [
        tk.svar(tk.var(y), A=pattern)
        for y in samples(tk.VarProcess(0.4 * np.eye(3), P @ P.T), 800, 50, seed=1)
    ]
    check_rate(np.ravel([abs(f.coef[:3] - [0.5, -0.4, 0.3]) < 1.96 * f.std_errors[:3] for f in fits]), 0.95)
    Phi = np.array([[0.3, 0.2], [-0.2, 0.5]])
    P = (np.eye(2) - Phi) @ [[1.5, 0], [-0.5, 2]]
    fits = [tk.blanchard_quah(tk.var(y)) for y in samples(tk.VarProcess(Phi, P @ P.T), 600, 200, seed=2)]
    for covered in np.transpose([abs(f.coef - P.ravel()) < 1.96 * f.std_errors for f in fits]):
        check_rate(covered, 0.95)


MODELS = {
    "var": lambda scale: tk.var(GERMAN * [scale, 1, 1 / scale], 2, trend="ct"),
    "svar": lambda scale: tk.svar(
        tk.var(GERMAN * [scale, 1, 1 / scale], 2), A=[[1, 0, 0], [0, 1, 0], [FREE, FREE, 1]]
    ),
    "long run": lambda scale: tk.blanchard_quah(tk.var(GERMAN * [scale, 1, 1 / scale], 2)),
    "vecm": lambda scale: tk.vecm(
        MONEY.iloc[:, :3] * [scale, 1, 1 / scale], deterministic="restricted_constant", seasons=4
    ),
}


@pytest.mark.parametrize("name", MODELS)
def test_bands_are_repeatable_varied_and_free_of_units(name):
    fit = MODELS[name](1.0)
    first, again, other = (tk.impulse_response(fit, 4, draws=60, seed=seed) for seed in (1, 1, 2))
    assert np.array_equal(first.draws, again.draws) and not np.allclose(first.lower, other.lower)
    assert len(np.unique(first.draws[:, 1, 0, 0])) == 60
    assert np.mean((first.lower <= first.values + 1e-15) & (first.values <= first.upper + 1e-15)) > 0.9
    scaled = tk.impulse_response(MODELS[name](1e8), 4, draws=60, seed=1)
    np.testing.assert_allclose(scaled.upper / [[1e8], [1], [1e-8]], first.upper, atol=1e-8)
    shares = tk.variance_decomposition(fit, 4, draws=20, seed=1)
    np.testing.assert_allclose(shares.draws.sum(axis=-1), 1)
    if name == "svar":
        check_verbs(first)
        check_verbs(shares)


@pytest.mark.parametrize(
    "estimate",
    [
        lambda y: tk.var(y, 2, trend="ct"),
        lambda y: tk.vecm(y, 1, deterministic="restricted_trend"),
        lambda y: tk.vecm(y, 2, 0, deterministic="none"),
    ],
)
def test_a_bootstrap_draw_equals_the_textbook_loop(estimate):
    fit, y = estimate(MONEY), MONEY.to_numpy().copy()
    p, T = fit.lags, fit.nobs
    picks = np.random.default_rng(1).integers(T, size=T)
    shocks = (fit.resid - fit.resid.mean()).to_numpy()[picks] * np.sqrt(T / (T - fit._regressors))
    past = [MONEY.to_numpy()[p - j - 1 : -j - 1] @ fit.coefs[j].T for j in range(p)]
    steady = fit.fitted_values - sum(past)
    for t in range(T):
        y[p + t] = steady[t] + sum(fit.coefs[j] @ y[p + t - j - 1] for j in range(p)) + shocks[t]
    coefs, sigma = next(bootstrap.refits(fit, 1, np.random.default_rng(1)))
    np.testing.assert_allclose(coefs[0], estimate(y).coefs, atol=1e-6)
    np.testing.assert_allclose(sigma[0], estimate(y).sigma, rtol=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tk.svar(POLICY, B=np.full((3, 3), FREE)), "not identified: it has 9"),
        (
            lambda: tk.svar(POLICY, B=[[FREE, FREE, 0], [FREE, FREE, 0], [0, 0, FREE]]),
            "enough restrictions, but",
        ),
        (lambda: tk.svar(POLICY, B=np.diag([FREE, FREE, 0])), "singular"),
        (lambda: tk.svar(POLICY, A=np.eye(2)), "wrong shape"),
        (lambda: tk.svar(POLICY, shocks=["a", "b"]), "3 different names"),
        (lambda: tk.svar(POLICY).overidentification_test(), "exactly identified"),
        (
            lambda: tk.blanchard_quah(tk.var(tk.VarProcess([[1.05, 0], [0, 0.5]]).simulate(150, seed=1))),
            "not stable",
        ),
        (lambda: tk.impulse_response(FIT, order=["dinv", "dinc"]), "all 3"),
        (lambda: tk.impulse_response(FIT, cumulative="dinvest"), "Did you mean 'dinv'"),
        (lambda: tk.impulse_response(tk.vecm(MONEY), draws=9, bias_correct=True), "is for a VAR"),
        (lambda: tk.impulse_response(FIT, seed=1), "Add draws"),
        (lambda: tk.impulse_response(FIT, draws=10**12), "memory"),
        (lambda: tk.impulse_response(FIT, 10**9), "at most"),
        (lambda: tk.impulse_response(FIT.process, draws=10), "nothing to bootstrap"),
        (lambda: tk.impulse_response(tk.svar(FIT), orthogonal=False), "its own shocks"),
        (lambda: tk.variance_decomposition(GERMAN), "needs a VAR"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(tk.DataError, match=message):
        call()
