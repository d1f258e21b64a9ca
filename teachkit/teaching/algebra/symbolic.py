"""Exact proof, by SymPy, of a step in scalar algebra or calculus."""

from typing import Any

import sympy

from teachkit.teaching.algebra.latex import Node
from teachkit.teaching.algebra.model import Model, look_up

_FUNCTIONS = {"log": sympy.log, "ln": sympy.log, "exp": sympy.exp}
_LONGEST = 150  # operations; beyond this, expanding may take seconds


class _NotScalarAlgebra(Exception):
    """The step needs a trial on random numbers."""


def proves(model: Model, left: Node, right: Node) -> bool:
    """True if SymPy reduces left − right to zero. False means only that it could not."""
    try:
        gap = _translate(("add", left, ("neg", right)), model, ())
    except _NotScalarAlgebra:
        return False
    if sympy.count_ops(gap) > _LONGEST or gap.has(sympy.zoo, sympy.nan):
        return False
    return bool(sympy.expand(sympy.numer(sympy.together(gap))) == 0)


def _translate(node: Node, model: Model, opened: tuple[Node, ...]) -> Any:
    def each(*parts: Node) -> list[Any]:
        return [_translate(part, model, opened) for part in parts]

    match node:
        case ("number", text):
            return sympy.Rational(text)
        case ("label", text):
            return sympy.Symbol(text)
        case ("symbol", name, subscripts) if name != "I" and look_up(model.shapes, node) is None:
            bodies = [(left, body) for left, body in model.definitions if left[1] == name]
            if bodies and bodies[0][0] == node and node not in opened:
                return _translate(bodies[0][1], model, (*opened, node))
            if bodies and not opened:
                raise _NotScalarAlgebra
            return sympy.Function(name)(*each(*subscripts)) if subscripts else sympy.Symbol(name, real=True)
        case ("neg", term):
            return -each(term)[0]
        case ("add", *terms):
            return sympy.Add(*each(*terms))
        case ("mul", *factors):
            return sympy.Mul(*each(*factors))
        case ("inverse", base):
            return 1 / each(base)[0]
        case ("power", base, exponent):
            return sympy.Pow(*each(base, exponent))
        case ("lag", term):
            t = sympy.Symbol("t", real=True)
            return each(term)[0].subs(t, t - 1)
        case ("call", name, argument) if name in _FUNCTIONS:
            return _FUNCTIONS[name](*each(argument))
        case ("derivative", function, ("symbol", _, ()) as variable):
            expression, symbol = each(function, variable)
            if symbol.is_Symbol and not expression.atoms(sympy.core.function.AppliedUndef):
                return sympy.diff(expression, symbol)
    raise _NotScalarAlgebra
