"""The working behind a GARCH fit."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from teachkit.core.formatting import number, tex_number
from teachkit.core.report import Working
from teachkit.volatility.garch.covariance import COVARIANCES
from teachkit.volatility.garch.model import Model, Parameters
from teachkit.volatility.innovations import ERRORS

if TYPE_CHECKING:
    from teachkit.volatility.garch.fit import GarchFit


def variance_equation(model: Model, p: Parameters) -> str:
    """The variance equation with its numbers, in LaTeX."""
    state, size, sign = "h_{t-#}", r"\varepsilon_{t-#}^2", r"\min(\varepsilon_{t-#}, 0)^2"
    if model.in_logs:
        state, size, sign = r"\ln h_{t-#}", r"(|z_{t-#}| - \sqrt{2/\pi})", "z_{t-#}"
    terms = _terms((p.alpha, size), (p.gamma, sign), (p.beta, state), (p.delta, "w_{#,t}"))
    return rf"{state.replace('-#', '')} = {tex_number(p.omega[0])}{terms}"


def _terms(*groups: tuple[np.ndarray, str]) -> str:
    return "".join(
        rf" {'-' if weight < 0 else '+'} {tex_number(abs(weight))}\, {symbol.replace('#', str(i))}"
        for weights, symbol in groups
        for i, weight in enumerate(weights, 1)
    )


def explain_garch(fit: GarchFit, working: Working) -> None:
    model, p, h = fit._model, fit._p, fit._variance
    working.step("The fitted equations").say(f"y is {fit.dependent}, and h its conditional variance.")
    for letter, names in (("x", model.mean_names), ("w", model.variance_names)):
        if names:
            working.say(f"The regressors {letter} are, in order: {', '.join(names)}.")
    rest = _terms((p.phi, "u_{t-#}"), (p.theta, r"\varepsilon_{t-#}"), (p.premium, "h_t"))
    working.formula(rf"y_t = {tex_number(p.mean[0])}{_terms((p.mean[1:], 'x_{#,t}'))} + u_t")
    working.formula(rf"u_t = \varepsilon_t{rest}, \qquad \varepsilon_t = \sqrt{{h_t}}\, z_t")
    working.formula(variance_equation(model, p))

    terms = model.shock(p).terms(fit.resid_values**2 / h)[0] - np.log(h) / 2
    rows = {"shock": fit.resid_values[:3], "variance": h[:3], "log-likelihood": terms[:3]}
    working.step("The recursion").say(f"It starts from a variance of {number(fit.start_variance)}.")
    working.table(pd.DataFrame(rows, index=pd.RangeIndex(1, 4, name="t")))

    working.step("The likelihood").say(f"f is the {ERRORS[model.errors]} density with variance one.")
    working.formula(rf"\ell = \sum_t (\ln f(z_t) - \frac{{1}}{{2}} \ln h_t) = {terms.sum():.2f}")

    working.step("Standard errors").say(
        "A is minus the Hessian, I its expectation, and B the outer product of the scores."
    )
    working.formula(rf"\operatorname{{Var}}(\hat\theta) = {COVARIANCES[fit._cov_kind][1]}")

    parts = [p.beta] if model.in_logs else [p.alpha, p.gamma / 2, p.beta]
    total = " + ".join(tex_number(value) for value in np.concatenate(parts)) or "0"
    symbols = r"\beta" if model.in_logs else r"\alpha + " + r"\gamma/2 + " * model.asymmetric + r"\beta"
    working.step("Persistence").formula(rf"\sum ({symbols}) = {total} = {fit.persistence:.4f}")
