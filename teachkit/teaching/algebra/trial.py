"""One trial of a derivation: every free symbol gets a random number or matrix."""

import copy
import zlib
from functools import reduce
from typing import Any

import numpy as np

from teachkit.core.errors import DataError
from teachkit.teaching.algebra import arrays
from teachkit.teaching.algebra.arrays import Value
from teachkit.teaching.algebra.latex import Node, walk
from teachkit.teaching.algebra.model import Model, Shape, look_up

Key = tuple[str, tuple[Any, ...]]
Scope = dict[str, int]

TRIALS = 3
_OUTCOMES = 400  # points of the finite probability space on which E is an exact average
_FAR = 48  # terms of an infinite sum; free numbers are below 0.6, and 0.6⁴⁸ is 2e-11
_RUNNING = set("hijkst")  # a definition holds for every value of these subscripts
_SIZES = {"i": (3, 2, 1), "j": (1, 4, 2), "s": (2, 3, 1), "t": (4, 5, 3), "h": (3, 2, 4), "k": (2, 3, 2)}
_SIZES |= {"p": (3, 4, 2), "q": (2, 3, 1), "r": (1, 2, 2), "m": (4, 5, 3), "n": (6, 7, 5), "T": (7, 8, 6)}


class Trial:
    def __init__(self, model: Model, number: int) -> None:
        self.model, self.number = model, number
        self.free: dict[Key, Value] = {}  # the raw draws, which `assumptions` may move
        self.known: dict[Key, Value] = {}  # values worked out from them
        self._held: dict[Key, Value] = {}  # the variables of the derivatives being taken
        self._shocks: dict[Key, Value] = {}
        self._basis = [np.ones(_OUTCOMES)]

    def value(self, node: Node, scope: Scope) -> Value:
        match node:
            case ("number", text):
                return arrays.scalar(text)
            case ("symbol", _, _):
                return self._symbol(node, scope)
            case ("neg", term):
                return -self.value(term, scope)
            case ("add", *terms):
                return reduce(arrays.add, [self.value(term, scope) for term in terms])
            case ("mul", *factors):
                return arrays.product([self.value(factor, scope) for factor in factors])
            case ("inverse", base):
                return arrays.power(self.value(base, scope), arrays.scalar(-1))
            case ("power", base, exponent):
                return arrays.power(self.value(base, scope), self.value(exponent, scope))
            case ("transpose", matrix):
                return arrays.transpose(self.value(matrix, scope))
            case ("kron", left, right):
                return arrays.kron(self.value(left, scope), self.value(right, scope))
            case ("matrix", *rows):
                return arrays.block_matrix([[self.value(cell, scope) for cell in row] for row in rows])
            case ("lag", term):
                return self.value(term, scope | {"t": self._integer("t", scope) - 1})
            case ("sum" | "prod" as kind, index, first, last, term):
                start = self._whole(first, scope)
                stop = start + _FAR if last == ("infinity",) else self._whole(last, scope)
                terms = [self.value(term, scope | {index: i}) for i in range(start, stop + 1)]
                return (
                    arrays.product(terms) if kind == "prod" else reduce(arrays.add, terms, arrays.scalar(0))
                )
            case ("derivative", function, variable):
                return self._derivative(function, variable, scope)
            case ("given", moment, condition):
                if not self.model.noise:
                    return self._unknown(node, moment[2:], scope)
                if len(self.value(condition, scope)) > 1 or "cal " in str(condition):
                    raise DataError("cannot condition on what is random; make this a theorem step")
                return self.value(moment, scope)
            case ("call", name, *arguments):
                if name == "plim" or (name in ("E", "Var", "Cov") and not self.model.noise):
                    return self._unknown(node, tuple(arguments), scope)
                return arrays.FUNCTIONS[name](*(self.value(a, scope) for a in arguments))  # type: ignore[operator]
        raise DataError("∞ can only be the upper limit of a sum")

    def _integer(self, letter: str, scope: Scope) -> int:
        if letter.isdigit():
            return int(letter)
        fixed = self.model.values.get(("symbol", letter, ()))
        return scope.get(letter, _SIZES.get(letter, (3, 4, 2))[self.number] if fixed is None else int(fixed))

    def _whole(self, node: Node, scope: Scope) -> int:
        return round(self.value(node, scope).item())

    def _key(self, symbol: Node, scope: Scope) -> Key:
        return symbol[1], tuple(s[1] if s[0] == "label" else self._whole(s, scope) for s in symbol[2])

    def _rng(self, key: Key) -> np.random.Generator:
        return np.random.default_rng([self.number, zlib.crc32(repr(key).encode())])

    def _symbol(self, symbol: Node, scope: Scope) -> Value:
        _, name, subscripts = symbol
        if not subscripts and (name in scope or name in self.model.integers):
            return arrays.scalar(self._integer(name, scope))
        if name == "I" and look_up(self.model.shapes, symbol) is None:
            if not subscripts:
                return np.ones(1)
            size = subscripts[0]
            return np.eye(self._integer(size[1], scope) if size[0] == "label" else self._whole(size, scope))[
                None
            ]
        key = self._key(symbol, scope)
        if key in self._held:
            return self._held[key]
        if key not in self.known:
            definition = self._definition(key)
            self.known[key] = self.value(*definition) if definition else self._draw(symbol, key, scope)
        return self.known[key]

    def _definition(self, key: Key) -> tuple[Node, Scope] | None:
        """The newest of the most specific definitions: y_0 = 0 goes before y_t = ..."""
        found = []
        reach = _FAR if self.model.long_past else 6
        for (_, name, subscripts), body in self.model.definitions:
            if name != key[0] or len(subscripts) != len(key[1]):
                continue
            scope: Scope = {}
            for part, index in zip(subscripts, key[1], strict=True):
                letters = [n[1] for n in walk(part) if n[0] == "symbol" and n[1] in _RUNNING - set(scope)]
                if letters and isinstance(index, int):
                    scope[letters[-1]] = index - self._whole(part, scope | {letters[-1]: 0})
            # A recursion starts from free values, far enough back.
            if "t" in scope and not -reach <= scope["t"] <= _FAR + 12:
                continue
            if self._key(("symbol", name, subscripts), scope) == key:
                found.append((body, scope))
        return min(found, key=lambda match: len(match[1]), default=None)

    def _draw(self, symbol: Node, key: Key, scope: Scope) -> Value:
        shape = look_up(self.model.shapes, symbol) or Shape()
        rows, columns = self._integer(shape.rows, {}), self._integer(shape.columns, {})
        if (variance := look_up(self.model.noise, symbol)) is not None:
            covariance = self.value(variance, scope)
            if arrays.is_scalar(covariance) or covariance.ndim == 1:
                covariance = covariance.reshape(-1, 1, 1) * np.eye(rows)
            return np.linalg.cholesky(covariance) @ self._white_noise(key, rows, columns)
        chosen = look_up(self.model.values, symbol)
        if chosen is not None and not isinstance(chosen, tuple):
            return arrays.scalar(chosen)
        if shape.kind == "ones":
            return np.ones((1, rows, columns))
        if key not in self.free:
            rng = self._rng(key)
            if chosen or rows * columns == 1:
                low, high = chosen or (0.2, 0.6)
                self.free[key] = rng.uniform(low, high, size=(1, rows, columns))
            else:
                draw = rng.normal(size=(1, rows, columns))
                if rows == columns:  # stable, and far from singular
                    left, _, right = np.linalg.svd(draw[0])
                    draw = ((left * rng.uniform(0.3, 0.6, rows)) @ right)[None]
                self.free[key] = draw
        raw = self.free[key]
        if shape.kind == "positive":
            return raw @ arrays.transpose(raw)
        return {"lower": np.tril(raw), "diagonal": np.abs(raw) * np.eye(rows, columns)}.get(
            shape.kind or "", raw
        )

    def _white_noise(self, key: Key, rows: int, columns: int) -> Value:
        """Variables with exactly zero mean and unit variance, uncorrelated with all the others."""
        if key not in self._shocks:
            if len(self._basis) + rows * columns > _OUTCOMES:
                raise DataError("too many different shocks; use smaller matrices, as in values={'n': 2}")
            for draw in self._rng(key).normal(size=(rows * columns, _OUTCOMES)):
                basis = np.array(self._basis)
                draw -= basis.T @ (basis @ draw) / _OUTCOMES
                self._basis.append(draw / np.sqrt(np.mean(draw**2)))
            self._shocks[key] = np.array(self._basis[-rows * columns :]).T.reshape(-1, rows, columns)
        return self._shocks[key]

    def _unknown(self, node: Node, arguments: tuple[Node, ...], scope: Scope) -> Value:
        """A limit or moment of which nothing is known: a free value, the same wherever it is written."""
        sizes = [self.value(argument, scope).shape[1:] for argument in arguments]
        size = (sizes[0][0], sizes[-1][0]) if node[1] in ("Var", "Cov") else sizes[0]
        letters = sorted({n[1] for n in walk(node) if n[0] == "symbol"} & _RUNNING)
        key = (repr(node), tuple(self._integer(letter, scope) for letter in letters))
        return self.free.setdefault(key, self._rng(key).uniform(0.2, 0.6, size=(1, *size)))

    def _derivative(self, function: Node, variable: Node, scope: Scope) -> Value:
        """By five-point differences. The variable is a symbol, its transpose, or a power such as σ²."""
        symbol = variable[1] if variable[0] in ("transpose", "power") else variable
        if symbol[0] != "symbol":
            raise DataError("differentiate with respect to a symbol, its transpose or its power")
        exponent = self.value(variable[2], scope).item() if variable[0] == "power" else 1
        point, step = self.value(symbol, scope) ** exponent, 2e-4

        def moved(shift: Value) -> Value:
            other = copy.copy(self)
            other.known = {}
            other._held = self._held | {self._key(symbol, scope): (point + shift) ** (1 / exponent)}
            return other.value(function, scope)

        slopes = [
            (8 * (moved(h) - moved(-h)) - moved(2 * h) + moved(-2 * h)) / (12 * step)
            for h in step * np.eye(point[0].size).reshape(-1, *point.shape[1:])
        ]
        width = point.shape[2]
        rows = [slopes[start : start + width] for start in range(0, len(slopes), width)]
        return np.block(
            [list(row) for row in zip(*rows, strict=True)] if variable[0] == "transpose" else rows
        )
