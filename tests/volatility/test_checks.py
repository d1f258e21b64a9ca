"""ARCH-LM, the Pagan–Schwert regression and forecast losses."""

import numpy as np
import pytest

import teachkit as tk
from tests.support import check_case, check_rate, check_verbs
from tests.volatility.examples import POUND, STOCKS

FIT = tk.garch(POUND)


def test_arch_lm_answer_key():
    test = tk.arch_lm_test(POUND, lags=5)
    check_case("arch_lm", lm=test.statistic, lm_p=test.pvalue)
    check_verbs(test)
    assert tk.arch_lm_test(1e-4 * POUND + 3).statistic == pytest.approx(test.statistic)


def test_arch_lm_size():
    noise = np.random.default_rng(1).normal(size=(1000, 500))
    check_rate([tk.arch_lm_test(y, 2).reject() for y in noise], 0.05)


def test_arch_lm_reads_fits():
    assert not tk.arch_lm_test(FIT).reject()
    assert tk.arch_lm_test(tk.arima(POUND, (1, 0, 0))).reject()
    with pytest.raises(tk.DataError, match="too short"):
        tk.arch_lm_test(POUND[:12])
    with pytest.raises(tk.DataError, match="constant"):
        tk.arch_lm_test(np.tile([1.0, -1.0], 30))


@pytest.mark.parametrize("logs", [False, True])
def test_pagan_schwert_is_the_regression(logs):
    x, y = (np.log(v) if logs else v for v in (FIT.variance, FIT.resid**2))
    test = tk.pagan_schwert_test(FIT, logs=logs)
    assert test.r2 == pytest.approx(np.corrcoef(x, y)[0, 1] ** 2)
    want = tk.wald_test(tk.ols(y, x, cov="hc3"), "variance = 1" + ", Intercept = 0" * (not logs))
    assert (test.statistic, test.df) == pytest.approx((want.statistic, want.df))
    check_verbs(test)


def test_pagan_schwert_size_and_power_out_of_sample():
    y = tk.GarchProcess(0.1, 0.1, 0.8).simulate(9000, seed=4)
    fit = tk.garch(y)
    rejections = []
    for future in fit.simulate(1500, paths=150, seed=5).T:
        longer = fit.extend(np.r_[y, future])
        rejections.append(
            [tk.pagan_schwert_test(longer, logs=logs, last=1500).reject() for logs in (False, True)]
        )
    for hits in np.transpose(rejections):
        check_rate(hits, 0.05)
    noise = np.random.default_rng(6).normal(size=3000)
    assert tk.pagan_schwert_test(fit.extend(np.r_[y, noise]), last=3000).reject()


@pytest.mark.parametrize("options", [{"kind": "gjr", "ar": 1}, {"kind": "egarch", "arch_lags": 2}, None])
def test_losses_score_the_forecasts_made_at_each_origin(options):
    y = STOCKS.ftse
    fit = tk.stochastic_volatility(y[:1500]) if options is None else tk.garch(y[:1500], **options)
    whole = fit.extend(y)
    h = np.array([fit.extend(y[:end]).forecast(4)["variance"].iloc[-1] for end in range(-9, -3)])
    e2, constant = whole.resid[-6:] ** 2, np.mean(whole.resid[:-6] ** 2)
    result, ratio = tk.volatility_losses({"m": whole}, [1, 4], last=6), np.log(e2 / h)
    want = [np.mean(v) for v in ((e2 - h) ** 2, e2 / h - ratio - 1, abs(e2 - h), ratio**2, abs(ratio))]
    np.testing.assert_allclose(result.losses.loc[4, "m"], want)
    gain = 100 * (1 - want[0] / np.mean((e2 - constant) ** 2))
    assert result.improvement.loc[(4, "m"), "MSE"] == pytest.approx(gain)


def test_losses_verbs_and_bad_input():
    check_verbs(tk.volatility_losses([FIT, tk.garch(POUND, ar=1)]))
    for arguments, message in [
        (([FIT, tk.garch(2 * POUND, ar=1)],), "other returns"),
        (([FIT, FIT],), "must differ"),
        (([],), "result of"),
        ((FIT, 0), "horizon"),
    ]:
        with pytest.raises(tk.DataError, match=message):
            tk.volatility_losses(*arguments)
    with pytest.raises(tk.DataError, match="result of"):
        tk.pagan_schwert_test(POUND)
