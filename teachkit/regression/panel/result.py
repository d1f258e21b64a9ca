"""Every panel estimator is least squares on transformed data. This is the part that they share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from teachkit.core.covariance import CovarianceChoice, coefficient_covariance
from teachkit.core.errors import DataError, listed
from teachkit.core.fit import Fit
from teachkit.core.formatting import tex_number
from teachkit.core.least_squares import LeastSquares
from teachkit.core.report import Working
from teachkit.core.types import Matrix
from teachkit.regression.ols_working import explain_covariance
from teachkit.regression.panel.structure import Panel


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class PanelFit(Fit):
    """A panel fit. `ssr` and `sigma` are those of the transformed regression."""

    df_resid: int
    r2: float | None = None
    _panel: Panel
    _solution: LeastSquares
    _covariance: CovarianceChoice
    _transformation: tuple[str, str]  # in words, and as a formula

    @property
    def entities(self) -> int:
        return len(self._panel.entity)

    @property
    def ssr(self) -> float:
        return self._solution.ssr

    @property
    def sigma(self) -> float:
        return float(np.sqrt(self.ssr / self.df_resid))

    def _checks(self) -> list:
        from teachkit.regression.panel.checks import panel_checks

        return panel_checks(self)

    def _in_time(self) -> bool:
        return False

    def _sample_facts(self) -> Mapping[str, object]:
        fewest, most = self._panel.entity.counts.min(), self._panel.entity.counts.max()
        periods = f"{most}" if fewest == most else f"{fewest} to {most}"
        shape = {"Observations": self.nobs, "Entities": self.entities, "Periods each": periods}
        return {**shape, "Standard errors": self.cov_label}

    def _fit_facts(self) -> Mapping[str, object]:
        return {"R²": None if self.r2 is None else f"{self.r2:.4f}", "s": self.sigma}

    def _work(self, working: Working) -> None:
        working.step("Model").formula(r"y_{it} = x_{it}'\beta + c_i + \varepsilon_{it}").say(
            f"Here y is {self.dependent}, and i runs over {self.entities:,} values of "
            f"{self._panel.entity.labels.name}. The effect c is the same in every period."
        )
        self._prepare(working)
        words, equation = self._transformation
        working.step("Transform the data").say(words).formula(equation)
        working.step("Least squares on the transformed y and X").table(self.params.to_frame()).formula(
            rf"s^2 = \frac{{\text{{SSR}}}}{{\text{{df}}}} = "
            rf"\frac{{{tex_number(self.ssr)}}}{{{self.df_resid}}} = {tex_number(self.sigma**2)}"
        )
        explain_covariance(working.step("Standard errors"), self._covariance)
        working.table(self.std_errors.to_frame())

    def _prepare(self, working: Working) -> None:
        """Any steps before the transformation."""


def shared_fields(
    panel: Panel,
    title: str,
    names: Sequence[str],
    solution: LeastSquares,
    covariance: CovarianceChoice,
    df: int,
) -> dict[str, Any]:
    """The fields of a `PanelFit` whose residuals are those of `solution`, on the panel's own rows."""
    design = panel.design
    return {
        "title": f"{title} of {design.dependent}",
        "dependent": design.dependent,
        "names": tuple(names),
        "coef": solution.coef,
        "resid_values": solution.resid,
        "index": design.index,
        "df_resid": df,
        "df_inference": covariance.degrees_of_freedom(df),
        "cov_label": covariance.label,
        "notes": design.notes,
        "_panel": panel,
        "_solution": solution,
        "_covariance": covariance,
    }


def plain_fields(
    panel: Panel, title: str, names: Sequence[str], solution: LeastSquares, covariance: CovarianceChoice
) -> dict[str, Any]:
    """The same where no effects were estimated, with the covariance too."""
    if not names:
        raise DataError("The model has no regressors and no intercept, so there is nothing to estimate.")
    fields = shared_fields(panel, title, names, solution, covariance, len(solution.resid) - len(names))
    return fields | {"coef_cov": coefficient_covariance(solution, covariance)}


def survives(before: Matrix, after: Matrix) -> Any:
    """For each column, whether a transformation left more of it than rounding error."""
    return np.einsum("ij,ij->j", after, after) > 1e-22 * np.einsum("ij,ij->j", before, before)


def require_variation(before: Matrix, after: Matrix, names: Sequence[str], remover: str, why: str) -> None:
    """Refuse an outcome (the first column) or regressors that the transformation wipes out."""
    left = survives(before, after)
    if not left[1:].all():
        raise DataError(
            f"{remover} absorb {listed(np.array(names[1:])[~left[1:]])}: a regressor that {why} has no "
            "variation left. Drop it, or use tk.random_effects if it is unrelated to the effects."
        )
    if not left[0]:
        raise DataError(f"{remover} absorb {names[0]!r}, which {why}, so there is nothing to explain.")
