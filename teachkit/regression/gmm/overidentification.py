"""Tests of moment conditions.

J = n ḡ′S⁻¹ḡ ~ χ²(m − k),    C = J(all) − J(trusted) ~ χ²(the number in doubt)
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from teachkit.core.distributions import ChiSquared
from teachkit.core.errors import DataError, caution, listed
from teachkit.core.fit import require_fit
from teachkit.core.formatting import counted, tex_number
from teachkit.core.hypothesis import TestResult
from teachkit.core.options import one_of
from teachkit.core.report import Working
from teachkit.core.types import Matrix
from teachkit.regression.gmm.estimator import GmmFit, fit_gmm
from teachkit.regression.gmm.linear import LinearConditions
from teachkit.regression.gmm.weights import inverse_root, sensitivity


def j_test(fit: GmmFit) -> TestResult:
    """Hansen's test that all the moment conditions hold: n times the criterion that was minimised.

    It needs the efficient weight, and more conditions than parameters. With many conditions for the
    size of the sample, its rejection rate can be far from the stated level.

    >>> import teachkit as tk
    >>> model = "lwage ~ exper + expersq + [educ ~ motheduc + fatheduc + huseduc]"
    >>> test = tk.j_test(tk.linear_gmm(model, tk.datasets.load("mroz")))
    >>> round(test.statistic, 3), test.df
    (1.042, 2)
    """
    require_fit(fit, GmmFit, "tk.gmm or tk.linear_gmm")
    m, k = len(fit._mean), len(fit.names)
    if m == k:
        raise DataError(
            "The J test does not apply: the model is exactly identified, so the estimates set every "
            "sample moment to zero. It needs one more moment condition at least."
        )
    _efficient_variance(fit)
    return TestResult(
        title="Hansen's J test of overidentifying restrictions",
        symbol="J",
        statistic=fit.nobs * fit.criterion,
        distribution=ChiSquared(m - k),
        null=f"all {m} moment conditions hold",
        alternative="at least one of them fails",
        details={"Weight": fit.cov_label},
        steps=partial(_explain_j, fit),
    )


def c_test(fit: GmmFit, suspect: str | Sequence[str]) -> TestResult:
    """The difference of two J statistics: do the `suspect` conditions hold, given that the rest do?

    Name instruments or moments of the fit. After `linear_gmm` you may name an endogenous regressor, to
    test that it is exogenous. Both statistics use the larger model's S, so C is never negative.

    >>> import teachkit as tk
    >>> model = "lwage ~ exper + expersq + [educ ~ motheduc + fatheduc + huseduc]"
    >>> round(tk.c_test(tk.linear_gmm(model, tk.datasets.load("mroz")), "educ").statistic, 3)
    2.976
    """
    require_fit(fit, GmmFit, "tk.gmm or tk.linear_gmm")
    _efficient_variance(fit)
    names = list(dict.fromkeys(suspect)) if isinstance(suspect, list | tuple) else [suspect]
    if not names:
        raise DataError("suspect is empty. Name the instruments or moments in doubt.")
    conditions = fit._conditions
    endogenous = conditions.equation.endogenous if isinstance(conditions, LinearConditions) else ()
    doubted = [one_of(name, "suspect", conditions.labels + endogenous) for name in names]
    if isinstance(conditions, LinearConditions) and (promoted := [n for n in doubted if n in endogenous]):
        larger = conditions.trusting(promoted)
        fit, conditions = fit_gmm(larger, larger.two_stage_root(), fit.coef, fit.method), larger
    trusted = [j for j, label in enumerate(conditions.labels) if label not in doubted]
    if len(trusted) < len(fit.names):
        raise DataError(
            f"Without {listed(doubted)} the model is not identified: {counted(len(trusted), 'condition')} "
            f"for {counted(len(fit.names), 'parameter')}. Doubt fewer of them."
        )
    root = np.zeros((len(trusted), len(conditions.labels)))  # no weight on the suspects
    block = _efficient_variance(fit)[np.ix_(trusted, trusted)]
    root[:, trusted] = inverse_root(block, [conditions.labels[j] for j in trusted])
    theta, notes = conditions.solve(root, fit.coef)
    whole, part = fit.nobs * fit.criterion, fit.nobs * float(np.sum((root @ conditions.mean(theta)) ** 2))
    part = part if len(trusted) > len(fit.names) or part > 1e-8 else 0.0  # zero but for rounding
    subject = f"moment condition{'s' * (len(doubted) > 1)} for {' and '.join(doubted)}"
    return TestResult(
        title="C test (difference of two J statistics)",
        symbol="C",
        statistic=max(whole - part, 0.0),
        distribution=ChiSquared(len(doubted)),
        null=f"the {subject} hold{'s' * (len(doubted) == 1)}, given the others",
        alternative="it fails" if len(doubted) == 1 else "at least one of them fails",
        details={"J with all": whole, "J with the trusted": part},
        notes=tuple(map(caution, notes)),
        steps=partial(_explain_c, doubted, whole, part),
    )


def nested_covariances(safe: GmmFit, bold: GmmFit) -> tuple[Matrix, Matrix]:
    """Both fits' covariances, in `safe`'s order, from the G and S of `bold`, which has more conditions.

    With one G and S, the difference has its true rank: at most the number of extra conditions.
    """
    few, every = safe._conditions.labels, bold._conditions.labels
    S = _efficient_variance(bold)
    if len(few) > len(safe.names):
        _efficient_variance(safe)
    nested = set(safe.names) == set(bold.names) and set(few) < set(every)
    if nested:
        order, rows = [bold.names.index(name) for name in safe.names], [every.index(label) for label in few]
        gaps = safe._conditions.mean(bold.coef[order]) - bold._mean[rows]
        nested = bool(np.all(np.abs(gaps) <= 1e-7 * np.sqrt(S.diagonal()[rows])))
    if not nested:
        raise DataError(
            "The fits must have the same parameters, and one must use all the moment conditions of the "
            "other, under the same names, and at least one more."
        )
    if safe.cov_label != bold.cov_label:
        raise DataError(f"Give both fits one covariance, not {listed([safe.cov_label, bold.cov_label])}.")
    G = bold._conditions.slope(bold.coef)[:, order]

    def covariance(used: list[int]) -> Matrix:
        block = S[np.ix_(used, used)]
        B = sensitivity(G[used], inverse_root(block, [every[j] for j in used]), safe.names)
        return B @ block @ B.T / bold.nobs

    return covariance(rows), covariance(list(range(len(every))))


def _efficient_variance(fit: GmmFit) -> Matrix:
    if fit._weighting is None:
        raise DataError("This test is χ² only with the efficient weight. Refit with method='two-step'.")
    return fit._weighting


def _explain_j(fit: GmmFit, working: Working) -> None:
    n, m, k, Q = fit.nobs, len(fit._mean), len(fit.names), fit.criterion
    working.step("The sample moments at the estimates").table(fit.moments.to_frame())
    working.step("Statistic").say("S is the variance of the moments whose inverse was the weight.")
    working.formula(
        rf"J = n \, \bar g' \hat S^{{-1}} \bar g = {n} \times {tex_number(Q)} = {tex_number(n * Q)}"
    )
    working.say(f"The degrees of freedom are the conditions less the parameters: {m} − {k} = {m - k}.")


def _explain_c(doubted: list[str], whole: float, part: float, working: Working) -> None:
    working.step("Two fits").say(
        f"Fit with all the conditions, which gives J. Fit again without those for {', '.join(doubted)}, "
        "weighting by the inverse of the matching block of the same S, which gives J₁."
    )
    difference = f"{tex_number(whole)} - {tex_number(part)} = {tex_number(max(whole - part, 0.0))}"
    working.step("Statistic").formula(f"C = J - J_1 = {difference}")
