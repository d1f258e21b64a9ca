"""The rules for stored notebooks, which nbval cannot see."""

import copy
import json
import re

import pytest

from teachkit._course.contents import table_of_contents
from teachkit._course.files import course_root, files_in, notebooks_in
from teachkit._course.kernel import code_cells, read_notebook
from teachkit._course.tidy import MAX_BYTES, tidy

ROOT = course_root()
MACHINE = re.compile(
    r"(?<![\w./:-])/(home|Users|root|tmp|work|usr|opt|var|private)/|\b[A-Z]:\\\\\w+\\\\"
    r"|site-packages|ipykernel_\d| at 0x[0-9a-fA-F]{6}"
)


@pytest.fixture(params=notebooks_in(ROOT), ids=lambda path: f"{path.parent.name}/{path.stem}")
def path(request):
    return request.param


def outputs(path):
    return [(cell, output) for cell in code_cells(read_notebook(path)) for output in cell.outputs]


def test_outputs_are_not_cleared(path):
    assert all(cell.execution_count for cell in code_cells(read_notebook(path)))
    assert outputs(path)


def test_is_tidy(path):
    stored = read_notebook(path)
    tidied = copy.deepcopy(stored)
    tidy(tidied)
    assert stored == tidied, f"Run: python -m tools.notebook refresh {path}"


def test_is_small(path):
    assert path.stat().st_size < MAX_BYTES


def test_has_no_error_or_stderr(path):
    assert not [out for _, out in outputs(path) if out.output_type == "error" or out.get("name") == "stderr"]


def test_names_no_machine_path_or_address(path):
    notebook = read_notebook(path)
    for cell in code_cells(notebook):
        for output in cell.outputs:
            output.get("data", {}).pop("image/png", None)
    assert not MACHINE.search(json.dumps(notebook))


def test_every_picture_has_alternative_text(path):
    bare = [
        cell.source
        for cell, output in outputs(path)
        if "image/png" in output.get("data", {})
        and not output.metadata.get("image/png", {}).get("alt", "").strip()
    ]
    assert not bare


def test_chapter_and_problem_set_come_as_a_pair(path):
    found = [(ROOT / folder / path.name).exists() for folder in ("notebooks", "exercises")]
    assert found == [path.parent.name != "book"] * 2


def test_every_page_has_a_place_in_the_contents():
    outline = (ROOT / "book" / "_toc.yml").read_text(encoding="utf-8")
    contents = table_of_contents(outline, files_in(ROOT, "book", "notebooks", "exercises"))
    assert (ROOT / f"{contents['root']}.md").exists()
