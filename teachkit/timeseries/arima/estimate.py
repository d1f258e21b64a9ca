"""ARIMA by maximum likelihood: difference, standardise, search, and report what needs care."""

import numpy as np

from teachkit.core.errors import DataError, caution
from teachkit.core.options import one_of
from teachkit.core.series import TimeSeries, as_series
from teachkit.core.types import Data, Matrix, Vector
from teachkit.timeseries.arima import search
from teachkit.timeseries.arima.climb import Surface
from teachkit.timeseries.arima.fit import ArimaFit
from teachkit.timeseries.arima.model import Model
from teachkit.timeseries.arima.prediction import prediction_errors
from teachkit.timeseries.arma_process import ArmaProcess

_LONGEST_LAG = 400


def arima(
    y: Data,
    order: Data = (1, 0, 0),
    *,
    seasonal: Data = None,
    method: str = "exact",
    intercept: bool = True,
    drift: bool = False,
) -> ArimaFit:
    """Fit an ARIMA(p, d, q), times a seasonal (P, D, Q) of period s if ``seasonal=(P, D, Q, s)``.

    The parameters are mean, ar1 …, ma1 …, sar1 …, sma1 … and sigma2; MA terms carry a plus sign.
    A model in levels has a mean unless intercept=False. A model in differences has none unless
    drift=True, which estimates the mean of the differenced series. method="conditional" takes the first
    p observations as given; for a pure autoregression that is OLS. AIC and BIC count sigma2.

    >>> import teachkit as tk
    >>> fit = tk.arima(tk.datasets.load("nile"), order=(0, 1, 1))
    >>> print(f"{fit.params['ma1']:.3f}, {fit.forecast(1)['mean'].iloc[0]:.0f}")
    -0.733, 798
    """
    model, exact = Model.read(order, seasonal), one_of(method, "method", ("exact", "conditional")) == "exact"
    if drift and not model.lost:
        raise DataError("drift=True needs a differenced model. In levels, remove a trend with tk.detrend.")
    if drift and not intercept:
        raise DataError("drift=True asks for a constant, and intercept=False for none. Choose one.")
    with_mean, series = bool(drift if model.lost else intercept), as_series(y)
    w = _differenced(series, model, with_mean, exact)
    centre = float(w.mean()) * with_mean
    scale = float(np.sqrt(np.mean((w - centre) ** 2)))
    surface = Surface((w - centre) / scale, model, exact, with_mean)
    point, converged = search.maximise(surface)
    found = point.evaluation
    if found.sigma2 < 1e-20:
        raise DataError(f"{series.name!r} follows its own past exactly, so there are no shocks to model.")
    mean, sigma2, shocks = centre + scale * found.mean, scale**2 * found.sigma2, scale * found.shocks
    phi, theta = model.expand(point.x)
    errors, variances = prediction_errors(w - mean, phi, theta) if exact else (shocks, np.ones(len(shocks)))
    units, kept = np.array([scale, *np.ones(len(point.x)), scale**2]), slice(0 if with_mean else 1, None)
    cov = (search.covariance(surface, point) * units * units[:, None])[kept, kept]
    notes = list(series.notes)
    for concern in _concerns(model, point.x, cov, converged):
        notes.append(caution(concern))
    return ArimaFit(
        title=f"{model.label} for {series.name}, by {method} maximum likelihood",
        dependent=series.name,
        names=("drift" if model.lost else "mean", *model.names, "sigma2")[kept],
        coef=np.array([mean, *point.x, sigma2])[kept],
        coef_cov=cov,
        resid_values=errors,
        fitted_values=series.values[-len(errors) :] - errors,
        index=series.index[-len(errors) :],
        cov_label="Hessian",
        loglik=point.loglik - len(errors) * float(np.log(scale)),
        notes=tuple(notes),
        process=ArmaProcess(phi, theta, mean=mean, sigma2=sigma2),
        method=method,
        converged=bool(converged),
        _model=model,
        _series=series,
        _shocks=shocks,
        _variances=variances,
    )


def _differenced(series: TimeSeries, model: Model, with_mean: bool, exact: bool) -> Vector:
    ar_lags, ma_lags = model.p + model.s * model.P, model.q + model.s * model.Q
    count = model.p + model.q + model.P + model.Q + with_mean
    needed = model.lost + max(ar_lags, ma_lags) + count + 2
    if len(series) < needed:
        raise DataError(
            f"{series.name!r} is too short for an {model.label}: {len(series)} observations, {needed} needed."
        )
    if exact and max(ar_lags, ma_lags) > _LONGEST_LAG:
        raise DataError(f"The exact likelihood takes lags up to {_LONGEST_LAG}. Use method='conditional'.")
    w = np.convolve(series.values, model.differencing(), "valid")
    if np.ptp(w) <= 1e-13 * np.abs(series.values).max():
        raise DataError(f"{series.name!r} is constant after differencing, so there is nothing to model.")
    return w


def _concerns(model: Model, x: Vector, cov: Matrix, converged: bool) -> list[str]:
    concerns = []
    if not model.is_invertible(x, 0.9999):
        concerns.append(
            "An MA root is on the unit circle, the bound of invertibility, so the usual standard errors do "
            "not apply. The series may be over-differenced, or the model too large."
        )
    if not model.is_stationary(x * 1.0001):
        concerns.append(
            "An AR root is at or beyond the bound of stationarity. The series may need differencing."
        )
    if not converged:
        concerns.append("The search did not converge. Try a smaller model.")
    if np.isnan(cov).any():
        concerns.append(
            "The likelihood is flat in some direction, so there are no standard errors. Try a smaller model."
        )
    return concerns
