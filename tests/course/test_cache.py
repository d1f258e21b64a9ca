import pytest

from teachkit._course import cache as cache_module
from teachkit._course.cache import OutputCache
from teachkit._course.files import CourseError
from teachkit._course.kernel import read_notebook


@pytest.fixture
def library(tmp_path, monkeypatch):
    """A stand-in for the library, which the tests may edit."""
    folder = tmp_path / "site" / "toy"
    (folder / "data").mkdir(parents=True)
    for name in ("__init__.py", "used.py", "unused.py", "data/used.csv", "data/unused.csv"):
        (folder / name).write_text("x = 1\n")
    monkeypatch.setattr(cache_module, "LIBRARY", folder.resolve())
    monkeypatch.setenv("PYTHONPATH", str(folder.parent))
    return folder


def test_only_what_a_notebook_used_makes_it_stale(tmp_path, library, write_notebook):
    code = f"""
import os, pathlib, toy.used
pathlib.Path(os.environ["TEACHKIT_STATIC_DIR"], "f.js").write_text("frames")
os.listdir({str(library / "data")!r})
print(open({str(library / "data/used.csv")!r}).read())
"""
    path = write_notebook(tmp_path / "course/notebooks/01_a.ipynb", "# A", code)
    cache = OutputCache(tmp_path / "cache")
    assert not cache.is_fresh(path, read_notebook(path))
    cache.run(path, read_notebook(path))

    notebook = read_notebook(write_notebook(path, "# New prose", code))
    write_notebook(path.with_name("02_b.ipynb"), "# Another chapter")
    for name in ("unused.py", "data/unused.csv", "new.py"):
        (library / name).write_text("x = 2\n")
    assert cache.is_fresh(path, notebook)
    cache.fill(path, notebook)
    assert notebook.cells[1].outputs[0].text == "x = 1\n\n"
    assert list(cache.frames(path)) == ["f.js"]

    assert not cache.is_fresh(path, read_notebook(write_notebook(path, "# A", code + "pass")))
    for name in ("used.py", "__init__.py", "data/used.csv"):
        (library / name).write_text("x = 2\n")
        assert not cache.is_fresh(path, notebook), name
        (library / name).write_text("x = 1\n")
        assert cache.is_fresh(path, notebook)
    (library / "data/new.csv").touch()
    assert not cache.is_fresh(path, notebook)


def test_with_worker_processes_the_whole_library_counts(tmp_path, library, write_notebook):
    code = "import concurrent.futures as f\nwith f.ProcessPoolExecutor(1) as pool: pool.submit(int).result()"
    path = write_notebook(tmp_path / "course/notebooks/01_a.ipynb", "# A", code)
    cache = OutputCache(tmp_path / "cache")
    cache.run(path, read_notebook(path))
    assert cache.is_fresh(path, read_notebook(path))
    (library / "unused.py").write_text("x = 2\n")
    assert not cache.is_fresh(path, read_notebook(path))


@pytest.mark.parametrize(
    ("code", "message"),
    [("1 / 0", "ZeroDivisionError"), ("import warnings; warnings.warn('mind' + ' out')", "mind out")],
)
def test_an_error_or_a_warning_fails_and_is_not_kept(tmp_path, write_notebook, code, message):
    path = write_notebook(tmp_path / "notebooks/01_a.ipynb", "# A", code)
    cache = OutputCache(tmp_path / "cache")
    with pytest.raises(CourseError, match=message) as failure:
        cache.run(path, read_notebook(path))
    assert code in str(failure.value)
    assert not cache.is_fresh(path, read_notebook(path))
