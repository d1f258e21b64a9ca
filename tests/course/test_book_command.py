"""What `teachkit book` refuses. Whole builds are in tests/browser/test_book_build.py."""

import pytest

from teachkit.cli import main


@pytest.fixture
def build(tmp_path, write_notebook, capsys):
    write_notebook(tmp_path / "notebooks/01_a.ipynb", "# A")

    def run(*options):
        assert main(["book", "--source", str(tmp_path), "--output", str(tmp_path), *options]) == 1
        return capsys.readouterr().err

    return run


def test_someone_elses_build_folder_is_left_alone(tmp_path, build):
    mine = tmp_path / "_build/html/thesis.html"
    mine.parent.mkdir(parents=True)
    mine.write_text("mine")
    assert "was not made by teachkit" in build()
    assert mine.read_text() == "mine"


def test_a_damaged_notebook_is_named(tmp_path, build):
    (tmp_path / "notebooks/02_b.ipynb").write_text("{")
    assert "02_b.ipynb is not a notebook" in build()


def test_an_unknown_chapter_gets_the_list(build):
    assert "The chapters are: 01_a" in build("5")


def test_a_folder_with_no_course_is_refused(tmp_path, build):
    assert "holds no course" in build("--source", str(tmp_path / "nowhere"))
