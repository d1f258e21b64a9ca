"""Every exercise of the course: its solution passes its check, and each listed mistake is recognised."""

import json
import linecache
import re
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import teachkit as tk

ROOT = Path(__file__).parents[2]
SOURCES = [ROOT / "docs" / "teaching-tools.md", *sorted((ROOT / "exercises").glob("*.ipynb"))]
SEEDS = ["ada", "grace", 1, 2]


def code_cells(path):
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".md":
        return re.findall(r"```python\n(.*?)```", text, flags=re.S)
    return ["".join(cell["source"]) for cell in json.loads(text)["cells"] if cell["cell_type"] == "code"]


def exercises_in(path):
    cells = code_cells(path)
    declared = [cell.count("tk.Exercise(") for cell in cells]
    assert any(declared), f"{path.name} declares no exercise"
    namespace, found = {"__name__": "problem_set"}, {}
    with plt.rc_context():
        for number, cell in enumerate(cells[: max(i for i, count in enumerate(declared) if count) + 1]):
            name = f"<{path.stem}, cell {number}>"
            linecache.cache[name] = (len(cell), None, cell.splitlines(keepends=True), name)
            exec(compile(cell, name, "exec"), namespace)
            found |= {id(value): value for value in namespace.values() if isinstance(value, tk.Exercise)}
    plt.close("all")
    assert len({exercise.name for exercise in found.values()}) == sum(declared), "two exercises share a name"
    return found.values()


@pytest.mark.parametrize("path", SOURCES, ids=lambda path: path.stem)
def test_solutions_pass_and_mistakes_get_their_feedback(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    for exercise in exercises_in(path):
        recognised = set()
        for version in [exercise, *map(exercise.with_seed, SEEDS)]:
            problem = version.problem
            assert version.check(problem.answer).correct, exercise.title
            assert not version.check(...).answered
            # The number or letter that the worked solution prints is what a student would type.
            if printed := re.match(r"\*\*Answer:\*\* [$(](.*?)[$)]", problem._stated()):
                assert version.check(printed[1]).correct, exercise.title
            for number, (mistake, why) in enumerate(problem.mistakes):
                feedback = version.check(mistake)
                assert not feedback.correct, f"{exercise.title}: {why}"
                if feedback.message == why:
                    recognised.add(number)
            assert not re.search(r"&lt;&lt;\w", version._repr_html_()), f"{exercise.title}: a broken <<name>>"
        # Two mistakes may coincide on one draw, but each must get its own feedback on some.
        assert recognised >= set(range(len(exercise.problem.mistakes))), exercise.title
