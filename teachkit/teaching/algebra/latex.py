"""A reader for the LaTeX of textbook algebra.

It builds a tree of tuples, `(kind, *parts)`, so that the text on the page is the text that is checked.
"""

import re
from collections.abc import Iterable
from typing import Any

from teachkit.core.errors import DataError

Node = tuple[Any, ...]

INTEGER_LETTERS = set("hijkmnpqstNT")
RELATIONS = {"=", "<", ">", r"\equiv", r"\le", r"\leq", r"\ge", r"\geq", r"\ne", r"\neq", r"\approx", r"\sim"}
RELATIONS |= {r"\propto", r"\to", r"\rightarrow", r"\xrightarrow", r"\Rightarrow", r"\implies", r"\iff"}
_GREEK = re.compile(
    "alpha|beta|gamma|delta|(var)?(epsilon|theta|phi|rho)|zeta|eta|iota|kappa|lambda|mu|nu|xi|pi|sigma|tau|"
    "upsilon|chi|psi|omega|Gamma|Theta|Lambda|Xi|Pi|Sigma|Upsilon|Phi|Psi|Omega|ell"
)
_ACCENTS = {"hat": "hat", "widehat": "hat", "tilde": "tilde", "widetilde": "tilde", "bar": "bar"}
_ACCENTS |= {"overline": "bar", "dot": "dot", "ddot": "ddot", "underline": "underline", "mathcal": "cal"}
_WORDS = {r"\text", r"\mathrm", r"\operatorname", r"\mathit", r"\mathbb"}
_FUNCTIONS = {"log", "ln", "exp", "det", "tr", "vec", "vech", "diag", "E", "Var", "Cov", "plim"}
_BRACKETS = {"(": ")", "[": "]", "{": "}", r"\{": r"\}"}
_ENDS = {"", "+", "-", ",", "&", "\\\\", r"\end", r"\mid", *_BRACKETS.values()}
_DECORATION = re.compile(r"\\(left|right|[bB]igg?[lr]?|quad|displaystyle|limits|mathbf|boldsymbol|[,;:! ])|~")


def tokenize(latex: str) -> list[str]:
    """Commands and single characters, without those that only affect spacing and size."""
    tokens = re.findall(r"\\[A-Za-z]+|\\.|\S", latex)
    return [token for token in tokens if not _DECORATION.fullmatch(token)]


def split(tokens: list[str], separators: Iterable[str]) -> tuple[list[list[str]], list[str]]:
    """The pieces between the separators that stand outside all brackets, and those separators."""
    pieces: list[list[str]] = [[]]
    found, depth = [], 0
    for token in tokens:
        depth += (token in _BRACKETS or token == r"\begin") - (token in (*_BRACKETS.values(), r"\end"))
        if depth == 0 and token in separators:
            pieces.append([])
            found.append(token)
        else:
            pieces[-1].append(token)
    return pieces, found


def walk(node: Any) -> Iterable[Node]:
    """Every node of a tree."""
    if isinstance(node, tuple):
        if node and isinstance(node[0], str):
            yield node
        for part in node:
            yield from walk(part)


def parse(tokens: list[str], literals: Iterable[list[str]] = ()) -> Node:
    """The tree of one expression. Each of `literals` is read as a single symbol."""
    tokens = [token for piece in split(tokens, {"\\\\", "&"})[0] for token in piece]
    while tokens and tokens[-1] in ",.;":
        tokens = tokens[:-1]
    reader = _Reader(tokens, sorted(literals, key=len, reverse=True))
    node = reader.sum()
    reader.expect("")
    return node


class _Reader:
    def __init__(self, tokens: list[str], literals: list[list[str]]) -> None:
        self.tokens, self.literals, self.at, self.bars = tokens, literals, 0, 0

    def peek(self, ahead: int = 0) -> str:
        return "".join(self.tokens[self.at + ahead : self.at + ahead + 1])

    def take(self) -> str:
        self.at += 1
        return self.peek(-1)

    def accept(self, *tokens: str) -> bool:
        found = self.peek() in tokens
        self.at += found
        return found

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise DataError(f"expected {token or 'the end'} but found {self.peek() or 'the end'}")

    def argument(self) -> list[str]:
        """One token, or the tokens in a pair of braces."""
        if self.peek() in _WORDS:
            return [self.take(), "{", *self.argument(), "}"]
        if not self.accept("{"):
            return [self.take()]
        start, depth = self.at, 1
        while depth:
            if not (token := self.take()):
                raise DataError("a { is never closed")
            depth += (token == "{") - (token == "}")
        return self.tokens[start : self.at - 1]

    def inner(self, tokens: list[str]) -> Node:
        return parse(tokens, self.literals)

    def sum(self) -> Node:
        terms: list[Node] = []
        while not terms or self.peek() in ("+", "-"):
            negative = self.peek() == "-"
            self.accept("+", "-")
            terms.append(("neg", self.product()) if negative else self.product())
        return terms[0] if len(terms) == 1 else ("add", *terms)

    def product(self) -> Node:
        factors = [self.factor()]
        while self.peek() not in _ENDS and not (self.bars and self.peek() == "|"):
            if self.accept(r"\otimes"):
                return ("kron", ("mul", *factors), self.product())
            self.accept(r"\cdot", r"\times")
            factors.append(("inverse", self.factor()) if self.accept("/") else self.factor())
        return factors[0] if len(factors) == 1 else ("mul", *factors)

    def factor(self) -> Node:
        node = self.atom()
        scripts: list[list[str]] = []
        while self.peek() in ("'", "^", "_"):
            mark = self.take()
            script = [mark] if mark == "'" else self.argument()
            is_label = script in (["*"], [r"\ast"], [r"\star"]) or script[0] in _WORDS
            if node[0] == "symbol" and mark == "_":
                node = ("symbol", node[1], self.subscripts(script))
            elif node[0] == "symbol" and is_label:
                node = ("symbol", f"{node[1]}^{''.join(script)}", node[2])
            elif mark == "_":
                raise DataError("only a symbol can take a subscript")
            else:
                scripts.append(script)
        for script in scripts:
            transposed = script in (["'"], [r"\top"], [r"\prime"])
            node = ("transpose", node) if transposed else ("power", node, self.inner(script))
        return node

    def subscripts(self, tokens: list[str]) -> tuple[Node, ...]:
        """Whole-number expressions, as in y_{i,t-1} and y_{1t}; anything else is a label."""
        parts: list[Node] = []
        for piece in split(tokens, {",", "|", r"\mid"})[0]:
            text = "".join(piece)
            if re.fullmatch(r"[\dij][ijst]", text):
                parts += [parse([token]) for token in piece]
            elif set(text) <= INTEGER_LETTERS | set("0123456789+-") and not re.search("[a-zA-Z]{2}", text):
                parts.append(parse(piece))
            else:
                parts.append(("label", text))
        return tuple(parts)

    def atom(self) -> Node:
        for literal in self.literals:
            if self.tokens[self.at : self.at + len(literal)] == literal:
                self.at += len(literal)
                return ("symbol", "".join(literal), ())
        token = self.take()
        name = token.removeprefix("\\")
        if token.isdigit():
            while self.peek().isdigit() or (self.peek() == "." and self.peek(1).isdigit()):
                token += self.take()
            return ("number", token)
        if token in _BRACKETS:
            node = self.sum()
            self.expect(_BRACKETS[token])
            return ("mul", node) if node[0] == "symbol" and token != "{" else node
        if token == "|":
            self.bars += 1
            node = self.sum()
            self.bars -= 1
            self.expect("|")
            return ("call", "abs", node)
        if token in _WORDS:
            name = "".join(self.argument())
        if name in _FUNCTIONS and (token != "E" or self.peek() in ("(", "[", "_")):
            return self.call(name)
        if token in _WORDS or token.isalpha() or _GREEK.fullmatch(name):
            return ("symbol", name, ())
        if name in _ACCENTS and (node := self.inner(self.argument()))[0] == "symbol":
            return ("symbol", f"{_ACCENTS[name]} {node[1]}", node[2])
        if name in ("frac", "tfrac", "dfrac"):
            return self.fraction(self.argument(), self.argument())
        if name in ("sum", "prod"):
            return self.series(name)
        if name == "sqrt" and self.peek() != "[":
            return ("power", self.inner(self.argument()), ("number", "0.5"))
        if name == "Delta":
            return self.difference()
        if name == "begin":
            return self.matrix()
        if name == "infty":
            return ("infinity",)
        if name.endswith("dots"):
            raise DataError(rf"{token} cannot be checked: write the terms with \sum")
        raise DataError(f"cannot read {token or 'an empty expression'}; name such a piece in symbols=[...]")

    def call(self, name: str) -> Node:
        if self.peek() == "_":
            raise DataError(f"cannot read {name} with a subscript; name the whole term in symbols=[...]")
        if self.peek() not in _BRACKETS:
            return ("call", name, self.factor())
        closing = _BRACKETS[self.take()]
        arguments = [self.sum()]
        while self.accept(","):
            arguments.append(self.sum())
        if len(arguments) != 1 + (name == "Cov"):
            raise DataError(f"{name} has the wrong number of arguments")
        node = ("call", name, *arguments)
        if self.accept(r"\mid"):
            node = ("given", node, self.sum())
        self.expect(closing)
        return node

    def fraction(self, top: list[str], bottom: list[str]) -> Node:
        if top[:1] != [r"\partial"]:
            return ("mul", self.inner(top), ("inverse", self.inner(bottom)))
        second = top[1:2] == ["^"]
        body = top[1:] if not second else top[5:] if top[2] == "{" else top[3:]
        variables = [self.inner(piece) for piece in split(bottom, {r"\partial"})[0][1:]]
        if second and len(variables) == 1 and variables[0][0] == "power":
            variables = [variables[0][1]] * 2
        if len(variables) != 1 + second:
            raise DataError("the order of a derivative must match its denominator, and be 1 or 2")
        # ∂S stands for ∂S(a, b), where that has been defined.
        body = next((name for name in self.literals if body and name[: len(body) + 1] == [*body, "("]), body)
        node = self.inner(body) if body else self.product()
        for variable in variables:
            node = ("derivative", node, variable)
        return node

    def series(self, kind: str) -> Node:
        start = self.argument() if self.accept("_") else []
        if start[1:2] != ["="] or not self.accept("^"):
            raise DataError(rf"\{kind} needs both limits, as in \{kind}_{{i=1}}^n")
        return (kind, start[0], self.inner(start[2:]), self.inner(self.argument()), self.product())

    def difference(self) -> Node:
        order = int("".join(self.argument())) if self.accept("^") else 1
        node = self.factor()
        # Δy_t² is the square of the difference, as in the textbooks.
        outer = node if node[0] in ("power", "transpose") else None
        node = outer[1] if outer else node
        for _ in range(order):
            node = ("add", node, ("neg", ("lag", node)))
        return (outer[0], node, *outer[2:]) if outer else node

    def matrix(self) -> Node:
        if "".join(self.argument()) not in ("pmatrix", "bmatrix"):
            raise DataError("the only environments are pmatrix and bmatrix")
        rows = [[self.sum()]]
        while not self.accept(r"\end"):
            if self.accept("\\\\"):
                rows.append([])
            else:
                self.expect("&")
            rows[-1].append(self.sum())
        self.argument()
        return ("matrix", *map(tuple, rows))
