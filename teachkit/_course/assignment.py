"""Write a problem set into an nbgrader course, with each student's own numbers."""

import contextlib
import csv
import io
import json
import os
import re
import secrets
from itertools import combinations, islice
from pathlib import Path
from typing import Any

from teachkit._course.contents import chosen
from teachkit._course.files import CourseError, course_root, digest, notebooks_in, write_if_changed
from teachkit._course.problem_set import Task, parts_of
from teachkit._course.source_notebook import source_notebook
from teachkit.core.errors import DataError
from teachkit.datasets.reading import files, text
from teachkit.teaching import paper
from teachkit.teaching.exercise import Exercise
from teachkit.teaching.problems import ChoiceProblem, NumberProblem, Problem
from teachkit.teaching.stored_data import encoded

Versions = dict[str, dict[str, Exercise]]  # by student, then by exercise
_ID_COLUMNS = ("id", "student_id", "student id", "username", "student")


def write_assignment(
    chapter: str,
    course: Path,
    name: str | None = None,
    class_list: Path | None = None,
    secret: str | None = None,
) -> list[str]:
    """Write source/NAME and answers/NAME.csv in `course`, and return a report."""
    ours = [path for path in notebooks_in(course_root()) if path.parent.name == "exercises"]
    path = Path(chapter).resolve() if Path(chapter).is_file() else chosen(ours, [chapter])[0]
    name = name or re.sub(r"[^\w-]+", "_", path.stem)
    if not re.fullmatch(r"\w[\w-]*", name):
        raise CourseError(f"The name {name!r} must be made of letters, digits, _ and -.")
    students, parts = read_class_list(class_list) if class_list else [], parts_of(path)
    # Each assignment has its own key, because nbgrader's feedback shows the hidden tests.
    key = paper.keyed(_secret(course, secret), name)
    versions = _versions([part for part in parts if isinstance(part, Task)], students, key, path)
    questions, folder = _questions(versions), course / "source" / name
    notebook = source_notebook(parts, versions[paper.SHARED], key, personal=bool(students))
    _require_no_loss(folder, name, questions)

    write_if_changed(folder / paper.QUESTIONS, json.dumps(questions, separators=(",", ":")))
    report = [
        _write_new(folder / f"{name}.ipynb", notebook),
        _write_new(course / "answers" / f"{name}.csv", _answer_sheet(versions, students)),
        *_warnings(versions, students),
    ]
    if path in ours:
        report.append("This problem set's worked solutions are public, though these numbers are not.")
    return [*report, f"Next, in {course.resolve()}: nbgrader generate_assignment {name}"]


def read_class_list(path: Path) -> list[str]:
    """The ids, as text, from a column that is named for them or from a file of one column."""
    try:
        content = files.content_of(path)
        rows = (
            files.workbook_rows(content, None)
            if files.is_workbook(content)
            else text.text_rows(words := text.decoded(content, None, []), _separator(words))[0]
        )
    except DataError as error:
        raise CourseError(f"{path}: {error}") from None
    cells = [row.cells for row in rows if row.filled]
    names = [cell.lower() for cell in cells[0]] if cells else []
    column = next((names.index(name) for name in _ID_COLUMNS if name in names), None)
    if column is None and any(any(row[1:]) for row in cells):
        raise CourseError(f"{path} has several columns, and none is called id. Name one so.")
    ids = (
        [row[0] for row in cells]
        if column is None
        else ["".join(row[column : column + 1]) for row in cells[1:]]
    )
    if not ids or not all(ids):
        raise CourseError(f"{path} has no students, or one without an id.")
    folded = [each.casefold() for each in ids]
    if repeated := [each for i, each in enumerate(ids) if folded[i] in folded[:i]]:
        raise CourseError(f"{path} lists {repeated[0]!r} twice. Capitals do not tell ids apart.")
    return ids


def _separator(words: str) -> str:
    first = words.strip().splitlines()[:1]
    return next((mark for mark in "\t;," if mark in "".join(first)), "\t")


def _secret(course: Path, given: str | None) -> str:
    file = course / "secret.txt"
    if given is None and not file.exists():
        course.mkdir(parents=True, exist_ok=True)
        with open(file, "x", opener=lambda name, flags: os.open(name, flags, 0o600)) as new:
            new.write(secrets.token_hex(16) + "\n")
    if not (secret := (file.read_text(encoding="utf-8") if given is None else given).strip()):
        raise CourseError("The secret is empty, so anyone could work out the answers.")
    return secret


def _versions(tasks: list[Task], students: list[str], key: str, path: Path) -> Versions:
    versions: Versions = {student: {} for student in [paper.SHARED, *students]}
    for task in tasks:
        try:
            with contextlib.chdir(path.parent):
                exercise = paper.declared(task.name, task.source)
                for student, own in versions.items():
                    own[task.name] = exercise.with_seed(paper.keyed(key, student.casefold()))
                    encoded(own[task.name].problem.data)
        except Exception as error:  # the instructor's own code may raise anything
            raise CourseError(
                f"The exercise {task.name} failed: {type(error).__name__}: {error}\n"
                "It may use the set-up cells above it, but not another exercise's cell."
            ) from error
    return versions


def _questions(versions: Versions) -> dict[str, Any]:
    data: dict[str, Any] = {}  # students often share an exercise's data, which is then stored once
    students: dict[str, Any] = {}
    for student, exercises in versions.items():
        own = students[paper.student_label(student)] = {}
        for name, exercise in exercises.items():
            stored = encoded(exercise.problem.data)
            data[label := digest(json.dumps(stored))[:16]] = stored
            own[name] = {
                "title": exercise.title,
                "text": paper.question_text(exercise.problem),
                "data": label,
            }
    return {"format": paper.FORMAT, "students": dict(sorted(students.items())), "data": data}


def _require_no_loss(folder: Path, name: str, questions: dict[str, Any]) -> None:
    """Students may be added to a class list. Any other change needs a new folder."""
    if not (folder / f"{name}.ipynb").exists() and not (folder / paper.QUESTIONS).exists():
        return
    try:
        before = json.loads((folder / paper.QUESTIONS).read_bytes())["students"]
    except (OSError, ValueError, KeyError, TypeError):
        before = {}
    after = questions["students"]
    if (
        not before
        or (len(before) == 1) != (len(after) == 1)
        or any(after.get(k) != v for k, v in before.items())
    ):
        raise CourseError(
            f"{folder} holds an assignment with other questions or students, and is left as it is. "
            "Move it, or choose another --name."
        )


def _write_new(path: Path, content: str) -> str:
    """Write a file, unless it holds anything that the new content lacks."""
    if path.exists() and not set(path.read_bytes().splitlines()) <= set(content.encode().splitlines()):
        return f"Kept your own {path}"
    write_if_changed(path, content)
    return f"Wrote {path}"


def _answer_sheet(versions: Versions, students: list[str]) -> str:
    sheet = io.StringIO()
    rows = csv.writer(sheet)
    rows.writerow(["id", *versions[paper.SHARED]])
    for student in students or [paper.SHARED]:
        # A spreadsheet would run a cell that starts like a formula.
        label = f"'{student}" if student.startswith(("=", "+", "-", "@")) else student or "everyone"
        rows.writerow([label, *(_short_answer(each.problem) for each in versions[student].values())])
    return "\ufeff" + sheet.getvalue()


def _short_answer(problem: Problem) -> str:
    if isinstance(problem, ChoiceProblem):
        return next(letter for letter, option in problem._letters().items() if option == problem.answer)
    return problem._printed() if isinstance(problem, NumberProblem) else "code"


def _warnings(versions: Versions, students: list[str]) -> list[str]:
    found = [
        f"nbgrader keeps each student's work in a folder named by the id, so it cannot mark {student!r}."
        for student in students
        if re.search(r"[/\\+]|^\.", student)
    ]
    pairs = list(islice(combinations(students, 2), 2000))
    for name, exercise in versions[paper.SHARED].items() if pairs else ():
        if isinstance(exercise.problem, NumberProblem):
            passes = sum(bool(versions[a][name].check(versions[b][name].problem.answer)) for a, b in pairs)
            if passes > len(pairs) / 5:
                found.append(
                    f"{name} has few versions: a classmate's answer passes "
                    f"for {passes / len(pairs):.0%} of pairs."
                )
    return found
