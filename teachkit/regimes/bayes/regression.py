"""Gibbs sampling for the normal regression, with independent priors on β and σ².

One sweep draws β given σ² from a normal, and then σ² given β from an inverse gamma.
`conjugate.py` has both formulas.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from teachkit.core.design import regression_design
from teachkit.core.errors import DataError
from teachkit.core.formatting import tex_number
from teachkit.core.least_squares import least_squares
from teachkit.core.report import Working
from teachkit.core.types import Data, Matrix, Seed, Vector
from teachkit.regimes.bayes.chains import Run, run_chains
from teachkit.regimes.bayes.conditionals import CoefficientPosterior, require_errors
from teachkit.regimes.bayes.posterior import Posterior
from teachkit.regimes.bayes.priors import NormalPrior, normal_prior, variance_prior


class State(NamedTuple):
    beta: Vector
    sigma2: float
    tally: tuple[bool, bool] = (False, False)  # for an autoregression: was a draw redone, and was β stuck?


class RegressionSampler:
    def __init__(
        self, y: Vector, X: Matrix, names: Sequence[str], prior: NormalPrior, shape: float, scale: float
    ) -> None:
        if "sigma2" in names:
            raise DataError("'sigma2' is the name of the error variance here. Rename that column.")
        solved = least_squares(y, X, names)
        require_errors(solved, y, scale)
        self.names, self.prior, self.shape, self.scale = names, prior, shape, scale
        self.coefficients = CoefficientPosterior(solved, prior)

    def start(self, rng: np.random.Generator) -> State:
        """Chains begin with variances that are several times too large or too small."""
        typical = self.draw_variance(self.coefficients.least_ssr, rng)
        return State(self.coefficients.b, typical * np.exp(rng.normal(0, 1.5)))

    def sweep(self, state: State, rng: np.random.Generator) -> State:
        beta, ssr = self.coefficients.draw(state.sigma2, rng.standard_normal(len(state.beta)))
        return State(beta, self.draw_variance(float(ssr), rng))

    def draw_variance(self, ssr: float, rng: np.random.Generator) -> float:
        # σ² ~ IG(a₀ + n/2, d₀ + SSR/2), which is its scale divided by a gamma variable
        return (self.scale + ssr / 2) / rng.standard_gamma(self.shape + self.coefficients.n / 2)

    def record(self, state: State) -> tuple[Vector, Vector]:
        return np.concatenate([state.beta, [state.sigma2]]), np.array(state.tally)


class RegressionPosterior(Posterior):
    """Draws of the coefficients and of sigma2."""

    def __init__(self, title: str, sampler: RegressionSampler, run: Run, notes: Sequence[str]) -> None:
        super().__init__(title, [*sampler.names, "sigma2"], run, sampler.coefficients.n, notes)
        self._sampler = sampler

    def _work(self, working: Working) -> None:
        sampler = self._sampler
        working.step("The prior").say("An infinite standard deviation, or a shape of zero, is a flat prior.")
        working.table(sampler.prior.table(sampler.names))
        working.facts({"Shape for the variance": sampler.shape, "Scale": sampler.scale})
        working.step("Draw the coefficients, given the variance")
        working.formula(r"V_1 = (V_0^{-1} + X'X/\sigma^2)^{-1}")
        working.formula(r"\beta \sim N(V_1 (V_0^{-1} m_0 + X'y/\sigma^2), V_1)")
        shape, scale = tex_number(sampler.shape + self.nobs / 2), tex_number(sampler.scale)
        working.step("Draw the variance, given the coefficients")
        working.formula(rf"\sigma^2 \sim IG({shape}, {scale} + (y - X\beta)'(y - X\beta)/2)")


def gibbs_regression(
    y: Data,
    X: Data = None,
    *,
    data: Data = None,
    intercept: bool = True,
    prior_mean: Data = None,
    prior_variance: Data = None,
    prior_shape: float | None = None,
    prior_scale: float | None = None,
    sweeps: int = 3000,
    burn_in: int = 500,
    chains: int = 4,
    seed: Seed = None,
    executor: Executor | None = None,
    progress: bool = True,
) -> RegressionPosterior:
    """Draw from the posterior of a regression's coefficients and error variance.

    The priors are those of `normal_posterior` and `variance_posterior`, and flat where none is given.
    Each of the `chains` makes `sweeps` sweeps and discards the first `burn_in`. The draws are the same on
    any `executor`, and a run that you interrupt after its burn-in returns those made so far.

    >>> import teachkit as tk
    >>> posterior = gibbs_regression("foodexp ~ income", tk.datasets.load("engel"), seed=1)
    >>> print(posterior.conf_int().loc["income"].round(2).tolist())
    [0.46, 0.51]
    """
    design = regression_design(y, X, data=data, intercept=intercept)
    prior = normal_prior(prior_mean, prior_variance, design.names)
    sampler = RegressionSampler(
        design.y, design.X, design.names, prior, *variance_prior(prior_shape, prior_scale)
    )
    run = run_chains(sampler, sweeps, burn_in, chains, seed, executor, progress)
    return RegressionPosterior(f"Bayesian regression: {design.dependent}", sampler, run, design.notes)
