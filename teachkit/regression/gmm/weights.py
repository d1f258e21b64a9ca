"""Weight matrices, each kept as a root A with W = A′A. GMM is then least squares on Aḡ."""

from collections.abc import Sequence

import numpy as np

from teachkit.core.errors import DataError, listed
from teachkit.core.types import Data, Matrix


def inverse_root(S: Matrix, names: Sequence[str]) -> Matrix:
    """A with A′A = S⁻¹, whatever the units of the moments."""
    scale = np.sqrt(np.maximum(S.diagonal(), 0))
    scale[scale == 0] = 1
    values, vectors = np.linalg.eigh(S / np.outer(scale, scale))
    if values[0] <= 1e-14 * values[-1]:
        involved = np.array(names)[np.abs(vectors[:, 0]) > 1e-3]
        raise DataError(
            f"The covariance of the moments is singular, through {listed(involved)}. A condition may be "
            "always zero or repeat the others, or there are too few observations or clusters. Drop one."
        )
    return (vectors / np.sqrt(values)).T / scale


def read_weight(weight: Data, m: int) -> Matrix:
    """The root of a user's own weight matrix."""
    try:
        W = np.asarray(weight, dtype=float)
        if W.shape == (m, m) and np.isfinite(W).all():
            root = np.linalg.cholesky(W).T
            if np.all(np.abs(W - W.T) <= 1e-6 * np.sqrt(np.outer(W.diagonal(), W.diagonal()))):
                return root
    except (ValueError, TypeError, np.linalg.LinAlgError):
        pass
    raise DataError(f"weight must be a symmetric, positive definite {m} × {m} matrix: one row a moment.")


def sensitivity(G: Matrix, root: Matrix, names: Sequence[str]) -> Matrix:
    """(G′WG)⁻¹G′W, which carries an error in the moments into the estimates."""
    slopes = root @ G
    require_identified(slopes, names)
    Q, R = np.linalg.qr(slopes)
    return np.linalg.solve(R, Q.T @ root)


def require_identified(slopes: Matrix, names: Sequence[str]) -> None:
    """Refuse derivatives, one column a parameter, that are dependent to within their own accuracy."""
    if not np.isfinite(slopes).all():
        raise DataError("The function is not finite next to the estimates. Try other starting values.")
    lengths = np.linalg.norm(slopes, axis=0)
    _, values, vectors = np.linalg.svd(slopes / np.where(lengths > 0, lengths, 1), full_matrices=False)
    if values[-1] <= 1e-9:
        raise DataError(
            f"The model does not identify {listed(np.array(names)[np.abs(vectors[-1]) > 1e-3])}: some change "
            "in them leaves the fit as it is. Remove a parameter, or try other starting values."
        )
