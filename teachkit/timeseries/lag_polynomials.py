"""The algebra of φ(L) = 1 − φ₁L − … − φₚLᵖ and θ(L) = 1 + θ₁L + … + θ_qL^q."""

import numpy as np
from numpy.typing import NDArray

from teachkit.core.types import Matrix, Vector

ON_THE_CIRCLE = 1e-8  # a modulus this near one is a unit root, up to rounding


def roots(phi: Vector) -> NDArray[np.complex128]:
    """The roots of 1 − φ₁z − … − φₚzᵖ, nearest the origin first. For θ(z), pass −θ."""
    found = np.roots(np.r_[-phi[::-1], 1]).astype(complex)
    return found[np.lexsort((-found.imag, np.abs(found).round(12)))]


def roots_are_outside(phi: Vector) -> bool:
    """Whether every root lies outside the unit circle."""
    return bool(np.all(np.abs(roots(phi)) > 1 + ON_THE_CIRCLE))


def psi_weights(phi: Vector, theta: Vector, count: int) -> Vector:
    """The first `count` coefficients of θ(L)/φ(L), from ψ₀ = 1."""
    psi = np.r_[1.0, theta, np.zeros(count)][:count]
    for j in range(1, count):
        # ψⱼ = θⱼ + φ₁ψⱼ₋₁ + … + φₚψⱼ₋ₚ
        psi[j] += phi[:j] @ psi[j - 1 :: -1][: len(phi)]
    return psi


def state_form(phi: Vector, theta: Vector) -> tuple[Matrix, Vector]:
    """A and b in yₜ = zₜ₋₁[0] + εₜ, zₜ = A zₜ₋₁ + b εₜ.

    The state z holds what the past hands on to the coming periods. It is the state of SciPy's `lfilter`.
    """
    size = max(len(phi), len(theta), 1)
    A, b = np.eye(size, k=1), np.zeros(size)
    A[: len(phi), 0] = phi
    b[: len(theta)] = theta
    return A, b + A[:, 0]


def state_covariance(A: Matrix, b: Vector) -> Matrix:
    """The stationary covariance of the state for shocks of variance one: P = APA′ + bb′."""
    return lyapunov(A, b[:, None] * b)


def lyapunov(A: Matrix, Q: Matrix) -> Matrix:
    """The solution of P = APA′ + Q, for a stable A."""
    size = len(A)
    if size <= 6:  # vec P = (I − A ⊗ A)⁻¹ vec Q
        system = np.eye(size * size) - (A[:, None, :, None] * A[:, None]).reshape(size * size, -1)
        return np.asarray(np.linalg.solve(system, Q.ravel()), dtype=float).reshape(size, size)
    for _ in range(64):  # P = Σⱼ AʲQAʲ′, and each pass doubles the number of terms
        Q = Q + A @ Q @ A.T
        A = A @ A
        if np.abs(A).max() < 1e-10:
            break
    return Q


def is_stable(phi: Vector, radius: float = 1.0) -> bool:
    """Whether every inverse root of φ(z) is within `radius`. Quicker than finding the roots."""
    # Durbin–Levinson backwards: every partial autocorrelation must lie between −1 and 1.
    rest = [value / radius ** (j + 1) for j, value in enumerate(phi.tolist())]
    while rest:
        last = rest.pop()
        if not abs(last) < 1:
            return False
        rest = [(a + last * b) / (1 - last * last) for a, b in zip(rest, reversed(rest), strict=True)]
    return True


def reflected(phi: Vector, most: float = 1.0) -> Vector:
    """φ with each inverse root λ outside the circle moved to 1/λ, and none of a modulus above `most`."""
    if is_stable(phi, most):
        return phi
    inverse = np.roots(np.r_[1, -phi])
    size = np.maximum(np.abs(inverse), 1e-300)
    moved = inverse * np.minimum(np.minimum(size, 1 / size), most) / size
    return -np.poly(moved)[1:].real.astype(float)
