"""The three kinds of problem, and how each judges an answer."""

import copy
import inspect
import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from string import ascii_lowercase
from typing import Any

import numpy as np

from teachkit.core.plotting import GREEN, GREY, RED
from teachkit.teaching import markup

RIGHT = "Correct."
WRONG = "Not yet. Read the hint, and try again."
BLANK = "No answer yet. Put in yours, and check again."
NOT_A_NUMBER = "The answer is one number, such as 1.25."


@dataclass(frozen=True, repr=False)
class Feedback:
    """The result of a check; true if the answer is right."""

    correct: bool
    message: str
    answered: bool = True

    def __bool__(self) -> bool:
        return self.correct

    def __repr__(self) -> str:
        return self.message

    def _repr_html_(self) -> str:
        mark, colour = ("✓ ", GREEN) if self.correct else ("✗ ", RED) if self.answered else ("", GREY)
        return markup.card("feedback", mark + markup.markdown(self.message, inline=True), colour=colour)


@dataclass(frozen=True, kw_only=True)
class Problem:
    """One version of an exercise, with its numbers filled in."""

    question: str
    answer: Any
    hint: str
    solution: str
    mistakes: tuple[tuple[Any, str], ...]
    data: Any

    def _judge(self, given: Any) -> Feedback:
        raise NotImplementedError

    def _stated(self) -> str:
        """The last lines of the worked solution, in Markdown."""
        return ""

    def _arranged(self, rng: np.random.Generator) -> "Problem":
        return self

    def _is_fair(self) -> bool:
        """False if a known mistake happens to give the right answer."""
        return not any(self._judge(wrong) for wrong, _ in self.mistakes)


@dataclass(frozen=True, kw_only=True)
class NumberProblem(Problem):
    tolerance: float | None

    def _margin(self, target: float) -> float:
        if self.tolerance is not None:
            return self.tolerance * (1 + 1e-9)
        # Rounding to three significant figures moves a number by at most 0.5%.
        return (
            1e-9 if isinstance(self.answer, int) and target == round(target) else 0.005 * abs(target) + 1e-9
        )

    def _judge(self, given: Any) -> Feedback:
        try:
            number = float(given.replace("−", "-") if isinstance(given, str) else np.asarray(given).item())
        except (TypeError, ValueError):
            number = math.nan
        if not math.isfinite(number):
            return Feedback(False, NOT_A_NUMBER)
        if abs(number - self.answer) <= self._margin(self.answer):
            return Feedback(True, RIGHT)
        near = [(abs(number - w), why) for w, why in self.mistakes if abs(number - w) <= self._margin(w)]
        return Feedback(False, min(near)[1] if near else WRONG)

    def _printed(self) -> str:
        """The answer in the fewest digits, from four, that pass the check."""
        texts = (np.format_float_positional(float(f"{self.answer:.{d}g}"), trim="-") for d in range(4, 18))
        return next(text for text in texts if self._judge(text))

    def _stated(self) -> str:
        return f"**Answer:** ${self._printed()}$"

    def _precision(self) -> str:
        if self.tolerance is not None:
            return f"Answer to within ±{self.tolerance:.2g}."
        return (
            "The answer is a whole number."
            if isinstance(self.answer, int)
            else "Give three significant figures."
        )


@dataclass(frozen=True, kw_only=True)
class ChoiceProblem(Problem):
    options: tuple[str, ...] = ()

    def _arranged(self, rng: np.random.Generator) -> "ChoiceProblem":
        texts = [self.answer, *(wrong for wrong, _ in self.mistakes)]
        return replace(self, options=tuple(texts[index] for index in rng.permutation(len(texts))))

    def _letters(self) -> dict[str, str]:
        return dict(zip(ascii_lowercase, self.options, strict=False))

    def _judge(self, given: Any) -> Feedback:
        text = str(given)
        chosen = self._letters().get(text.strip(" ().").lower(), text)
        if chosen == self.answer:
            return Feedback(True, RIGHT)
        letters = ", ".join(f'"{letter}"' for letter in self._letters())
        return Feedback(False, dict(self.mistakes).get(chosen, f"Answer with one of the letters {letters}."))

    def _stated(self) -> str:
        return f"**Answer:** ({ascii_lowercase[self.options.index(self.answer)]}) {self.answer}"


@dataclass(frozen=True, kw_only=True)
class CodeProblem(Problem):
    cases: Sequence[tuple[Any, ...]]
    tolerance: float | None

    def _results(self, candidate: Any) -> list[Any]:
        if not callable(self.answer):
            return [candidate]
        # Copies, so that a function that changes its arguments spoils no later check.
        return [candidate(*copy.deepcopy(case)) for case in self.cases]

    def _agree(self, given: Any, wanted: Any) -> bool:
        if isinstance(wanted, Mapping):
            return isinstance(given, Mapping) and all(self._agree(given.get(k), v) for k, v in wanted.items())
        if isinstance(wanted, list | tuple) and isinstance(given, list | tuple):
            return len(given) == len(wanted) and all(map(self._agree, given, wanted))
        if isinstance(wanted, str):
            return isinstance(given, str) and given == wanted
        try:
            given, wanted = (np.asarray(value, dtype=float).squeeze() for value in (given, wanted))
        except (TypeError, ValueError):
            return False
        size = np.abs(wanted[np.isfinite(wanted)]).max(initial=0) or 1.0
        rtol, atol = (1e-6, 1e-9 * size) if self.tolerance is None else (0, self.tolerance)
        return given.shape == wanted.shape and np.allclose(given, wanted, rtol, atol, equal_nan=True)

    def _judge(self, given: Any) -> Feedback:
        if callable(self.answer) and not callable(given):
            return Feedback(False, "Pass the function itself, without brackets after its name.")
        try:
            results = self._results(given)
        except NotImplementedError:
            return Feedback(False, BLANK, answered=False)
        except Exception as error:
            return Feedback(False, f"Your function stopped with `{type(error).__name__}: {error}`.")
        if all(result is None or result is ... for result in results):
            return Feedback(False, BLANK, answered=False)
        wanted = self._results(self.answer)
        if self._agree(results, wanted):
            return Feedback(True, RIGHT)
        for wrong, why in self.mistakes:
            if self._agree(results, self._results(wrong)):
                return Feedback(False, why)
        shapes = getattr(results[0], "shape", None), getattr(wanted[0], "shape", None)
        if None not in shapes and shapes[0] != shapes[1]:
            return Feedback(False, f"Your result has the shape {shapes[0]}, but it should have {shapes[1]}.")
        return Feedback(False, WRONG)

    def _stated(self) -> str:
        if not inspect.isfunction(self.answer) or self.answer.__name__ == "<lambda>":
            return ""
        try:
            return f"```python\n{textwrap.dedent(inspect.getsource(self.answer))}```"
        except OSError:  # typed at a prompt, so there is no source
            return ""
