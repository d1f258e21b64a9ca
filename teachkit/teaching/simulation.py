"""The table that `monte_carlo` returns."""

import numpy as np
import pandas as pd

from teachkit.core.formatting import counted
from teachkit.core.report import Report


class Simulation(pd.DataFrame):
    """One row a replication, with True and False as 1 and 0. It shows as its summary.

    What is computed from it, `head()` for one, is an ordinary table.
    """

    @property
    def simulation_error(self) -> pd.Series:
        """The standard error of each column's mean: its standard deviation over √replications."""
        return self.std() / np.sqrt(self.count())

    def summary(self) -> Report:
        """Each result's mean with its simulation error, and its spread."""
        with np.errstate(invalid="ignore"):
            columns = {
                "mean": self.mean(),
                "simulation error": self.simulation_error,
                "std. dev.": self.std(),
            }
            if not self.isin([0, 1]).all(axis=None):
                columns |= {f"{share:.0%}": self.quantile(share) for share in (0.05, 0.5, 0.95)}
        failed = self.isna().sum()
        notes = [
            f"{name} is NaN in {counted(n, 'replication')}, left out here." for name, n in failed.items() if n
        ]
        title = f"Monte Carlo: {counted(len(self), 'replication')}"
        return Report(title).table(pd.DataFrame(columns)).notes(notes)

    def __repr__(self) -> str:
        return repr(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()
