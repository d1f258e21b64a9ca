"""Exercises whose numbers follow from a seed, and whose check knows the usual mistakes."""

import copy
import hashlib
import math
import os
import re
from collections.abc import Callable, Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np

from teachkit.core.errors import DataError
from teachkit.teaching import exercise_html, markup
from teachkit.teaching.problems import BLANK, ChoiceProblem, CodeProblem, Feedback, NumberProblem, Problem

_ATTEMPTS = 25
Mistakes = Iterable[tuple[Any, str]]


class Exercise:
    """Decorates a function of `rng` that returns `Exercise.number`, `.choice` or `.code`.

    In its texts, `<<name>>` and `<<name:.2f>>` stand for entries of `values`.

    >>> @Exercise("The variance of an AR(1)")
    ... def variance(rng):
    ...     phi = rng.integers(3, 10) / 10
    ...     return Exercise.number(
    ...         "Find the variance of an AR(1) with coefficient <<phi>> and shocks of variance 1.",
    ...         answer=1 / (1 - phi**2),
    ...         mistakes=[(1 / (1 - phi), "Square the coefficient.")],
    ...         hint="The variance is the same at every date.",
    ...         solution="It solves $v = <<phi>>^2 v + 1$.",
    ...         values=locals(),
    ...     )
    >>> variance.check(variance.problem.mistakes[0][0])
    Square the coefficient.
    """

    def __init__(self, title: str, *, seed: int | str = 0) -> None:
        if not isinstance(title, str) or not title.strip():
            raise DataError('An exercise needs a title: write @tk.Exercise("Its title").')
        self.title, self.seed = title, seed

    def __call__(self, build: Callable[[np.random.Generator], Problem]) -> "Exercise":
        if not callable(build) or hasattr(self, "_build"):
            raise DataError("To check an answer, write the exercise's name and then .check(answer).")
        self._build, self.name = build, build.__name__
        self.problem = self._draw(os.environ.get("TEACHKIT_SEED", ""))
        return self

    def _draw(self, student: int | str) -> Problem:
        digest = hashlib.sha256(repr((self.name, str(self.seed), str(student))).encode()).digest()
        rng = np.random.default_rng(int.from_bytes(digest))
        for _ in range(_ATTEMPTS):
            problem = self._build(rng)
            if not isinstance(problem, Problem):
                raise DataError(f"{self.name} must return tk.Exercise.number, .choice or .code.")
            if (problem := problem._arranged(rng))._is_fair():
                return problem
        raise DataError(f"In “{self.title}”, a listed mistake passes the check in {_ATTEMPTS} draws running.")

    def with_seed(self, seed: int | str) -> "Exercise":
        """The version that a notebook shows when the variable TEACHKIT_SEED is `seed`."""
        other = copy.copy(self)
        other.problem = self._draw(seed)
        return other

    @property
    def data(self) -> Any:
        """A fresh copy of the data that the question is about."""
        return copy.deepcopy(self.problem.data)

    def check(self, answer: Any = None) -> Feedback:
        """Judge an answer. It never raises: `None` and `...` count as no answer yet."""
        if answer is None or answer is ... or (isinstance(answer, str) and answer.strip() in ("", "...")):
            return Feedback(False, BLANK, answered=False)
        return self.problem._judge(answer)

    def __repr__(self) -> str:
        return f"Exercise: {self.title}"

    def _repr_html_(self) -> str:
        return exercise_html.page(self.title, self.name, self.problem)

    @staticmethod
    def number(
        question: str,
        *,
        answer: float,
        hint: str,
        solution: str,
        mistakes: Mistakes = (),
        tolerance: float | None = None,
        data: Any = None,
        values: Mapping[str, Any] | None = None,
    ) -> Problem:
        """A number: right within ±`tolerance`, or else within 0.5%, or exactly if it is an integer."""
        fields = _fields(question, answer, hint, solution, mistakes, values, tolerance)
        for number in (answer, *(wrong for wrong, _ in fields["mistakes"])):
            if not isinstance(number, Real) or not math.isfinite(number):
                raise DataError(f"The answer and each mistake must be a finite number, not {number!r}.")
        answer = int(answer) if isinstance(answer, Integral) else float(answer)
        return NumberProblem(answer=answer, tolerance=tolerance, data=data, **fields)

    @staticmethod
    def choice(
        question: str,
        *,
        answer: str,
        mistakes: Mistakes,
        hint: str,
        solution: str,
        data: Any = None,
        values: Mapping[str, Any] | None = None,
    ) -> Problem:
        """Multiple choice between `answer` and the `mistakes`, in an order that follows from the seed."""
        fields = _fields(question, answer, hint, solution, mistakes, values, None)
        fields["mistakes"] = tuple(
            (_fill(str(wrong), values or {}), why) for wrong, why in fields["mistakes"]
        )
        if not 1 <= len(fields["mistakes"]) < 26:
            raise DataError("A multiple-choice question needs 1 to 25 wrong options in mistakes.")
        return ChoiceProblem(answer=_fill(str(answer), values or {}), data=data, **fields)

    @staticmethod
    def code(
        question: str,
        *,
        answer: Any,
        hint: str,
        solution: str,
        cases: Iterable[tuple[Any, ...]] = (),
        mistakes: Mistakes = (),
        tolerance: float | None = None,
        data: Any = None,
        values: Mapping[str, Any] | None = None,
    ) -> Problem:
        """An array, or a function that must agree with `answer` on each tuple of arguments in `cases`."""
        fields = _fields(question, answer, hint, solution, mistakes, values, tolerance)
        cases = tuple(cases)
        if callable(answer) != bool(cases) or not all(isinstance(case, tuple) for case in cases):
            raise DataError("A function, and only a function, needs cases: a list of tuples of arguments.")
        return CodeProblem(answer=answer, cases=cases, tolerance=tolerance, data=data, **fields)


def _fields(
    question: str,
    answer: Any,
    hint: str,
    solution: str,
    mistakes: Mistakes,
    values: Mapping[str, Any] | None,
    tolerance: float | None,
) -> dict[str, Any]:
    """The texts that every kind of problem has, with their numbers filled in."""
    known = {**(values or {}), "answer": answer}
    pairs = list(mistakes.items() if isinstance(mistakes, Mapping) else mistakes)
    if not all(isinstance(pair, tuple) and len(pair) == 2 and isinstance(pair[1], str) for pair in pairs):
        raise DataError("mistakes must be a list of pairs: (wrong answer, what went wrong).")
    if tolerance is not None and not 0 <= tolerance < math.inf:
        raise DataError(f"tolerance must be zero or more, not {tolerance}.")
    texts = {"question": question, "hint": hint, "solution": solution}
    filled = {name: _fill(text, known) for name, text in texts.items()}
    return filled | {"mistakes": tuple((wrong, _fill(why, known)) for wrong, why in pairs)}


def _fill(text: str, values: Mapping[str, Any]) -> str:
    def entry(found: re.Match[str]) -> str:
        if found[1] not in values:
            raise DataError(f"{found[0]} is not in values; pass values=locals() or a dictionary with it.")
        value = values[found[1]]
        return format(value, found[2] or (".6g" if isinstance(value, float) else ""))

    return re.sub(r"<<(\w+)(?::([^<>]*))?>>", entry, markup.dedent(text))
