"""What the notebooks that `teachkit assignment` writes call: to show a student's questions, and to mark them.

The released folder has questions.json, with every student's questions and data but no answer. The
code and the key that make the answers are in the hidden tests, which nbgrader keeps from students.
"""

import hashlib
import hmac
import json
import linecache
import os
from contextlib import redirect_stdout
from dataclasses import dataclass
from io import StringIO
from pathlib import Path
from typing import Any

from teachkit.core.errors import DataError
from teachkit.core.plotting import PURPLE
from teachkit.teaching import markup
from teachkit.teaching.exercise import Exercise
from teachkit.teaching.problems import ChoiceProblem, NumberProblem, Problem
from teachkit.teaching.stored_data import decoded

QUESTIONS = "questions.json"
FORMAT = 1
SHARED = ""  # the id of the version that everyone gets when there is no class list


@dataclass(frozen=True, repr=False)
class Question:
    """One question of an assignment: its `text` in Markdown, and its `data`."""

    title: str
    text: str
    data: Any

    def __repr__(self) -> str:
        return f"{self.title}\n\n{self.text}"

    def _repr_html_(self) -> str:
        body = markup.heading("Exercise", self.title) + markup.markdown(self.text)
        return markup.card("exercise", body, colour=PURPLE)


def assigned_question(name: str, student: str = "", *, folder: str | Path = ".") -> Question:
    """A student's own version of a question, in a notebook written by `teachkit assignment`.

    >>> import teachkit as tk
    >>> try:
    ...     tk.assigned_question("variance", "ada")
    ... except tk.DataError as error:
    ...     print(error)
    questions.json is missing. Keep it in the same folder as the assignment's notebook.
    """
    paper = _read(Path(folder))
    student = _being_marked(paper, student)
    if student == SHARED and len(paper["students"]) > 1:
        return Question(
            "Not shown yet", "Type your id into the first cell, and run the notebook again.", None
        )
    version = _version(paper, student, name)
    return Question(version["title"], version["text"], decoded(paper["data"][version["data"]]))


def mark_answer(name: str, answer: Any, *, key: str, source: str) -> None:
    """Raise AssertionError, with feedback, unless the answer is right. It is an assignment's hidden test.

    `source` declares the exercise `name`. Its numbers follow from `key` and from the id of the student
    whom nbgrader is marking.

    >>> import teachkit as tk
    >>> source = '''
    ... import teachkit as tk
    ... @tk.Exercise("Sum")
    ... def total(rng):
    ...     return tk.Exercise.number("2 + 2?", answer=4, hint="Count.", solution="Four.")
    ... '''
    >>> tk.mark_answer("total", 5, key="k", source=source)
    Traceback (most recent call last):
    AssertionError: Not yet. Read the hint, and try again.
    """
    paper = _read(Path()) if Path(QUESTIONS).exists() or _is_autograding() else None
    student = SHARED if paper is None else _being_marked(paper, SHARED)
    exercise = declared(name, source).with_seed(keyed(key, student))
    if paper and _version(paper, student, name)["text"] != question_text(exercise.problem):
        raise DataError(f"{name} is no longer the question that was released. Mark with the same versions.")
    if not (feedback := exercise.check(answer)):
        raise AssertionError(feedback.message)


def keyed(secret: str, label: str) -> str:
    """A value that follows from both, and gives neither away."""
    return hmac.new(secret.encode(), label.encode(), "sha256").hexdigest()


def student_label(student: str) -> str:
    """What stands for an id in questions.json, so that the class list cannot be read off it."""
    return hashlib.sha256(student.strip().casefold().encode()).hexdigest()[:24]


def declared(name: str, source: str) -> Exercise:
    """Run a problem set's code apart from the student's variables, and return one exercise."""
    file = f"<exercise {name}>"
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)  # for inspect
    namespace: dict[str, Any] = {"__name__": "__main__"}
    with redirect_stdout(StringIO()):
        exec(compile(source, file, "exec"), namespace)
    return namespace[name]


def question_text(problem: Problem) -> str:
    """All that a student may see of a problem, in Markdown."""
    parts = [problem.question]
    if isinstance(problem, ChoiceProblem):
        parts += [f"({letter}) {text}" for letter, text in problem._letters().items()]
    elif isinstance(problem, NumberProblem):
        parts.append(problem._precision())
    return "\n\n".join([*parts, f"*Hint.* {problem.hint}"])


def _read(folder: Path) -> dict[str, Any]:
    try:
        paper = json.loads((folder / QUESTIONS).read_bytes())
    except OSError:
        raise DataError(
            f"{QUESTIONS} is missing. Keep it in the same folder as the assignment's notebook."
        ) from None
    except ValueError:
        raise DataError(f"{QUESTIONS} is damaged. Fetch the assignment again.") from None
    if paper["format"] > FORMAT:
        raise DataError("This assignment was written by a later teachkit. Install that one.")
    return dict(paper)


def _is_autograding() -> bool:
    return os.environ.get("NBGRADER_EXECUTION") == "autograde"


def _being_marked(paper: dict[str, Any], typed: object) -> str:
    """nbgrader marks in autograded/STUDENT/ASSIGNMENT, and that id counts, whichever one was typed."""
    if len(paper["students"]) == 1:
        return SHARED
    return (Path.cwd().parent.name if _is_autograding() else str(typed)).strip().casefold()


def _version(paper: dict[str, Any], student: str, name: str) -> dict[str, Any]:
    if student_label(student) not in paper["students"]:
        raise DataError(f"The id {student!r} is not on this assignment's class list. Check its spelling.")
    if name not in (questions := paper["students"][student_label(student)]):
        raise DataError(f"This assignment has no question {name!r}.")
    return dict(questions[name])
