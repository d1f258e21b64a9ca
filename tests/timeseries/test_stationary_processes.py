import numpy as np
import pytest

import teachkit as tk
from tests.support import check_case, check_rate, check_verbs


@pytest.fixture(scope="module")
def sunspots():
    return tk.datasets.load("sunspots").sunspots


def test_autocorrelations_match_the_key(sunspots):
    for series in (sunspots, sunspots.iloc[::-1], 1e-8 * sunspots, (1e8 * sunspots).tolist()):
        check_case("acf_pacf_sunspots", acf=tk.acf(series, 10), pacf=tk.pacf(series, 10))
        both = tk.correlogram(series, 10)
        check_case("acf_pacf_sunspots", acf=both.acf, pacf=both.pacf)


def test_yule_walker_matches_the_key(sunspots):
    fit = tk.yule_walker(sunspots, order=2)
    check_case("yule_walker_sunspots", ar=fit.params[["ar1", "ar2"]], sigma2=fit.params["sigma2"])
    np.testing.assert_allclose(fit.process.acf(2), tk.acf(sunspots, 2))
    check_verbs(fit)


def test_an_ar1_forecast_has_its_closed_form(sunspots):
    fit = tk.yule_walker(sunspots)
    (mean, phi, sigma2), h, table = fit.coef, np.arange(1, 6), fit.forecast(5)
    np.testing.assert_allclose(table["mean"], mean + phi**h * (sunspots.iloc[-1] - mean))
    np.testing.assert_allclose(table.std_error**2, sigma2 * (1 - phi ** (2 * h)) / (1 - phi**2))
    assert str(table.index[0]) == "2009"


def test_yule_walker_intervals_cover():
    process = tk.ArmaProcess([0.5, -0.3], mean=2, sigma2=4)
    fits = [tk.yule_walker(y, 2) for y in process.simulate(1000, seed=1, paths=1000).T]
    distances = np.array([(fit.coef - [2, 0.5, -0.3, 4]) / np.sqrt(fit.coef_cov.diagonal()) for fit in fits])
    for covered in (np.abs(distances) < 1.96).T:
        check_rate(covered, 0.95)


def test_bartlett_bands_hold_for_a_moving_average_where_plain_ones_fail():
    paths = tk.ArmaProcess(ma=[0.9]).simulate(500, seed=2, paths=800).T
    results = [tk.correlogram(y, 3, bands="bartlett") for y in paths]
    check_rate([abs(r.acf[2]) > r.acf_band[2] for r in results], 0.05)
    assert np.mean([abs(r.acf[2]) > r.pacf_band[2] for r in results]) > 0.08
    check_verbs(results[0])


@pytest.mark.parametrize(("phi", "theta"), [(0.7, 0.4), (-0.5, 2.0), (0.9999, 0.0), (0.0, -1.0)])
def test_arma11_moments_have_their_closed_form(phi, theta):
    gamma0 = 3 * (1 + 2 * phi * theta + theta**2) / (1 - phi**2)
    gamma1 = 3 * (phi + theta) * (1 + phi * theta) / (1 - phi**2)
    found = tk.ArmaProcess(phi, theta, sigma2=3).autocovariances(3)
    np.testing.assert_allclose(found, [gamma0, gamma1, phi * gamma1, phi**2 * gamma1], rtol=1e-9)


@pytest.mark.parametrize(("ar", "ma"), [([0.6, -0.4, 0.2], [0.5]), ([0.3], [0.4, -0.2, 0.1]), ([], [])])
def test_the_three_forms_agree(ar, ma):
    process = tk.ArmaProcess(ar, ma)
    psi, pi = process.impulse_response(300).to_numpy(), process.ar_weights(300).to_numpy()
    by_wold = [psi[j:] @ psi[: 301 - j] for j in range(6)]
    np.testing.assert_allclose(process.autocovariances(5), by_wold, atol=1e-12)
    np.testing.assert_allclose(np.convolve(psi, np.r_[1, -pi])[:50], np.eye(50)[0], atol=1e-12)


def test_the_pacf_of_an_autoregression_stops_at_its_order():
    np.testing.assert_allclose(tk.ArmaProcess([1.2, -0.6]).pacf(5), [0.75, -0.6, 0, 0, 0], atol=1e-12)


def test_roots_agree_with_the_stationarity_triangle():
    for a, b in np.random.default_rng(3).uniform([-2.2, -1.2], [2.2, 1.2], size=(300, 2)):
        assert tk.ArmaProcess([a, b]).is_stationary == (a + b < 1 and b - a < 1 and b > -1)
    assert not any(tk.ArmaProcess(ar).is_stationary for ar in ([1], [0.7, 0.3], [2, -1], [0, -1]))
    assert not tk.ArmaProcess(ma=[-1]).is_invertible


def test_a_simulation_is_stationary_from_its_first_period():
    process = tk.ArmaProcess([1.2, -0.4], [0.7], mean=5, sigma2=2)
    paths, gamma = process.simulate(3, seed=4, paths=200_000), process.autocovariances(2).to_numpy()
    np.testing.assert_allclose(np.cov(paths), gamma[[[0, 1, 2], [1, 0, 1], [2, 1, 0]]], rtol=0.012)
    np.testing.assert_allclose(paths.mean(axis=1), 5, atol=0.05)


def test_one_seed_gives_every_process_the_same_shocks():
    walk, noise = tk.ArmaProcess([1]).simulate(50, seed=5), tk.ArmaProcess().simulate(50, seed=5)
    np.testing.assert_allclose(walk, noise.cumsum())


def test_a_process_prints_and_plots():
    import matplotlib.pyplot as plt

    cycle = tk.ArmaProcess([0, -0.81])
    assert "4.000" in repr(cycle) and "Stationary: yes" in repr(cycle)
    assert len(cycle.plot()) == 4 and len(tk.ArmaProcess([1.1]).plot()) == 2
    plt.close("all")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: tk.ArmaProcess([1]).acf(), "not stationary"),
        (lambda: tk.ArmaProcess(ma=[2]).ar_weights(), "not invertible"),
        (lambda: tk.ArmaProcess(["a"]), "finite number"),
        (lambda: tk.ArmaProcess([np.nan]), "finite number"),
        (lambda: tk.ArmaProcess(sigma2=0), "above 0"),
        (lambda: tk.ArmaProcess([2]).simulate(5000, seed=1), "overflows"),
        (lambda: tk.ArmaProcess().simulate(10**12), "memory"),
        (lambda: tk.acf([1, 1, 1, 1]), "constant"),
        (lambda: tk.acf([1, 2, np.nan, 4, 3]), "hole"),
        (lambda: tk.pacf([1, 2, 4, 3], lags=4), "too short"),
        (lambda: tk.acf([1, 2, 4, 3], lags=-1), "at least 1"),
        (lambda: tk.yule_walker([1, 2, 4, 3], order=2), "too short"),
        (lambda: tk.correlogram([1, 2, 4, 3], bands="bartlet"), "Did you mean 'bartlett'"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(tk.DataError, match=message):
        call()
