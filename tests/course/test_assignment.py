"""An assignment's whole round, through the real nbgrader."""

import csv
import json
import os
import re
import shutil
import subprocess
import sys

import nbformat
import numpy as np
import pandas as pd
import pytest
from nbgrader.api import Gradebook

import teachkit as tk
from teachkit._course.files import course_root
from teachkit._course.problem_set import Kept, Task, parts_of
from teachkit.cli import main
from teachkit.teaching import paper
from teachkit.teaching.stored_data import decoded, encoded

OWN_SET = [
    "import numpy as np\nimport teachkit as tk",
    """@tk.Exercise("A product")
def product(rng):
    a, b = rng.integers(100, 999, 2)
    return tk.Exercise.number(
        "Find <<a>> times <<b>>.", answer=a * b, hint="?", solution="WORKED <<answer>>", values=locals()
    )
product""",
    "product.check(...)",
    """@tk.Exercise("A mean")
def average(rng):
    y = rng.normal(5, 50, 20)
    return tk.Exercise.number("Average.", answer=y.mean(), data=y, hint="?", solution="WORKED")""",
    "draft = average.data.mean()  # WORKED",
    """@tk.Exercise("A choice")
def pick(rng):
    return tk.Exercise.choice(
        "Which?", answer="this", mistakes=[("that", "WORKED")], hint="?", solution="WORKED"
    )""",
    """@tk.Exercise("A function")
def double(rng):
    return tk.Exercise.code("2x?", answer=lambda x: 2 * x, cases=[(3,)], hint="?", solution="WORKED")""",
    "def my_double(x):\n    return x + x  # WORKED\n\ndouble.check(my_double)",
]


@pytest.fixture
def course(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for kind in ("CONFIG", "DATA", "RUNTIME"):
        monkeypatch.setenv(f"JUPYTER_{kind}_DIR", str(tmp_path / "jupyter"))
    monkeypatch.setenv("PATH", os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"])
    nbformat.write(nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, OWN_SET)]), "ps1.ipynb")
    (tmp_path / "class.csv").write_text("last_name;id\nOne;Ada\nTwo;007\nThree;blank\nFour;copier\n")
    return tmp_path


def nbgrader(*words):
    done = subprocess.run(
        [sys.executable, "-m", "nbgrader", *words], capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def answers(course, name="ps1"):
    with open(course / f"answers/{name}.csv", encoding="utf-8-sig") as file:
        return {row["id"]: row for row in csv.DictReader(file)}


def submit(course, student, typed_id, solutions, name="ps1"):
    folder = course / "submitted" / student / name
    shutil.copytree(course / "release" / name, folder)
    notebook = nbformat.read(folder / f"{name}.ipynb", 4)
    for cell in notebook.cells:
        cell.source = cell.source.replace('student_id = ""', f"student_id = {typed_id!r}")
        cell.source = solutions.get(
            cell.metadata.get("nbgrader", {}).get("grade_id", "").removesuffix("-answer"), cell.source
        )
    nbformat.write(notebook, folder / f"{name}.ipynb")


def marks(course, student, name="ps1"):
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as book:
        grades = book.find_submission_notebook(name, name, student).grades
        return {grade.name.removesuffix("-test"): grade.score for grade in grades}


def test_the_whole_round(course):
    assert main(["assignment", "ps1.ipynb", "--class-list", "class.csv", "--secret", "swordfish"]) == 0
    assert "passes all the tests" in nbgrader("validate", "source/ps1/ps1.ipynb")
    nbgrader("generate_assignment", "ps1")
    sheet = answers(course)

    released = "".join(path.read_text() for path in (course / "release").rglob("*.*"))
    secrets = ["WORKED", "swordfish", paper.keyed("swordfish", "ps1"), "rng", "x + x", "copier"]
    secrets += [row["product"] for row in sheet.values()]
    assert not [secret for secret in secrets if re.search(rf"(?<![\w.]){re.escape(secret)}(?!\w)", released)]
    assert not any(cell.get("outputs") for cell in nbformat.read("release/ps1/ps1.ipynb", 4).cells)

    for student in ("Ada", "007"):  # each works from the question that is shown to them
        a, b = re.findall(
            r"\d+", tk.assigned_question("product", student.lower(), folder="release/ps1").text
        )[:2]
        letter = re.search(r"\((.)\) this", tk.assigned_question("pick", student, folder="release/ps1").text)[
            1
        ]
        solutions = {
            "product": f"product_answer = {a} * {b}",
            "average": "average_answer = average.data.mean()\nnp = None",
            "pick": f"pick_answer = {letter!r}",
            "double": "def my_double(x):\n    return 2 * x",
        }
        submit(course, student, student, solutions)
    submit(course, "blank", "", {})
    copied = {name: f"{name}_answer = {sheet['Ada'][name]}" for name in ("product", "average")}
    submit(course, "copier", "Ada", copied)
    nbgrader("autograde", "ps1")

    everything = dict.fromkeys(["product", "average", "pick", "double"], 1)
    assert marks(course, "Ada") == marks(course, "007") == everything
    assert marks(course, "blank") == marks(course, "copier") == dict.fromkeys(everything, 0)


def test_one_of_ours_without_a_class_list(course):
    name = "16_vector_autoregressions"
    assert main(["assignment", "16"]) == 0
    nbgrader("generate_assignment", name)
    source = nbformat.read(f"source/{name}/{name}.ipynb", 4)
    labels = {cell.metadata.nbgrader.grade_id: cell.source for cell in source.cells}
    submit(
        course,
        "ada",
        "",
        {k.removesuffix("-answer"): v for k, v in labels.items() if k.endswith("-answer")},
        name,
    )
    nbgrader("autograde", name)
    assert list(marks(course, "ada", name).values()) == [1] * 6


def test_numbers_follow_from_the_id_and_the_secret(course):
    def products(folder, secret, ids):
        (course / "ids.txt").write_text("\n".join(ids))
        assert (
            main(
                ["assignment", "ps1.ipynb", "--class-list", "ids.txt", "--secret", secret, "--output", folder]
            )
            == 0
        )
        return {student: row["product"] for student, row in answers(course / folder).items()}

    first = products("a", "one", ["x", "y"])
    assert first["x"] != first["y"] and first["x"] != products("b", "two", ["x"])["x"]
    assert products("a", "one", ["z", "y", "x"]).items() > first.items()  # a student joins late


def test_nothing_of_the_instructors_is_overwritten(course, capsys):
    command = ["assignment", "ps1.ipynb", "--class-list", "class.csv"]
    assert main(command) == 0
    files = [course / "source/ps1/ps1.ipynb", course / "answers/ps1.csv"]
    edited = [file.read_bytes().replace(b"product", b"mine") for file in files]
    for file, content in zip(files, edited, strict=True):
        file.write_bytes(content)
    assert main(command) == 0 and capsys.readouterr().out.count("Kept your own") == 2
    assert main([*command, "--secret", "other"]) == 1 and "left as it is" in capsys.readouterr().err
    assert [file.read_bytes() for file in files] == edited


def test_odd_ids_stay_text(course, capsys):
    ids = ["<script>alert(1)</script>", "=1+1", "a_b & 5%", "../x"]
    pd.DataFrame({"id": ids}).to_csv("class.csv", index=False)
    assert main(["assignment", "ps1.ipynb", "--class-list", "class.csv", "--output", "out"]) == 0
    assert list(answers(course / "out")) == [ids[0], "'=1+1", *ids[2:]]
    written = {path.relative_to(course).as_posix() for path in course.rglob("*") if path.is_file()}
    assert written - {"ps1.ipynb", "class.csv"} == {
        "out/secret.txt",
        "out/answers/ps1.csv",
        "out/source/ps1/ps1.ipynb",
        "out/source/ps1/questions.json",
    }
    assert "cannot mark '../x'" in capsys.readouterr().out
    assert len({tk.assigned_question("product", each, folder="out/source/ps1").text for each in ids}) == 4
    assert main(["assignment", "ps1.ipynb", "--name", "../x"]) == 1


@pytest.mark.parametrize(
    ("content", "message"),
    [("a\nA", "twice"), ("name,mail\nx,y", "none is called id"), ("id", "no students")],
)
def test_a_faulty_class_list_is_refused(course, capsys, content, message):
    (course / "class.csv").write_text(content)
    assert main(["assignment", "ps1.ipynb", "--class-list", "class.csv"]) == 1
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(
    "path", sorted((course_root() / "exercises").glob("*.ipynb")), ids=lambda path: path.stem
)
def test_each_of_our_sets_comes_apart_cleanly(path):
    parts = parts_of(path)
    tasks = [part for part in parts if isinstance(part, Task)]
    assert len(tasks) == path.read_text(encoding="utf-8").count("@tk.Exercise(")
    assert not [
        part
        for part in parts
        if isinstance(part, Kept) and "Exercise" in part.source and part.cell_type == "code"
    ]
    for task in tasks:
        problem = paper.declared(task.name, task.source).problem
        assert bool(task.stub) == callable(problem.answer)
        stored = json.dumps(encoded(problem.data))
        assert json.dumps(encoded(decoded(json.loads(stored)))) == stored


@pytest.mark.parametrize("name", ["us_macro", "euro_fx", "grunfeld", "mroz", "cigarettes"])
def test_data_reach_the_student_unchanged(name):
    table = tk.datasets.load(name)
    data = {
        "table": table,
        "more": (table.iloc[:, -1], np.eye(2), table.set_index(list(table)[:2]), [1, "a"]),
    }
    found = decoded(json.loads(json.dumps(encoded(data))))
    pd.testing.assert_frame_equal(found["table"], table)
    pd.testing.assert_series_equal(found["more"][0], data["more"][0])
    pd.testing.assert_frame_equal(found["more"][2], data["more"][2])
    assert found["more"][1].tolist() == [[1, 0], [0, 1]] and found["more"][3] == [1, "a"]
