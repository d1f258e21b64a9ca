"""The two posteriors that have a closed form.

β | σ², y  ~  N(m₁, V₁),   V₁ = (V₀⁻¹ + X′X/σ²)⁻¹,   m₁ = V₁ (V₀⁻¹m₀ + X′y/σ²)
σ² | β, y  ~  IG(a₀ + n/2, d₀ + ε′ε/2),   whose density is proportional to (σ²)^(−a−1) exp(−d/σ²)
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammainccinv, gammaln, ndtri

from teachkit.core import plotting
from teachkit.core.columns import to_column, to_floats
from teachkit.core.design import regression_design
from teachkit.core.errors import DataError
from teachkit.core.formatting import counted, percent, tex_number
from teachkit.core.least_squares import least_squares
from teachkit.core.options import probability, real_number
from teachkit.core.report import Report, Reported, Working
from teachkit.core.types import Data, Vector
from teachkit.regimes.bayes.conditionals import CoefficientPosterior
from teachkit.regimes.bayes.priors import normal_prior, variance_prior


@dataclass(frozen=True, eq=False, repr=False)
class NormalPosterior(Reported):
    """The coefficients' posterior mean, `params`, and covariance, `cov`."""

    params: pd.Series
    cov: pd.DataFrame
    nobs: int
    sigma2: float
    _sources: pd.DataFrame  # the prior and least squares
    notes: tuple[str, ...]

    @property
    def std_errors(self) -> pd.Series:
        """Posterior standard deviations."""
        return pd.Series(np.sqrt(np.diag(self.cov)), self.params.index, name="std. dev.")

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """Equal-tailed credible intervals."""
        margin = ndtri(0.5 + probability(level) / 2) * self.std_errors
        return pd.DataFrame({"lower": self.params - margin, "upper": self.params + margin})

    def summary(self, level: float = 0.95) -> Report:
        columns = [self.params, self.std_errors, self.conf_int(level).add_prefix(f"{percent(level)} ")]
        report = Report("Posterior of the coefficients, given the error variance")
        report.facts({"Observations": self.nobs, "Error variance": self.sigma2})
        return report.table(pd.concat(columns, axis=1)).notes(self.notes)

    def explain(self) -> Working:
        working = Working("Working: posterior of the coefficients")
        working.step("What the prior says, and what the data say").table(self._sources)
        variance = tex_number(self.sigma2)
        working.step("Add the precisions").formula(rf"V_1 = (V_0^{{-1}} + X'X / {variance})^{{-1}}")
        working.step("Weigh each mean by its precision")
        working.formula(rf"m_1 = V_1 (V_0^{{-1}} m_0 + X'X b / {variance})")
        return working.table(pd.concat([self.params, self.std_errors], axis=1))

    def plot(self, axes: Any = None) -> Any:
        """For each coefficient, the prior, the posterior, and the posterior under a flat prior."""
        axes = plotting.panels(axes, len(self.params), 1)
        for ax, (name, row) in zip(axes, self._sources.iterrows(), strict=True):
            posterior = self.params[name], self.std_errors[name]
            curves = {"posterior": posterior, "data alone": row.iloc[2:], "prior": row.iloc[:2]}
            grids = [mean + sd * np.linspace(-4, 4, 200) for mean, sd in (posterior, row.iloc[2:])]
            x = np.sort(np.concatenate(grids))
            for label, (mean, sd) in curves.items():
                if sd < np.inf:
                    ax.plot(x, np.exp(-0.5 * ((x - mean) / sd) ** 2) / (sd * np.sqrt(2 * np.pi)), label=label)
            ax.set(xlabel=plotting.plain(name), ylabel="density")
            ax.legend()
        return axes


def normal_posterior(
    y: Data,
    X: Data = None,
    *,
    data: Data = None,
    intercept: bool = True,
    sigma2: float,
    prior_mean: Data = None,
    prior_variance: Data = None,
) -> NormalPosterior:
    """The posterior of a regression's coefficients when the error variance `sigma2` is known.

    `prior_mean` and `prior_variance` are each a number for all coefficients, a list, or a dict by name;
    the variance may also be a matrix. A mean that is not given is zero. A coefficient whose variance is
    not given has a flat prior.

    >>> import teachkit as tk
    >>> engel = tk.datasets.load("engel")
    >>> prior = {"prior_mean": {"income": 0.3}, "prior_variance": {"income": 0.02**2}}
    >>> print(normal_posterior("foodexp ~ income", engel, sigma2=13000, **prior).params["income"].round(2))
    0.42
    """
    design = regression_design(y, X, data=data, intercept=intercept)
    sigma2, names = real_number(sigma2, "sigma2", above=0), list(design.names)
    prior, solved = normal_prior(prior_mean, prior_variance, names), least_squares(design.y, design.X, names)
    mean, cov = CoefficientPosterior(solved, prior).moments(sigma2)
    sources = prior.table(names)
    sources["least squares"] = solved.coef
    sources["std. error"] = np.sqrt(sigma2 * solved.xtx_inverse.diagonal())
    labelled = pd.Series(mean, names, name="mean"), pd.DataFrame(cov, names, names)
    return NormalPosterior(*labelled, len(design.y), sigma2, sources, design.notes)


@dataclass(frozen=True, eq=False, repr=False)
class VariancePosterior(Reported):
    """An inverse gamma distribution with this `shape` and `scale`."""

    shape: float
    scale: float
    nobs: int
    _ssr: float
    _prior: tuple[float, float]
    notes: tuple[str, ...]

    @property
    def mean(self) -> float:
        return self.scale / (self.shape - 1) if self.shape > 1 else np.inf

    @property
    def std(self) -> float:
        return self.mean / (self.shape - 2) ** 0.5 if self.shape > 2 else np.inf

    def conf_int(self, level: float = 0.95) -> pd.DataFrame:
        """The equal-tailed credible interval."""
        tail = 0.5 - probability(level) / 2
        ends = self.scale / gammainccinv(self.shape, [tail, 1 - tail])
        return pd.DataFrame([ends], ["sigma2"], ["lower", "upper"])

    def summary(self, level: float = 0.95) -> Report:
        table = pd.DataFrame({"mean": self.mean, "std. dev.": self.std}, ["sigma2"])
        report = Report("Posterior of the error variance, given the errors: inverse gamma")
        report.facts({"Observations": self.nobs, "Shape": self.shape, "Scale": self.scale})
        return report.table(table.join(self.conf_int(level).add_prefix(f"{percent(level)} "))).notes(
            self.notes
        )

    def explain(self) -> Working:
        a, d, ssr, shape, scale = map(tex_number, (*self._prior, self._ssr, self.shape, self.scale))
        working = Working("Working: posterior of the error variance")
        working.step("Add half the observations to the shape").formula(f"a_1 = {a} + {self.nobs}/2 = {shape}")
        working.step("Add half the sum of squared errors to the scale")
        return working.formula(f"d_1 = {d} + {ssr}/2 = {scale}")

    def plot(self, ax: Any = None) -> Any:
        """The posterior density, with the prior's if it has one."""
        ax, (low, high) = plotting.one_panel(ax), self.conf_int(0.99).iloc[0]
        x = np.geomspace(low / 2, high * 1.3, 400)
        for label, (a, d) in {"posterior": (self.shape, self.scale), "prior": self._prior}.items():
            if a:
                ax.plot(x, _inverse_gamma_density(x, a, d), label=label)
        ax.set(title="The error variance", xlabel="σ²", ylabel="density")
        ax.legend()
        return ax


def variance_posterior(
    errors: Data, *, prior_shape: float | None = None, prior_scale: float | None = None
) -> VariancePosterior:
    """The posterior of σ² given the errors y − Xβ. Without a prior, it is flat in ln σ².

    >>> posterior = variance_posterior([1, -2, 1, 0], prior_shape=3, prior_scale=1)
    >>> posterior.shape, posterior.scale, posterior.mean
    (5.0, 4.0, 1.0)
    """
    shape, scale = variance_prior(prior_shape, prior_scale)
    given = to_floats(to_column(errors, "errors"), "errors")
    values = given[~np.isnan(given)]
    n, ssr = len(values), float(values @ values)
    if n == 0 and scale == 0:
        raise DataError("errors is empty, so σ² has no posterior. Give prior_shape and prior_scale.")
    if scale + ssr == 0:
        raise DataError(
            "No error differs from zero, so σ² has no posterior. Give prior_shape and prior_scale."
        )
    notes = (f"Dropped {counted(len(given) - n, 'missing value')}.",) if n < len(given) else ()
    return VariancePosterior(shape + n / 2, scale + ssr / 2, n, ssr, (shape, scale), notes)


def _inverse_gamma_density(x: Vector, shape: float, scale: float) -> Vector:
    return np.exp(shape * np.log(scale / x) - scale / x - gammaln(shape)) / x
