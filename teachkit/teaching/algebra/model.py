"""What a derivation has declared so far: shapes, noise, definitions and assumptions."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from teachkit.core.errors import DataError
from teachkit.teaching.algebra.latex import INTEGER_LETTERS, Node, parse, split, tokenize, walk

Entry = TypeVar("Entry")
Equation = tuple[Node, Node]


@dataclass(frozen=True)
class Shape:
    rows: str = "1"
    columns: str = "1"
    kind: str | None = None

    @classmethod
    def read(cls, text: str) -> "Shape":
        found = re.fullmatch(r"(\w)(?: *[x×] *(\w))?(?: +(positive|lower|diagonal|ones))?", str(text).strip())
        if not found:
            raise DataError(f"matrices: write a shape as 'n', 'n x k' or 'n x n positive', not {text!r}")
        return cls(found[1], found[2] or "1", found[3])


@dataclass
class Model:
    literals: list[list[str]] = field(default_factory=list)
    shapes: dict[Node, Shape] = field(default_factory=dict)
    noise: dict[Node, Node] = field(default_factory=dict)
    values: dict[Node, Any] = field(default_factory=dict)
    definitions: list[Equation] = field(default_factory=list)
    assumptions: list[Equation] = field(default_factory=list)
    integers: set[str] = field(default_factory=set)
    long_past: bool = False  # whether recursions must run until their start is forgotten

    def read(self, tokens: list[str]) -> Node:
        """Parse an expression, noting which of its letters stand for whole numbers."""
        tree = parse(tokens, self.literals)
        for node in walk(tree):
            places = {"symbol": node[2:], "sum": node[2:4], "prod": node[2:4], "power": node[2:]}
            letters = {n[1] for n in walk(places.get(node[0])) if n[0] == "symbol" and not n[2]}
            self.integers |= letters if node[0] in ("sum", "prod") else letters & INTEGER_LETTERS
            self.long_past |= node[0] == "infinity" or (node[0] == "call" and bool(self.noise))
        return tree

    def named(self, table: Mapping[str, Entry] | None) -> Iterator[tuple[Node, Entry]]:
        """Spread {"y, u": entry} over its symbols."""
        for names, entry in (table or {}).items():
            for name in split(tokenize(names), {","})[0]:
                if (symbol := parse(name, self.literals))[0] != "symbol":
                    raise DataError(f"{''.join(name)} is not one symbol; name it in symbols=[...]")
                yield symbol, entry

    def declare(self, left: Node, right: Node, defined: set[Node]) -> None:
        """Take an equation as true: as a definition if it gives one symbol, else as an assumption.

        `defined` collects the symbols that the same line defines, each of which it may define only once.
        """
        if left[0] == "add" and left[2:] == (("neg", ("lag", left[1])),):
            left, right = left[1], ("add", ("lag", left[1]), right)  # Δy_t = r defines y_t
        if left[0] == "symbol" and left not in defined and not self._is_circular(left, right):
            defined.add(left)
            self.definitions.insert(0, (left, right))
        else:
            self.assumptions.append((left, right))

    def _is_circular(self, symbol: Node, right: Node) -> bool:
        def mentions(node: Any, seen: frozenset[Node]) -> bool:
            if not isinstance(node, tuple) or node[:1] == ("lag",):
                return False
            if node == symbol:
                return True
            bodies = [body for left, body in self.definitions if left == node and left not in seen]
            return any(mentions(part, seen | {node}) for part in (*node, *bodies[:1]))

        return mentions(right, frozenset())


def look_up(table: Mapping[Node, Entry], symbol: Node) -> Entry | None:
    """The entry for a symbol, or else for its family: X covers X_1, X^*, X-hat and X-tilde."""
    _, name, subscripts = symbol
    for family in (name, re.sub(r"^(hat|tilde) |\^.*", "", name)):
        relatives = [key for key in table if key[1] == family]
        for matches in (
            [key for key in relatives if key[2] == subscripts],
            [key for key in relatives if _pattern(key[2]) == _pattern(subscripts) and _is_generic(key)],
            [key for key in relatives if not key[2]],
        ):
            if matches:
                return table[matches[0]]
    return None


def _pattern(subscripts: tuple[Node, ...]) -> list[Node | None]:
    several = len(subscripts) > 1
    return [s if s[0] == "label" or (several and s[0] == "number") else None for s in subscripts]


def _is_generic(symbol: Node) -> bool:
    return any(part[0] == "symbol" for part in symbol[2])
