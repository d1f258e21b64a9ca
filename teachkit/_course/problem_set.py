"""Take a problem set apart: its prose, its set-up code, and its exercises with their answer cells."""

import ast
import re
from dataclasses import dataclass
from pathlib import Path

from teachkit._course.files import CourseError
from teachkit._course.kernel import read_notebook


@dataclass(frozen=True)
class Kept:
    """A cell that students get as it is."""

    cell_type: str
    source: str


@dataclass
class Task:
    """`source` is the set-up code and the exercise's own cell. `stub` is what a student starts from."""

    name: str
    source: str
    variable: str
    stub: str = ""


def parts_of(path: Path) -> list[Kept | Task]:
    """In the notebook's order. Cells that declare or check an exercise are never kept."""
    parts: list[Kept | Task] = []
    tasks: dict[str, Task] = {}
    setup = ""
    for cell in read_notebook(path).cells:
        if cell.cell_type != "code":
            parts.append(
                Kept(cell.cell_type, re.sub(r"(?<!!)\[([^\]]+)\]\(\.\./[^)]*\)", r"\1", cell.source))
            )
            continue
        code = re.sub(r"(?m)^[%!].*", "", cell.source)  # IPython's own commands
        try:
            statements = ast.parse(code).body
        except SyntaxError as error:
            raise CourseError(f"A cell of {path} is not Python: {error}") from None
        names = [each.name for each in statements if isinstance(each, ast.FunctionDef) and _declares(each)]
        checks = {name: call for each in statements for name, call in _checks(each) if name in tasks}
        for name in names:
            if name in tasks:
                raise CourseError(f"{path} has two exercises called {name}. Rename one.")
            tasks[name] = Task(name, f"{setup}{code}\n", f"{name}_answer")
            parts.append(tasks[name])
        for name, call in checks.items():
            _take_stub(tasks[name], call, statements)
        if code.strip() and not names and not checks and not _mentions(statements, tasks):
            parts.append(Kept("code", cell.source))
            setup += f"{code}\n\n"
    if not tasks:
        raise CourseError(f"{path} has no exercise. Declare each with @tk.Exercise, as our problem sets do.")
    return parts


def _declares(function: ast.FunctionDef) -> bool:
    return any(re.match(r"(\w+\.)?Exercise\(", ast.unparse(each)) for each in function.decorator_list)


def _checks(statement: ast.stmt) -> list[tuple[str, ast.Call]]:
    calls = (node for node in ast.walk(statement) if isinstance(node, ast.Call))
    return [
        (found[1], call) for call in calls if (found := re.fullmatch(r"(\w+)\.check", ast.unparse(call.func)))
    ]


def _mentions(statements: list[ast.stmt], tasks: dict[str, Task]) -> bool:
    """A cell that works on an exercise is a solution, or a draft of one."""
    return any(isinstance(n, ast.Name) and n.id in tasks for each in statements for n in ast.walk(each))


def _take_stub(task: Task, call: ast.Call, statements: list[ast.stmt]) -> None:
    """Keep only the first line of the function that is checked: an instructor may have filled in the rest."""
    checked = ast.unparse(call.args[0]) if call.args else ""
    for each in statements:
        if isinstance(each, ast.FunctionDef) and each.name == checked:
            task.variable, task.stub = checked, f"{checked}({ast.unparse(each.args)})"
