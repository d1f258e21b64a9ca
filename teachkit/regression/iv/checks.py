"""What `diagnose` asks of an IV fit: do the instruments agree, and were they needed?"""

from collections.abc import Callable
from functools import partial

from teachkit.core.errors import DataError
from teachkit.core.hypothesis import TestResult
from teachkit.regression.diagnostics.battery import Check
from teachkit.regression.gmm.estimator import fit_gmm
from teachkit.regression.gmm.linear import LinearConditions
from teachkit.regression.gmm.overidentification import j_test
from teachkit.regression.iv.specification import sargan_test, wu_hausman_test
from teachkit.regression.iv.two_stage import WEAK, IvFit


def instrument_checks(fit: IvFit) -> list[Check]:
    """Each check follows the fit's covariance."""
    name, test = ("Sargan", sargan_test) if fit.cov_label == "classical" else ("Hansen's J", _robust_j)
    conflict = "They imply different coefficients. Try them one at a time, and question each exclusion."
    needed = "If the instruments are valid, OLS is inconsistent here. Keep the IV estimates."
    spare = fit._equation.Z.shape[1] > len(fit.coef)  # without one, the test itself says why it cannot run
    return [
        (
            name,
            "conflicting instruments",
            partial(_if_strong, test, fit) if spare else partial(test, fit),
            conflict,
        ),
        ("Wu–Hausman", "endogeneity", partial(_if_strong, wu_hausman_test, fit), needed),
    ]


def _robust_j(fit: IvFit) -> TestResult:
    conditions = LinearConditions(fit._equation, fit._covariance)
    return j_test(fit_gmm(conditions, conditions.two_stage_root(), fit.coef, "two-step"))


def _if_strong(test: Callable[[IvFit], TestResult], fit: IvFit) -> TestResult:
    if min(fit._strength) < WEAK:
        raise DataError("With weak instruments it would mislead.")
    return test(fit)
