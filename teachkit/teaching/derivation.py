"""Derivations that open one step at a time. The LaTeX on the page is the LaTeX that is checked."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

from teachkit.core.errors import DataError
from teachkit.core.plotting import BLUE
from teachkit.teaching import markup
from teachkit.teaching.algebra.check import Checker
from teachkit.teaching.algebra.latex import RELATIONS, Node, split, tokenize
from teachkit.teaching.algebra.model import Model, Shape

_FUNCTION_NAME = re.compile(r"(\\[A-Za-z]+|[A-DF-Za-z])(_\w|_\{[^{}]*\})?\([^()+-]+\)")  # S(b), but not E(u)


@dataclass(frozen=True)
class Step:
    """One line of a derivation, in LaTeX, and the reason for it, in Markdown.

    A line that starts with `=` continues the one before. A step is checked unless it is `given` (a model,
    a definition, a condition that is imposed) or rests on a `theorem`, which is named.

    >>> import teachkit as tk
    >>> first = tk.Step("(a + b)^2", "Start here.", given=True)
    >>> tk.Derivation("A square", first, tk.Step("= a^2 + 2ab + b^2", "Multiply out.")).checks
    ('given', 'checked by SymPy')
    """

    latex: str
    reason: str
    _: KW_ONLY
    given: bool = False
    theorem: str | None = None

    def __post_init__(self) -> None:
        if not (self.latex.strip() and self.reason.strip()):
            raise DataError("A step needs both its LaTeX and its reason.")
        if self.given and self.theorem:
            raise DataError(f"The step {self.latex} is either given or rests on a theorem, not both.")


class Derivation:
    r"""Steps that are checked when they are declared: a wrong one raises `DataError`.

    `matrices` gives the shapes of the symbols that are not numbers, `noise` the variance of each
    white-noise symbol, `values` a fixed value or a (low, high) range, and `symbols` any pieces of LaTeX
    that are to be read as one symbol.

    >>> Derivation(
    ...     "The normal equations",
    ...     Step(r"X'(y - Xb) = 0", "Residuals are orthogonal to the regressors.", given=True),
    ...     Step(r"b = (X'X)^{-1}X'y", "Solve for $b$."),
    ...     matrices={"X": "n x k", "y": "n", "b": "k"},
    ... ).checks
    ('given', 'checked on random matrices')
    """

    def __init__(
        self,
        title: str,
        *steps: Step,
        matrices: Mapping[str, str] | None = None,
        noise: Mapping[str, str] | None = None,
        values: Mapping[str, float | tuple[float, float]] | None = None,
        symbols: Sequence[str] = (),
    ) -> None:
        if not isinstance(title, str) or not steps or not all(isinstance(step, Step) for step in steps):
            raise DataError("A derivation takes a title and then one or more tk.Step(latex, reason).")
        if isinstance(symbols, str) or not all(map(tokenize, symbols)):
            raise DataError("symbols must be a list of pieces of LaTeX.")
        self.title, self.steps = title, steps
        model = Model(literals=[*map(tokenize, symbols), *_function_names(steps)])
        model.shapes = {symbol: Shape.read(text) for symbol, text in model.named(matrices)}
        model.integers |= {size for s in model.shapes.values() for size in (s.rows, s.columns)}
        model.noise = {symbol: model.read(tokenize(text)) for symbol, text in model.named(noise)}
        model.values = dict(model.named(values))
        self.checks = self._check(model)

    def _check(self, model: Model) -> tuple[str, ...]:
        checker, checks = Checker(model), []
        last: Node | None = None
        for number, step in enumerate(self.steps, 1):
            defined: set[Node] = set()
            try:
                for statement in split(tokenize(step.latex), {r"\qquad"})[0]:
                    sides = _sides(statement, step, last, model)
                    verdict = _settle(sides, step, checker, defined)
                    last = sides[-1]
            except (ValueError, IndexError, RecursionError) as error:
                raise DataError(f"Step {number} of “{self.title}”, {step.latex}: {error}") from None
            checks.append(verdict)
        return tuple(checks)

    def __repr__(self) -> str:
        lines = zip(self.steps, self.checks, strict=True)
        return "\n".join([f"Derivation: {self.title}", *(f"  {s.latex.strip()}  [{c}]" for s, c in lines)])

    def _repr_html_(self) -> str:
        # Each step is folded inside the one before, so they open in order without any script.
        rest = ""
        for number, (step, check) in reversed(list(enumerate(zip(self.steps, self.checks, strict=True), 1))):
            reason = f"<b>{number}/{len(self.steps)}</b>&ensp;{markup.markdown(step.reason, inline=True)}"
            note = ("✓ " if check.startswith("checked") else "") + markup.markdown(check, inline=True)
            line = (
                '<div style="padding: 0 0 0.3em 1.1em">'
                f"{markup.display_maths(_stacked(step.latex))}"
                f'<div class="tk-check" style="font-size: 0.8em; text-align: right">{note}</div></div>{rest}'
            )
            rest = markup.folded(reason, line, name="tk-step") if number > 1 else f"<div>{reason}</div>{line}"
        return markup.card("derivation", markup.heading("Derivation", self.title) + rest, colour=BLUE)


def _function_names(steps: Sequence[Step]) -> list[list[str]]:
    """Left-hand sides such as S(b), which name a function and are no product."""
    statements = [s for step in steps if step.given for s in split(tokenize(step.latex), {r"\qquad"})[0]]
    lefts = [split(statement, RELATIONS)[0][0] for statement in statements]
    return [left for left in lefts if _FUNCTION_NAME.fullmatch("".join(left))]


def _sides(statement: list[str], step: Step, last: Node | None, model: Model) -> list[Any]:
    """The expressions of a chain of equations. None breaks the chain: only a theorem may hold one."""
    pieces, relations = split([t for p in split(statement, {"&", "\\\\"})[0] for t in p], RELATIONS)
    sides: list[Node | None] = []
    for piece, relation in zip(pieces, ["=", *relations], strict=True):
        if relation not in ("=", r"\equiv"):
            if not (step.theorem or step.given):
                raise DataError(f"only equations can be checked; a step with {relation} needs theorem=")
            sides.append(None)
            if relation == r"\xrightarrow":
                piece = piece[piece.index("}") + 1 :] if piece[0] == "{" else piece[1:]
        try:
            sides.append(last if not piece and not sides else model.read(piece))
        except DataError:
            if not step.theorem and set(relations) <= {"=", r"\equiv"}:
                raise
            sides.append(None)
    return sides


def _settle(sides: list[Any], step: Step, checker: Checker, defined: set[Node]) -> str:
    """Check a chain of equations, or else add it to what is known."""
    if step.given or step.theorem:
        for index in range(len(sides) - 1, 0, -1):
            if sides[index - 1] and sides[index]:
                checker.model.declare(sides[index - 1], sides[index], defined)
        return "given" if step.given else f"rests on {step.theorem}; not checked"
    if len(sides) < 2:
        raise DataError("it is no equation; a line that only states an expression needs given=True")
    if sides[0] is None:
        raise DataError("it continues a line that is missing or cannot be read")
    verdicts = [checker.verify(sides[index - 1], sides[index]) for index in range(1, len(sides))]
    return max(verdicts)  # the weakest: "on random ..." sorts after "by SymPy"


def _stacked(latex: str) -> str:
    """Lines broken by \\\\ outside a matrix, set one below the other."""
    breaks = split(tokenize(latex), {"\\\\", "&"})[1]
    if not breaks:
        return latex
    if "&" in breaks:
        return rf"\begin{{aligned}}{latex}\end{{aligned}}"
    return rf"\begin{{gathered}}{latex}\end{{gathered}}"
