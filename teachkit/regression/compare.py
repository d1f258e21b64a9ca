"""Several fits side by side, as a journal prints them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from teachkit.core.errors import DataError, suggestion
from teachkit.core.fit import Fit, require_fit
from teachkit.core.formatting import cell, number
from teachkit.core.report import Report, Reported


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Reported):
    """Fits by label. `params` and `std_errors` have one column for each."""

    fits: Mapping[str, Fit]
    names: tuple[str, ...]

    @property
    def params(self) -> pd.DataFrame:
        return pd.DataFrame({label: fit.params for label, fit in self.fits.items()}, index=list(self.names))

    @property
    def std_errors(self) -> pd.DataFrame:
        errors = {label: fit.std_errors for label, fit in self.fits.items()}
        return pd.DataFrame(errors, index=list(self.names))

    def summary(self) -> Report:
        """Estimates above their standard errors, then the measures of fit."""
        fits, params, errors = list(self.fits.values()), self.params, self.std_errors
        rows = []
        for name in self.names:
            rows.append((name, ["" if pd.isna(b) else number(b) for b in params.loc[name]]))
            rows.append(("", ["" if pd.isna(e) else f"({number(e)})" for e in errors.loc[name]]))
        outcomes = [cell(fit.dependent) for fit in fits]
        same_outcome = len(set(outcomes)) == 1
        if not same_outcome:
            rows.insert(0, ("Dependent variable", outcomes))
        rows.append(("Observations", [str(fit.nobs) for fit in fits]))
        for label, attribute, digits in [
            ("R²", "r2", 4),
            ("Adjusted R²", "adj_r2", 4),
            ("AIC", "aic", 2),
            ("BIC", "bic", 2),
        ]:
            values = [getattr(fit, attribute, None) for fit in fits]
            if any(value is not None for value in values):
                rows.append((label, ["" if value is None else f"{value:.{digits}f}" for value in values]))
        kinds = [fit.cov_label for fit in fits]
        if len(set(kinds)) > 1:
            rows.append(("Standard errors", kinds))
        table = pd.DataFrame([cells for _, cells in rows], [label for label, _ in rows], list(self.fits))
        report = Report(f"Models of {outcomes[0]}" if same_outcome else "Models compared").table(table)
        report.say(f"Standard errors in parentheses{f': {kinds[0]}' if len(set(kinds)) == 1 else ''}.")
        if not same_outcome or any(not fit.index.equals(fits[0].index) for fit in fits):
            report.notes(["The outcomes or samples differ, so the measures of fit are not comparable."])
        return report


def compare(*fits: Fit | Sequence[Fit] | Mapping[str, Fit], keep: Sequence[str] | None = None) -> Comparison:
    """Put fits side by side: ``compare(short, long)``, or ``compare({"OLS": a, "IV": b})`` for labels.

    `keep` lists the coefficients to show; by default, all.

    >>> import teachkit as tk
    >>> mroz = tk.datasets.load("mroz")
    >>> fits = {"short": tk.ols("lwage ~ educ", mroz), "long": tk.ols("lwage ~ educ + exper", mroz)}
    >>> tk.compare(fits).params.loc["educ"].round(3).to_dict()
    {'short': 0.109, 'long': 0.109}
    """
    given = fits[0] if len(fits) == 1 and isinstance(fits[0], Mapping | list | tuple) else fits
    pairs = given.items() if isinstance(given, Mapping) else ((f"({i})", f) for i, f in enumerate(given, 1))
    labelled: dict[str, Fit] = {}
    for label, fit in pairs:
        require_fit(fit)
        labelled[str(label)] = fit  # type: ignore[assignment]
    if not labelled:
        raise DataError("There is nothing to compare. Pass one fit or more.")
    names = tuple(dict.fromkeys(name for fit in labelled.values() for name in fit.names))
    shown = names if keep is None else (keep,) if isinstance(keep, str) else tuple(dict.fromkeys(keep))
    for name in shown:
        if name not in names:
            raise DataError(f"No fit has a coefficient {name!r}.{suggestion(name, names)}")
    return Comparison(labelled, shown)
