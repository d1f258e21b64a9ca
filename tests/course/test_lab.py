import pytest

from teachkit._course.lab import RECORD, copy_course
from teachkit._course.reference import generated_pages
from teachkit.cli import main

CHAPTER = "notebooks/01_a.ipynb"


@pytest.fixture
def source(tmp_path, write_notebook):
    write_notebook(tmp_path / "source" / CHAPTER, "# First edition")
    write_notebook(tmp_path / "source/notebooks/.ipynb_checkpoints/01_a.ipynb", "# Checkpoint")
    return tmp_path / "source"


@pytest.fixture
def folder(tmp_path, source):
    assert copy_course(source, tmp_path / "my cöurse").new == [*generated_pages(source), CHAPTER]
    return tmp_path / "my cöurse"


@pytest.mark.parametrize("record", ["as written", "damaged", "missing"])
def test_an_edit_survives_a_new_edition(source, folder, write_notebook, record):
    (folder / CHAPTER).write_text("my work")
    write_notebook(source / CHAPTER, "# Second edition")
    if record == "damaged":
        (folder / RECORD).write_text("[1")
    elif record == "missing":
        (folder / RECORD).unlink()
    for _ in range(2):
        assert copy_course(source, folder).kept == [CHAPTER]
        assert (folder / CHAPTER).read_text() == "my work"


def test_an_untouched_file_is_brought_up_to_date(source, folder, write_notebook):
    write_notebook(source / CHAPTER, "# Second edition")
    assert copy_course(source, folder).updated == [CHAPTER]
    assert "Second edition" in (folder / CHAPTER).read_text()


def test_renaming_a_file_brings_a_fresh_copy(source, folder):
    mine = (folder / CHAPTER).rename(folder / "notebooks/mine.ipynb")
    assert copy_course(source, folder).new == [CHAPTER]
    assert mine.exists()


def test_inside_a_working_folder_the_command_makes_no_second_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["lab", "--copy-only"]) == 0
    monkeypatch.chdir("econometrics-in-motion")
    assert main(["lab", "--copy-only"]) == 0
    assert [path.parent.parent.parent for path in tmp_path.rglob("welcome.md")] == [tmp_path]


def test_a_file_in_the_folders_place_is_refused(tmp_path, capsys):
    (tmp_path / "thesis").write_text("mine")
    assert main(["lab", str(tmp_path / "thesis"), "--copy-only"]) == 1
    assert "is a file" in capsys.readouterr().err
    assert (tmp_path / "thesis").read_text() == "mine"
