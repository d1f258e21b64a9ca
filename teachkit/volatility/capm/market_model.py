"""The market model: one regression for each of N assets, all on the same market return.

    rₜ = α + β mₜ + εₜ,    Var(εₜ) = Σ

With the same regressors in every equation, least squares is also maximum likelihood.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from teachkit.core import plotting
from teachkit.core.errors import DataError
from teachkit.core.fit import Fit
from teachkit.core.formatting import tex_number
from teachkit.core.least_squares import least_squares
from teachkit.core.options import fits_in_memory, one_of
from teachkit.core.report import Report, Working
from teachkit.core.series import TimeTable, aligned
from teachkit.core.types import Data, Matrix, Vector
from teachkit.volatility.multivariate.estimate import require_distinct_series
from teachkit.volatility.returns import as_return_table

_COVARIANCES = {"classical": "classical", "robust": "robust to heteroskedasticity (HC1)"}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class CapmFit(Fit):
    """`params` holds every alpha, as alpha_NAME, and then every beta."""

    _market: Vector
    _market_name: str

    @property
    def alpha(self) -> pd.Series:
        return pd.Series(self.coef[: len(self.dependent)], list(self.dependent), name="alpha", copy=True)

    @property
    def beta(self) -> pd.Series:
        return pd.Series(self.coef[len(self.dependent) :], list(self.dependent), name="beta", copy=True)

    @property
    def sigma(self) -> pd.DataFrame:
        """The covariance matrix of the residuals, divided by T."""
        return pd.DataFrame(self._sigma, list(self.dependent), list(self.dependent))

    @property
    def r_squared(self) -> pd.Series:
        """The share of each asset's variance that the market explains."""
        explained = self.beta**2 * self._market.var()
        return (explained / (explained + self._sigma.diagonal())).rename("R²")

    def summary(self, level: float = 0.95) -> Report:
        """One row an asset. The interval is for its alpha."""
        n, full = len(self.dependent), self._coefficient_table(level)
        table = full.iloc[:n].set_axis(list(self.dependent)).rename(columns={"estimate": "alpha"})
        table = table.assign(**{"beta": self.beta, "se(beta)": self._errors()[n:], "R²": self.r_squared})
        report = Report(self.title).facts(self._sample_facts()).table(table.drop(columns="t"))
        return report.facts(self._fit_facts()).notes(self.notes)

    def plot(self, ax: Any = None) -> Any:
        """Mean returns against betas. Each asset lies its alpha above the security market line."""
        ax, premium, beta = plotting.one_panel(ax), self._market.mean(), self.beta.to_numpy()
        means, ends = (
            self.alpha.to_numpy() + beta * premium,
            np.array([min(beta.min(), 0), max(beta.max(), 1)]),
        )
        ax.plot(1.1 * ends, 1.1 * ends * premium, color=plotting.RED, label="what the CAPM predicts")
        ax.vlines(beta, beta * premium, means, color=plotting.GREY, linewidth=0.8)
        ax.plot(beta, means, "o", color=plotting.BLUE, label="assets")
        largest = np.argsort(-np.abs(self.alpha.to_numpy()))[:5]
        for j in largest:  # a name goes to the left of its point, unless another point is in the way
            across, up = (beta[j] - beta) / np.ptp(ax.get_xlim()), (means[j] - means) / np.ptp(ax.get_ylim())
            crowded = ((across > 0) & (across < 0.1) & (np.abs(up) < 0.05)).any()
            offset, side = ((6, 0), "left") if crowded else ((-6, 0), "right")
            name = plotting.plain(self.dependent[j])
            ax.annotate(name, (beta[j], means[j]), offset, textcoords="offset points", ha=side, va="center")
        ax.set(title="The security market line", xlabel="beta", ylabel="mean excess return")
        ax.legend()
        return ax

    @property
    def _sigma(self) -> Matrix:
        return self.resid_values.T @ self.resid_values / self.nobs

    def _parameter_count(self) -> int:
        n = len(self.dependent)
        return 2 * n + n * (n + 1) // 2

    def _fit_facts(self) -> Mapping[str, object]:
        return {"Mean market return": float(self._market.mean()), **super()._fit_facts()}

    def _work(self, working: Working) -> None:
        m, r = self._market, self.fitted_values[:, 0] + self.resid_values[:, 0]
        alpha, beta = tex_number(self.alpha.iloc[0]), tex_number(self.beta.iloc[0])
        working.step("Beta").say(f"m is {self._market_name}. Take r to be {self.dependent[0]}.")
        ratio = f"{tex_number(np.mean((m - m.mean()) * r))} / {tex_number(m.var())}"
        working.formula(rf"\beta = \text{{Cov}}(r, m) / \text{{Var}}(m) = {ratio} = {beta}")
        working.step("Alpha").say("It is the part of the mean return that beta does not account for.")
        working.formula(rf"\alpha = {tex_number(r.mean())} - ({beta})({tex_number(m.mean())}) = {alpha}")
        working.step("Repeat for every asset").table(pd.concat([self.alpha, self.beta], axis=1))


def capm(returns: Data, market: Data, *, cov: str = "classical") -> CapmFit:
    """Regress each column of `returns` on `market`.

    For the Sharpe–Lintner version, subtract the safe rate from both first; for Black's, do not.
    `cov` is "classical" or "robust".

    >>> import teachkit as tk
    >>> data = tk.datasets.load("french_industries")
    >>> tk.capm(data[["utils", "buseq"]], data.market).beta.round(2).to_dict()
    {'utils': 0.54, 'buseq': 1.25}
    """
    one_of(cov, "cov", _COVARIANCES)
    table = assets_and_market(returns, market)
    r, m, assets, T = table.values[:, :-1], table.values[:, -1], table.names[:-1], len(table)
    solved = least_squares(r, np.column_stack([np.ones(T), m]), ["Intercept", table.names[-1]])
    e, n = solved.resid, len(assets)
    fits_in_memory(4 * n * n, f"The covariance of {n:,} alphas and betas")
    coef_cov: Data
    if cov == "classical":
        coef_cov = np.kron(solved.xtx_inverse, e.T @ e / (T - 2))
    else:
        influence = ((solved.X @ solved.xtx_inverse)[:, :, None] * e[:, None]).reshape(T, -1)
        coef_cov = influence.T @ influence * T / (T - 2)
    return CapmFit(
        title=f"Market model on {table.names[-1]}",
        dependent=assets,
        names=tuple(f"{kind}_{name}" for kind in ("alpha", "beta") for name in assets),
        coef=solved.coef.ravel(),
        coef_cov=coef_cov,
        resid_values=e,
        fitted_values=r - e,
        index=table.index,
        df_inference=T - 2,
        cov_label=_COVARIANCES[cov],
        loglik=-T / 2 * float(n * np.log(2 * np.pi * np.e) + np.linalg.slogdet(e.T @ e / T)[1]),
        notes=table.notes,
        _market=m,
        _market_name=table.names[-1],
    )


def assets_and_market(returns: Data, market: Data) -> TimeTable:
    """One checked table, with the market last."""
    (assets, index), notes = aligned([returns, market], ["Asset", "Market"])
    if index.shape[1] != 1:
        raise DataError(f"market must be one series, but has {index.shape[1]} columns.")
    name = market.name if isinstance(market, pd.Series) else getattr(market, "columns", [None])[0]
    name = "market" if name is None else str(name)
    if name in map(str, assets.columns):
        raise DataError(f"{name!r} names both the market and an asset. Drop it from returns, or rename it.")
    table = as_return_table(pd.concat([assets, index.set_axis([name], axis=1)], axis=1), least=3)
    if len(table.names) < 2:
        raise DataError("returns has no asset.")
    require_distinct_series(table)
    return replace(table, notes=notes + table.notes)
