"""GARCH models by maximum likelihood. `model.py` has the equations."""

import numpy as np

from teachkit.core.errors import DataError, caution, listed
from teachkit.core.options import one_of, real_number, whole_number
from teachkit.core.types import Data
from teachkit.timeseries.lag_polynomials import is_stable
from teachkit.volatility.climb import Summit
from teachkit.volatility.garch.covariance import COVARIANCES, NORMAL_ONLY, garch_covariance
from teachkit.volatility.garch.fit import GarchFit
from teachkit.volatility.garch.inputs import Units, read_inputs, require_positive
from teachkit.volatility.garch.model import KINDS, Model
from teachkit.volatility.garch.search import Point, Space, search
from teachkit.volatility.innovations import ERRORS

_MOST_LAGS = 50


def garch(
    returns: Data,
    *,
    arch_lags: int = 1,
    garch_lags: int = 1,
    kind: str = "garch",
    errors: str = "normal",
    ar: int = 0,
    ma: int = 0,
    in_mean: bool = False,
    mean_x: Data = None,
    variance_x: Data = None,
    cov: str = "sandwich",
    start_variance: float | None = None,
) -> GarchFit:
    """Fit hₜ = ω + αε²ₜ₋₁ + βhₜ₋₁, or an extension of it, to returns in any units.

    `kind` is "garch" (ARCH if garch_lags=0), "igarch", "gjr" or "egarch"; `errors` is "normal", "t" or
    "ged". `ar` and `ma` give an ARMA mean, conditional on the first `ar` returns. in_mean=True adds λhₜ
    to the mean. Row t of `mean_x` or `variance_x` enters period t, so lag what is not known beforehand.
    All of these combine freely. The search keeps variances positive, and α₁ ≥ 0 in EGARCH; it does not
    impose stationarity.

    `cov` is "sandwich", "hessian" or "opg"; with normal errors, also "information" or
    "bollerslev_wooldridge". The recursion starts from the mean squared residual (without the in-mean
    term), unless `start_variance` gives a number. For IGARCH, the mean of the first few squares is better.

    >>> import teachkit as tk
    >>> fit = tk.garch(tk.datasets.load("dem2gbp").ret)
    >>> fit.params.round(4).to_dict()
    {'mu': -0.0062, 'omega': 0.0108, 'alpha1': 0.1531, 'beta1': 0.806}
    """
    kind, errors = one_of(kind, "kind", KINDS), one_of(errors, "errors", ERRORS)
    if one_of(cov, "cov", COVARIANCES) in NORMAL_ONLY and errors != "normal":
        raise DataError(f"cov={cov!r} is for normal errors. With errors={errors!r}, use cov='sandwich'.")
    if not isinstance(in_mean, bool | np.bool_):
        raise DataError(f"in_mean must be True or False, not {in_mean!r}.")
    if start_variance is not None:
        start_variance = real_number(start_variance, "start_variance", above=0)
    inputs = read_inputs(returns, mean_x, variance_x, start_variance)
    model = Model(
        kind,
        whole_number(arch_lags, "arch_lags", least=1, most=_MOST_LAGS),
        whole_number(garch_lags, "garch_lags", most=_MOST_LAGS),
        errors,
        whole_number(ar, "ar", most=_MOST_LAGS),
        whole_number(ma, "ma", most=_MOST_LAGS),
        bool(in_mean),
        inputs.mean_names,
        inputs.variance_names,
    )
    series, sample = inputs.series, inputs.sample
    _require_estimable(model, series.name, len(series))
    require_positive(model, sample.variance_x)

    units = Units(model, sample)
    with np.errstate(all="ignore"):
        space, summit = search(model, units.sample)
        if summit.point.loglik == -np.inf:
            raise DataError(
                f"The likelihood of {series.name!r} is not finite at any start. Look at the data."
            )
        scaled_cov = garch_covariance(space, summit, cov)
    path, c = summit.point.likelihood.path, units.scale
    coef, coef_cov = units.restore(summit.point.likelihood.coef, scaled_cov)
    notes = series.notes
    for doubt in _doubts(space, summit, bool(np.isnan(coef_cov).any())):
        notes += (caution(doubt),)
    return GarchFit(
        title=f"{model.title} for {series.name}, {ERRORS[errors]} errors",
        dependent=series.name,
        names=model.names,
        coef=coef,
        coef_cov=coef_cov,
        resid_values=c * path.e,
        fitted_values=sample.y[model.ar :] - c * path.e,
        index=series.index[model.ar :] if model.ar else series.index,
        cov_label=COVARIANCES[cov][0],
        loglik=summit.point.loglik - len(path.e) * float(np.log(c)),
        notes=notes,
        converged=summit.converged,
        start_variance=c**2 * path.start,
        _variance=c**2 * path.h,
        _model=model,
        _sample=sample,
        _cov_kind=cov,
    )


def _require_estimable(model: Model, name: str, nobs: int) -> None:
    if model.kind == "igarch" and model.garch_lags == 0:
        raise DataError("kind='igarch' needs garch_lags of at least 1.")
    needed = model.ar + 5 * len(model.names)
    if nobs < needed:
        raise DataError(f"{name!r} is too short for {model.title}: {nobs} observations, {needed} needed.")


def _doubts(space: Space, summit: Summit[Point], flat: bool) -> list[str]:
    model, p, doubts = space.model, summit.point.likelihood.p, []
    if not summit.converged:
        doubts.append("The search did not converge. Try a simpler model, and look for outliers.")
    on_bound = (summit.x <= space.lower) | (summit.x >= space.upper)
    if on_bound.any():
        held = np.array(model.names)[space.kept][on_bound]
        names = [f"alpha{n[5:]} + {n}" if n.startswith("gamma") else n for n in held]
        doubts.append(f"The estimate is on a bound for {listed(names)}. Standard errors treat that as known.")
    if model.garch_lags and not (p.alpha.any() or p.gamma.any() or p.delta.any()):
        doubts.append("No shock moves the variance, so beta is not identified. A constant variance will do.")
    stable = is_stable(p.beta) if model.in_logs else model.persistence(p) < 1
    if not stable and model.kind != "igarch":
        doubts.append(
            f"The fit is not stationary: its persistence is {model.persistence(p):.4f}, so it has no "
            "long-run variance. A break in the variance can cause this."
        )
    if not is_stable(p.phi):
        doubts.append(
            "The mean is not stationary: its AR polynomial has a root on or inside the unit circle."
        )
    if flat:
        doubts.append("The likelihood is flat in some direction, so there are no standard errors.")
    return doubts
