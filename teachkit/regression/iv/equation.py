"""One equation with endogenous regressors, from ``y ~ x + [w ~ z1 + z2]`` or from arrays."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from teachkit.core.columns import to_frame
from teachkit.core.covariance import CovarianceChoice
from teachkit.core.design import Design, regression_design
from teachkit.core.errors import DataError, listed
from teachkit.core.formatting import counted
from teachkit.core.formula import Block, split_formula
from teachkit.core.series import aligned
from teachkit.core.types import Data, Matrix, Vector
from teachkit.regression.ols import OlsFit, fit_ols

_EXAMPLE = "'y ~ x + [w ~ z1 + z2]', where w is endogenous and z1 and z2 are its instruments"


@dataclass(frozen=True, eq=False)
class Equation:
    """X = [X₁ X₂] and Z = [X₁ Z₂]: the exogenous regressors X₁ are their own instruments."""

    design: Design
    Z: Matrix
    instruments: tuple[str, ...]  # the names of all of Z's columns
    k1: int  # how many regressors are exogenous

    @property
    def endogenous(self) -> tuple[str, ...]:
        return self.design.names[self.k1 :]

    @property
    def excluded(self) -> tuple[str, ...]:
        return self.instruments[self.k1 :]

    def on_instruments(self, y: Vector, name: str, covariance: CovarianceChoice | None = None) -> OlsFit:
        """The regression of y on Z."""
        return self.regress(y, name, self.Z, self.instruments, covariance)

    def regress(
        self, y: Vector, name: str, X: Matrix, names: Sequence[str], covariance: CovarianceChoice | None
    ) -> OlsFit:
        """An auxiliary regression on the equation's rows."""
        design = replace(self.design, y=y, dependent=name, X=X, names=tuple(names), terms=None, recipe=None)
        return fit_ols(design, covariance)


def read_equation(
    y: Data, X: Data, data: Data, endogenous: Data, instruments: Data, intercept: bool
) -> Equation:
    """Build the matrices on complete rows, and check the order condition."""
    if isinstance(y, str):
        if endogenous is not None or instruments is not None:
            raise DataError(f"endogenous= and instruments= go with arrays. A formula reads {_EXAMPLE}.")
        design, suspect, outside = _from_formula(y, X, data, intercept)
    elif endogenous is None or instruments is None or data is not None:
        raise DataError(f"Pass y and X with endogenous= and instruments=, or a table and {_EXAMPLE}.")
    else:
        design, suspect, outside = _from_arrays(y, X, endogenous, instruments, intercept)
    if not suspect.names:
        raise DataError("No regressor is marked as endogenous. Mark one, or use tk.ols.")
    for name in suspect.names:
        if name in design.names + outside.names:
            raise DataError(f"{name!r} is endogenous, so it cannot also be exogenous or an instrument.")
    for name in outside.names:
        if name in design.names:
            raise DataError(
                f"The instrument {name!r} is collinear with the regressors: it is one of them. Exogenous "
                "regressors instrument themselves, so list only variables that the equation leaves out."
            )
    if len(outside.names) < len(suspect.names):
        raise DataError(
            f"The equation is not identified: it has {counted(len(suspect.names), 'endogenous regressor')} "
            f"({listed(suspect.names)}) but {counted(len(outside.names), 'excluded instrument')}. "
            "It needs at least as many instruments as endogenous regressors."
        )
    whole = replace(design, X=np.hstack([design.X, suspect.values]), names=design.names + suspect.names)
    Z = np.hstack([design.X, outside.values])
    return Equation(whole, Z, design.names + outside.names, len(design.names))


def _from_formula(model: str, X: Data, data: Data, intercept: bool) -> tuple[Design, Block, Block]:
    left, right = split_formula(model)
    masked = re.sub(r"`[^`]*`", lambda quoted: "_" * len(quoted[0]), right)
    # The bracket that holds the '~' may itself hold lists of lags.
    inside = r"(?:[^\[\]~]|\[[^\[\]~]*\])+"
    found = re.search(rf"(?:^|\+)\s*\[({inside})~({inside})\]\s*(?=$|[-+])", masked)
    if not found or masked.count("~") != 1:
        raise DataError(f"Write one bracket, as in {_EXAMPLE}. Several go together: [w1 + w2 ~ z1 + z2].")
    rest = (right[: found.start()] + right[found.end() :]).strip().removeprefix("+").strip()
    extra = {key: right[slice(*found.span(j))].strip() for j, key in enumerate(["suspect", "outside"], 1)}
    exogenous = f"1 {rest}" if rest[:1] in ("", "-") else rest
    design = regression_design(f"{left} ~ {exogenous}", X, data=data, intercept=intercept, extra=extra)
    return design, design.extra["suspect"], design.extra["outside"]


def _from_arrays(y: Data, X: Data, W: Data, Z: Data, intercept: bool) -> tuple[Design, Block, Block]:
    given = {"x": X, "w": W, "z": Z} if X is not None else {"w": W, "z": Z}
    notes: tuple[str, ...] = ()
    if all(type(a) is np.ndarray and a.ndim in (1, 2) and a.shape[:1] == np.shape(y) for a in given.values()):
        widths = {prefix: a.shape[1] if a.ndim == 2 else 1 for prefix, a in given.items()}
        names = [f"{prefix}{j + 1}" for prefix, width in widths.items() for j in range(width)]
        design = regression_design(y, np.column_stack(list(given.values())), intercept=intercept)
    else:
        labels = {"x": "X", "w": "endogenous", "z": "instruments"}
        named = {prefix: to_frame(part, labels[prefix], prefix) for prefix, part in given.items()}
        widths = {prefix: frame.shape[1] for prefix, frame in named.items()}
        names = [str(name) for frame in named.values() for name in frame.columns]
        (outcome, *frames), notes = aligned([y, *given.values()], ["y", *map(labels.__getitem__, given)])
        table = pd.concat(frames, axis=1)
        table.columns = pd.Index([f"{n} " * (n in names[:j]) + n for j, n in enumerate(names)])
        outcome = outcome.rename(columns={"y1": "y"})
        design = regression_design(outcome, table, intercept=intercept)
    everything = (*design.names[: int(intercept)], *names)
    a = len(everything) - widths["w"] - widths["z"]
    b = a + widths["w"]
    exogenous = replace(design, X=design.X[:, :a], names=everything[:a], notes=notes + design.notes)
    return exogenous, Block(design.X[:, a:b], everything[a:b]), Block(design.X[:, b:], everything[b:])
