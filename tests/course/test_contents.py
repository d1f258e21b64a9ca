from pathlib import Path

import pytest

from teachkit._course.contents import chosen, table_of_contents
from teachkit._course.files import CourseError, course_root

OUTLINE = (course_root() / "book" / "_toc.yml").read_text(encoding="utf-8")


def test_lists_only_what_exists_with_problem_sets_under_their_chapters():
    files = ["notebooks/14_b.ipynb", "exercises/14_b.ipynb", "notebooks/01_a.ipynb", "book/welcome.md"]
    assert table_of_contents(OUTLINE, files)["parts"] == [
        {"caption": "Part I. Regression", "chapters": [{"file": "notebooks/01_a"}]},
        {
            "caption": "Part III. Trends",
            "chapters": [{"file": "notebooks/14_b", "sections": [{"file": "exercises/14_b"}]}],
        },
    ]


def test_the_whole_course_falls_into_six_parts_and_an_appendix():
    names = [f"notebooks/{number:02}_x" for number in range(1, 27)] + ["notebooks/A_x"]
    parts = table_of_contents(OUTLINE, [f"{name}.ipynb" for name in names])["parts"]
    assert [len(part["chapters"]) for part in parts] == [8, 4, 3, 4, 4, 3, 1]
    assert [entry["file"] for part in parts for entry in part["chapters"]] == names


@pytest.mark.parametrize("stray", ["notebooks/Untitled", "exercises/03_alone"])
def test_a_page_with_no_place_is_named(stray):
    with pytest.raises(CourseError, match=stray):
        table_of_contents(OUTLINE, [f"{stray}.ipynb"])


def test_chapters_are_chosen_by_number_or_name():
    paths = [Path("notebooks/01_a.ipynb"), Path("notebooks/10_b.ipynb"), Path("exercises/01_a.ipynb")]
    for name in ("1", "01", "01_a", "notebooks/01_a.ipynb"):
        assert chosen(paths, [name]) == paths[::2]
    with pytest.raises(CourseError, match="no chapter '7'"):
        chosen(paths, ["7"])
