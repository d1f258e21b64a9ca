"""A multivariate GARCH(1,1) process with known parameters. `model.py` has the equations."""

import numpy as np
import pandas as pd

from teachkit.core.errors import DataError
from teachkit.core.matrices import as_matrix
from teachkit.core.options import fits_in_memory, generator, one_of, whole_number
from teachkit.core.report import Report, Reported
from teachkit.core.types import Data, Matrix, Seed, Vector
from teachkit.volatility.multivariate import dynamics
from teachkit.volatility.multivariate.correlation_likelihood import Correlation
from teachkit.volatility.multivariate.model import CORRELATION_FORMS, FORMS, as_vech
from teachkit.volatility.multivariate.stacking import stack
from teachkit.volatility.multivariate.vech_likelihood import Vech


class MgarchProcess(Reported):
    """Returns yₜ = mean + in_mean @ vech(Hₜ) + εₜ, with normal shocks of covariance Hₜ.

    `omega` is a positive definite matrix. `a` and `b` are n × n for form="bekk", and symmetric too for
    "diagonal"; for "vech" they act on vech(Hₜ). For "ccc" and "dcc", `omega`, `a` and `b` hold each
    series' ω, α and β, `correlation` is a matrix (or a number, for all pairs), and `dcc` is the pair (a, b).

    >>> process = MgarchProcess([[0.1, 0.05], [0.05, 0.1]], 0.3 * np.eye(2), 0.9 * np.eye(2))
    >>> process.long_run_covariance.round(6).tolist()
    [[1.0, 0.5], [0.5, 1.0]]
    """

    def __init__(
        self,
        omega: Data,
        a: Data,
        b: Data,
        *,
        form: str = "bekk",
        correlation: Data = None,
        dcc: Data = None,
        mean: Data = None,
        in_mean: Data = None,
    ) -> None:
        self._form = one_of(form, "form", FORMS)
        by_correlation = form in CORRELATION_FORMS
        for name, value, needed in (
            ("correlation", correlation, by_correlation),
            ("dcc", dcc, form == "dcc"),
        ):
            if (value is not None) != needed:
                raise DataError(f"form={form!r} {'needs' if needed else 'has no use for'} {name}=.")
        require_premium_allowed(form, in_mean is not None)
        n = len(as_matrix(omega, "omega"))
        m, mu = n * (n + 1) // 2, np.zeros(n) if mean is None else _shaped(mean, "mean", n)
        self._p: Vech | Correlation
        if by_correlation:
            self._p = _correlation_form(mu, omega, a, b, correlation, (0, 0) if dcc is None else dcc)
            return
        side = m if form == "vech" else n
        A, B = _shaped(a, "a", side, side), _shaped(b, "b", side, side)
        if form == "diagonal":
            A, B = as_matrix(A, "a", symmetric=True), as_matrix(B, "b", symmetric=True)
        D = np.zeros((n, m)) if in_mean is None else _shaped(in_mean, "in_mean", n, m)
        self._p = Vech(mu, D, stack(_positive(omega, "omega")), as_vech(form, A), as_vech(form, B))

    @property
    def roots(self) -> Vector:
        """The moduli of the eigenvalues of A + B in VECH form, largest first; for "ccc" and "dcc", α + β."""
        return dynamics.roots(self._p)

    @property
    def persistence(self) -> float:
        """The largest root. The process is covariance stationary if it is below one."""
        return float(self.roots[0])

    @property
    def long_run_covariance(self) -> Matrix:
        """E[Hₜ]. For "ccc" and "dcc" the entries off the diagonal are approximations."""
        if self.persistence >= 1 - 1e-10:
            raise DataError(f"There is no long-run covariance: the persistence is {self.persistence:.4f}.")
        return dynamics.steady_state(self._p).H

    def vech_form(self) -> tuple[Vector, Matrix, Matrix]:
        """c, A and B in vech(Hₜ) = c + A vech(εₜ₋₁εₜ₋₁′) + B vech(Hₜ₋₁)."""
        if not isinstance(self._p, Vech):
            raise DataError(f"form={self._form!r} is not linear in Hₜ, so it has no VECH form.")
        return self._p.c.copy(), self._p.A.copy(), self._p.B.copy()

    def simulate(self, nobs: int, *, seed: Seed = None, burn: int = 200) -> pd.DataFrame:
        """Returns y1, y2 …, after `burn` periods that are thrown away."""
        returns = self.simulate_paths(nobs, paths=1, seed=seed, burn=burn)[0][0]
        return pd.DataFrame(returns, columns=[f"y{i + 1}" for i in range(returns.shape[1])])

    def simulate_paths(
        self, nobs: int, *, paths: int = 1000, seed: Seed = None, burn: int = 200
    ) -> tuple[Matrix, Matrix]:
        """Returns, indexed by path, period and series; and their Hₜ, with one more axis of series."""
        nobs, burn = whole_number(nobs, "nobs", least=1), whole_number(burn, "burn")
        draws = normal_draws(paths, burn + nobs, len(self._p.mu), seed)
        returns, H = dynamics.random_paths(self._p, dynamics.steady_state(self._p), draws)
        return returns[:, burn:], H[:, burn:]

    def summary(self) -> Report:
        """The form, its size and its persistence."""
        facts = {"Series": len(self._p.mu), "Persistence": self.persistence}
        return Report(f"{FORMS[self._form]} process").facts(facts)


def fitted_process(form: str, p: Vech | Correlation) -> MgarchProcess:
    """The process at estimates, which need no checking."""
    process = MgarchProcess.__new__(MgarchProcess)
    process._form, process._p = form, p
    return process


def normal_draws(paths: int, periods: int, n: int, seed: Seed) -> Matrix:
    paths = whole_number(paths, "paths", least=1)
    fits_in_memory(paths * periods * n * (n + 4), f"{paths:,} paths of {periods:,} periods")
    return generator(seed).normal(size=(paths, periods, n))


def require_premium_allowed(form: str, in_mean: bool) -> None:
    if in_mean and form in CORRELATION_FORMS:
        raise DataError(f"form={form!r} cannot have Hₜ in the mean. Use 'bekk', 'diagonal' or 'vech'.")


def _correlation_form(mu: Vector, omega: Data, a: Data, b: Data, correlation: Data, dcc: Data) -> Correlation:
    n = len(mu)
    if np.isscalar(correlation):
        correlation = np.where(np.eye(n), 1, as_matrix([correlation], "correlation"))
    R = _positive(_shaped(correlation, "correlation", n, n), "correlation")
    p = Correlation(
        mu, _shaped(omega, "omega", n), _shaped(a, "a", n), _shaped(b, "b", n), R, _shaped(dcc, "dcc", 2)
    )
    if not np.allclose(R.diagonal(), 1):
        raise DataError("correlation must have ones on its diagonal.")
    if p.omega.min() <= 0 or min(p.alpha.min(), p.beta.min()) < 0:
        raise DataError("omega must be positive, and a and b must not be negative.")
    if p.dcc.min() < 0 or p.dcc.sum() >= 1:
        raise DataError("The two numbers in dcc must not be negative, and must sum to less than one.")
    return p


def _shaped(values: Data, name: str, *shape: int) -> Matrix:
    matrix = as_matrix(values, name)
    if matrix.shape != (*shape, 1)[:2]:
        wanted = f"{shape[0]} × {shape[1]}" if len(shape) == 2 else f"a list of {shape[0]} numbers"
        raise DataError(f"{name} must be {wanted} here, but is {matrix.shape[0]} × {matrix.shape[1]}.")
    return matrix.reshape(shape)


def _positive(values: Data, name: str) -> Matrix:
    matrix = as_matrix(values, name, symmetric=True)
    if np.linalg.eigvalsh(matrix)[0] <= 0:
        raise DataError(f"{name} must be positive definite.")
    return matrix
