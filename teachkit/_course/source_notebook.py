"""nbgrader's source notebook: for each exercise a question, an answer cell and a hidden test."""

import textwrap
from collections.abc import Iterator, Mapping
from typing import Any

import nbformat
from nbformat import NotebookNode

from teachkit._course.files import digest
from teachkit._course.problem_set import Kept, Task
from teachkit._course.tidy import METADATA
from teachkit.teaching.exercise import Exercise
from teachkit.teaching.paper import SHARED, keyed, question_text
from teachkit.teaching.problems import ChoiceProblem, NumberProblem, Problem

_IDENTITY = """\
# Type your id between the quotes. Your numbers follow from it.
student_id = \"\""""


def source_notebook(
    parts: list[Kept | Task], exercises: Mapping[str, Exercise], key: str, personal: bool
) -> str:
    """It names no student, so a longer class list leaves it unchanged. Each exercise is worth one point."""
    cells = [nbformat.v4.new_code_cell(_IDENTITY)] * personal
    cells.append(_cell("code", "import teachkit as tk", "imports"))
    for number, part in enumerate(parts):
        if isinstance(part, Kept):
            kind = "code" if part.cell_type == "code" else "markdown"
            # The title stays on top.
            cells.insert(
                0 if number == 0 and kind == "markdown" else len(cells),
                _cell(kind, part.source, f"cell-{number}"),
            )
        else:
            cells += _task_cells(part, exercises[part.name], key, personal)
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    return str(nbformat.writes(nbformat.v4.new_notebook(cells=cells, metadata=METADATA))) + "\n"


def _cell(kind: str, source: str, label: str, **flags: Any) -> NotebookNode:
    settings = {"grade": False, "solution": False, "locked": True, "task": False, **flags}
    make = nbformat.v4.new_code_cell if kind == "code" else nbformat.v4.new_markdown_cell
    # nbgrader takes only ASCII in a cell's name.
    label = label if label.isascii() else digest(label)[:16]
    return make(source, metadata={"nbgrader": {**settings, "grade_id": label, "schema_version": 3}})


def _task_cells(task: Task, exercise: Exercise, key: str, personal: bool) -> Iterator[NotebookNode]:
    name, problem = task.name, exercise.problem
    if personal:
        yield _cell(
            "code", f'{name} = tk.assigned_question("{name}", student_id)\n{name}', f"{name}-question"
        )
    else:
        yield _cell("markdown", f"### {exercise.title}\n\n{question_text(problem)}", f"{name}-question")
        if problem.data is not None:
            yield _cell("code", f'{name} = tk.assigned_question("{name}")', f"{name}-data")

    worked = textwrap.indent(f"{problem.question}\n\n{problem.solution}", "# ", lambda _: True)
    solution = f"### BEGIN SOLUTION\n{worked}\n{_model_answer(task, problem, key)}\n### END SOLUTION"
    yield _cell(
        "code", f"# {_request(task, problem)}\n{solution}", f"{name}-answer", solution=True, locked=False
    )

    given = f'globals().get("{task.variable}")'
    call = f'tk.mark_answer("{name}", {given}, key="{key}", source={_quoted(task.source)})'
    test = f"### BEGIN HIDDEN TESTS\nimport teachkit as tk\n\n{call}\n### END HIDDEN TESTS"
    yield _cell(
        "code", f"# Your answer is marked here: 1 point.\n{test}", f"{name}-test", grade=True, points=1
    )


def _request(task: Task, problem: Problem) -> str:
    if task.stub:
        return f"Define the function {task.stub}."
    if isinstance(problem, ChoiceProblem):
        return f'Put your letter in a variable, as in: {task.variable} = "a"'
    return f"Put your answer in a variable called {task.variable}."


def _model_answer(task: Task, problem: Problem, key: str) -> str:
    """Code that passes the test on the instructor's own version, so that `nbgrader validate` can check it."""
    if isinstance(problem, NumberProblem):
        return f"{task.variable} = {problem._printed()}"
    if isinstance(problem, ChoiceProblem):
        return f"{task.variable} = {problem.answer!r}"
    return f'{task.source}\n{task.variable} = {task.name}.with_seed("{keyed(key, SHARED)}").problem.answer'


def _quoted(source: str) -> str:
    return repr(source) if "'''" in source else f"r'''\n{source}'''"
