"""Multivariate GARCH by maximum likelihood. `model.py` has the equations."""

from typing import Any

import numpy as np

from teachkit.core.errors import DataError, caution, listed
from teachkit.core.least_squares import independent_columns
from teachkit.core.options import one_of
from teachkit.core.progress import progress_bar
from teachkit.core.series import TimeTable
from teachkit.core.types import Data
from teachkit.volatility.climb import Summit
from teachkit.volatility.multivariate.dynamics import State, roots
from teachkit.volatility.multivariate.fit import MgarchFit
from teachkit.volatility.multivariate.model import CORRELATION_FORMS, FORMS, Model
from teachkit.volatility.multivariate.process import require_premium_allowed
from teachkit.volatility.multivariate.search import COVARIANCES, Point, covariance, on_bound, search
from teachkit.volatility.returns import as_return_table

_MOST_SERIES = 9


def mgarch(returns: Data, *, form: str = "bekk", in_mean: bool = False, cov: str = "sandwich") -> MgarchFit:
    """Fit a GARCH(1,1) model of the covariance matrix Hₜ to a table of returns, each in any units.

    `form` is "bekk", "diagonal" (diagonal VECH), "vech" (two series at most), "ccc" (constant correlation)
    or "dcc" (dynamic correlation). In the first three, in_mean=True adds D vech(Hₜ) to the mean. All the
    parameters are estimated together, by the normal likelihood, without imposing stationarity. Every Hₜ
    is positive definite; for "vech" that is enforced in the sample only, and forecasts are checked.
    The likelihoods of "bekk" and "vech" can have several peaks. The search starts from models without
    spillovers, and may miss a higher peak far from them.

    Digits in the parameters' names count the columns: in BEKK, a_12 carries a shock in the first series to
    the second. In "vech", and for the second digit of d, they count the entries of vech(Hₜ).
    `cov` is "sandwich", "hessian" or "opg". The recursion starts as that of `tk.garch` does.

    >>> import teachkit as tk
    >>> returns = 100 * np.log(tk.datasets.load("eustockmarkets")[["dax", "cac"]]).diff()
    >>> print(f"{tk.mgarch(returns, form='ccc').params['rho_12']:.2f}")
    0.73
    """
    require_premium_allowed(one_of(form, "form", FORMS), true_or_false(in_mean, "in_mean"))
    table = as_return_table(returns, least=2)
    model = Model(form, len(table.names), "free" if in_mean else "none")
    title = f"{FORMS[form]}{' in mean' * bool(in_mean)} for {', '.join(table.names)}"
    return MgarchFit(title=title, **estimate(model, table, cov))


def estimate(model: Model, table: TimeTable, cov: str, nested: MgarchFit | None = None) -> dict[str, Any]:
    """The fields of a fit, all but its title. The search also starts from the `nested` fit."""
    one_of(cov, "cov", COVARIANCES)
    _require_estimable(model, table)
    scale = table.values.std(axis=0)
    y = table.values / scale
    with np.errstate(all="ignore"), progress_bar(None, f"{FORMS[model.form]} likelihood") as bar:
        summit = search(model, y, bar.update, None if nested is None else Point(nested._model, y, nested._x))
        point = summit.point
        if point.loglik == -np.inf:
            raise DataError(
                f"The covariance matrix of {listed(table.names)} is too close to singular for a likelihood. "
                "Drop a series that is almost perfectly correlated with the others."
            )
        scaled_cov = covariance(point, y, cov, bar.update)
    units, resid = model.units(scale), point.likelihood.resid * scale
    H = point.likelihood.covariances() * np.outer(scale, scale)
    Q = point.likelihood.Q[..., -1] if model.form in CORRELATION_FORMS else H[-1]
    return {
        "dependent": table.names,
        "names": model.names,
        "coef": point.coef * units,
        "coef_cov": scaled_cov * np.outer(units, units),
        "resid_values": resid,
        "fitted_values": table.values - resid,
        "index": table.index,
        "cov_label": COVARIANCES[cov],
        "loglik": point.loglik - len(y) * float(np.log(scale).sum()),
        "notes": table.notes + tuple(map(caution, _doubts(summit, bool(np.isnan(scaled_cov).any())))),
        "converged": summit.converged,
        "conditional_covariance": H[:-1],
        "_next": State(H[-1].copy(), Q.copy()),
        "_model": model,
        "_x": point.x,
    }


def true_or_false(value: object, name: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise DataError(f"{name} must be True or False, not {value!r}.")
    return bool(value)


def require_distinct_series(table: TimeTable) -> None:
    """Refuse a table whose covariance matrix is singular."""
    T, n = table.values.shape
    if n >= T:
        raise DataError(
            f"There are {n:,} series and only {T:,} periods, so their covariance matrix is singular. "
            "Use fewer series or more periods, and put one series in each column."
        )
    kept = independent_columns(table.values - table.values.mean(axis=0))
    if len(kept) < n:
        j = min(set(range(n)) - set(kept))
        raise DataError(
            f"{table.names[j]!r} is perfectly correlated with {'a combination of ' * (j > 1)}"
            f"{listed(table.names[:j])}, so their covariance matrix is singular. Drop one of them."
        )


def _require_estimable(model: Model, table: TimeTable) -> None:
    require_distinct_series(table)
    title, most = FORMS[model.form], 2 if model.form == "vech" else _MOST_SERIES
    if model.n > most:
        cure = "Use form='bekk' or form='dcc'." if model.n <= _MOST_SERIES else "Choose fewer columns."
        raise DataError(f"{title} has too many parameters for {model.n} series; it takes {most}. {cure}")
    needed = max(30, 5 * len(model.names))
    if len(table) < needed:
        raise DataError(f"The sample is too short for {title}: {len(table)} observations, {needed} needed.")


def _doubts(summit: Summit[Point], flat: bool) -> list[str]:
    model, doubts = summit.point.model, []
    if not summit.converged:
        spike = " A VECH likelihood has spikes where one Hₜ is nearly singular." * (model.form == "vech")
        doubts.append(f"The search did not converge.{spike} Try a simpler form, and look for outliers.")
    held = list(np.array(model.names)[on_bound(summit.point)])
    if held:
        edges = [name for name in model.factored if set(held) & set(model.labels[name])]
        singular = f" (the matrix of {' and of '.join(edges)} is singular)" if edges and model.n > 1 else ""
        doubts.append(
            f"The estimate is on a bound for {listed(held)}{singular}. Standard errors treat that as known."
        )
    if "dcc_a" in held:
        doubts.append("No shock moves the correlation, so dcc_b is not identified. Try form='ccc'.")
    if (largest := roots(summit.point.likelihood.p)[0]) >= 1:
        doubts.append(
            f"The fit is not stationary: its persistence is {largest:.4f}, so it has no long-run covariance."
        )
    if flat:
        doubts.append("The likelihood has no clear peak in some direction, so there are no standard errors.")
    return doubts
