"""Matrix arithmetic as it is written on paper.

A value has the shape (outcomes, rows, columns), with one outcome unless it is random. A multiple of
the identity, whose size follows from its neighbours, has the shape (outcomes,).
"""

import numpy as np

from teachkit.core.errors import DataError

Value = np.ndarray


def scalar(number: float) -> Value:
    return np.full((1, 1, 1), float(number))


def is_scalar(value: Value) -> bool:
    return value.shape[1:] == (1, 1)


def transpose(value: Value) -> Value:
    return value if value.ndim == 1 else value.swapaxes(1, 2)


def _size(value: Value) -> str:
    return "the identity" if value.ndim == 1 else f"a {value.shape[1]}×{value.shape[2]} term"


def _fill(value: Value, rows: int, columns: int) -> Value:
    """Give I and 0 the size that their place requires."""
    if value.ndim == 1 and rows == columns:
        return value[:, None, None] * np.eye(rows)
    if is_scalar(value) and not value.any():
        return np.zeros((1, rows, columns))
    return value


def add(left: Value, right: Value) -> Value:
    if left.shape[1:] != right.shape[1:]:
        left = _fill(left, *right.shape[1:]) if right.ndim == 3 else left
        right = _fill(right, *left.shape[1:]) if left.ndim == 3 else right
    if left.shape[1:] != right.shape[1:]:
        raise DataError(f"{_size(left)} is added to or equated with {_size(right)}; see matrices=")
    return left + right


def multiply(left: Value, right: Value) -> Value:
    if left.ndim == 1 or right.ndim == 1:
        identity, other = (left, right) if left.ndim == 1 else (right, left)
        if other.ndim == 1 or is_scalar(other):
            return identity * other.ravel()
        return identity[:, None, None] * other
    if is_scalar(left) or is_scalar(right):
        return left * right
    if left.shape[2] != right.shape[1]:
        raise DataError(f"{_size(left)} cannot multiply {_size(right)}; see matrices=")
    return left @ right


def product(factors: list[Value]) -> Value:
    """Multiply from left to right, setting aside inner products such as x'b, which are numbers."""
    pending: list[Value] = []
    number = scalar(1)
    for factor in factors:
        if factor.ndim == 3 and factor.shape[2] == 1 and any(p.shape[1:2] == (1,) for p in pending):
            while pending and not is_scalar(factor):
                factor = multiply(pending.pop(), factor)
        if is_scalar(factor):
            number = number * factor
        else:
            pending.append(factor)
    for factor in pending:
        number = multiply(number, factor)
    return number


def power(base: Value, exponent: Value) -> Value:
    if base.ndim == 1:
        return base ** exponent.item()
    if is_scalar(base):
        return base**exponent
    if exponent.item().is_integer():
        return np.linalg.matrix_power(base, int(exponent.item()))
    if not np.allclose(base, transpose(base)):
        raise DataError("a fractional power needs a symmetric matrix")
    roots, vectors = np.linalg.eigh(base)
    return (vectors * roots[:, None, :] ** exponent) @ transpose(vectors)


def kron(left: Value, right: Value) -> Value:
    if left.ndim == 1 or right.ndim == 1:
        raise DataError("in a Kronecker product, give the identity its size, as in I_n")
    blocks = left[:, :, None, :, None] * right[:, None, :, None, :]
    return blocks.reshape(len(blocks), left.shape[1] * right.shape[1], -1)


def block_matrix(rows: list[list[Value]]) -> Value:
    def extent(cells: list[Value], axis: int) -> int:
        return max((cell.shape[axis] for cell in cells if cell.ndim == 3 and cell.any()), default=0)

    heights = [extent(row, 1) for row in rows]
    widths = [extent(list(column), 2) for column in zip(*rows, strict=True)]
    usual = max(*heights, *widths, 1)  # for a row or column of nothing but I and 0
    outcomes = max(len(cell) for row in rows for cell in row)
    return np.block(
        [
            [add(np.zeros((outcomes, h or usual, w or usual)), c) for c, w in zip(row, widths, strict=True)]
            for row, h in zip(rows, heights, strict=True)
        ]
    )


def _covariance(left: Value, right: Value) -> Value:
    centred = multiply(left - left.mean(axis=0), transpose(right - right.mean(axis=0)))
    return centred.mean(axis=0, keepdims=True)


def _vech(value: Value) -> Value:
    columns, rows = np.triu_indices(value.shape[1])
    return value[:, rows, columns, None]


FUNCTIONS = {
    "log": np.log,
    "ln": np.log,
    "exp": np.exp,
    "abs": lambda a: np.abs(a) if is_scalar(a) else np.linalg.det(a)[:, None, None],
    "det": lambda a: np.linalg.det(a)[:, None, None],
    "tr": lambda a: np.trace(a, axis1=1, axis2=2)[:, None, None],
    "vec": lambda a: transpose(a).reshape(len(a), -1, 1),
    "vech": _vech,
    "diag": lambda a: a * np.eye(a.shape[1]),
    "E": lambda a: a.mean(axis=0, keepdims=True),
    "Var": lambda a: _covariance(a, a),
    "Cov": _covariance,
}
