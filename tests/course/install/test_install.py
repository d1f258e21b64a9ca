"""Install the project as a user would, into new environments outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
import urllib.request
import zipfile

import pytest

from teachkit._course.files import course_root, files_in, notebooks_in
from tests.course.lab_server import running_lab

ROOT = course_root()
EXTRAS = {"wheel": "instructor", "git": "course"}


def run(*command, cwd, status=0):
    done = subprocess.run([*map(str, command)], cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """A git repository of the working tree, with litter that must not ship."""
    folder = tmp_path_factory.mktemp("repository")
    for name in run("git", "ls-files", "-z", "-co", "--exclude-standard", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    (folder / "notebooks/.ipynb_checkpoints").mkdir(parents=True)
    (folder / "notebooks/.ipynb_checkpoints/litter.ipynb").write_text("{}")
    run("git", "init", "-q", cwd=folder)
    run("git", "add", ".", cwd=folder)
    run("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-qm.", cwd=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(repository, tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, repository, cwd=folder)
    return next(folder.glob("*.whl"))


def install(folder, requirement):
    run(sys.executable, "-m", "venv", folder, cwd=folder)
    scripts = folder / ("Scripts" if os.name == "nt" else "bin")
    run(scripts / "python", "-m", "pip", "install", "-q", "--no-compile", requirement, cwd=folder)
    return scripts


@pytest.fixture(scope="module", params=list(EXTRAS))
def scripts(request, repository, tmp_path_factory):
    if request.param == "wheel":
        url = request.getfixturevalue("wheel").as_uri()
    else:  # older versions of pip want a host in the URL
        url = "git+" + repository.as_uri().replace("file://", "file://localhost")
    folder = tmp_path_factory.mktemp(request.param)
    yield install(folder, f"teachkit[{EXTRAS[request.param]}] @ {url}")
    shutil.rmtree(folder, ignore_errors=True)


def read_from(server, path):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    return json.load(direct.open(f"{server['url']}api/contents/{path}?token={server['token']}"))["content"]


def test_the_wheel_carries_the_course_and_nothing_stray(wheel):
    names = zipfile.ZipFile(wheel).namelist()
    course = {name.removeprefix("teachkit/_content/") for name in names if "/_content/" in name}
    assert {"_config.yml", "book/_toc.yml", "book/welcome.md", "book/_static/book.css"} <= course
    assert {path.relative_to(ROOT).as_posix() for path in notebooks_in(ROOT)} <= course
    assert not [name for name in names if "litter" in name or not name.startswith("teachkit")]


def test_the_library_alone_works_without_jupyter(wheel, tmp_path_factory, tmp_path):
    scripts = install(tmp_path_factory.mktemp("library"), wheel)
    packages = run(scripts / "python", "-m", "pip", "freeze", cwd=tmp_path).lower()
    assert "jupyter" not in packages and "ipy" not in packages.replace("scipy", "")
    program = "import teachkit as tk; print(tk.ols('volume ~ 1', tk.datasets.load('nile')))"
    assert "Intercept" in run(scripts / "python", "-c", program, cwd=tmp_path)
    for command in ("lab", "book"):
        message = run(scripts / "teachkit", command, cwd=tmp_path, status=1)
        assert "[course]" in message and "Traceback" not in message
    assert not list(tmp_path.iterdir())


def test_lab_opens_the_course_and_keeps_an_edit(scripts, tmp_path):
    with running_lab([scripts / "teachkit"], tmp_path) as server:
        assert "Econometrics in Motion" in read_from(server, "book/welcome.md")
    copies = notebooks_in(tmp_path / "work")
    assert [path.name for path in copies] == [path.name for path in notebooks_in(ROOT)]
    notebook = json.loads(copies[0].read_bytes())
    notebook["cells"][0]["source"] = "My own notes"
    copies[0].write_text(json.dumps(notebook))
    with running_lab([scripts / "teachkit"], tmp_path) as server:
        served = read_from(server, f"notebooks/{copies[0].name}")
    assert served["cells"][0]["source"] == "My own notes"


def test_book_slides_and_assignment_are_made_in_the_current_folder(scripts, tmp_path, request):
    before = files_in(scripts.parent, ".").keys()
    first = notebooks_in(ROOT)[0].stem  # `make book` runs them all
    assert str(tmp_path / "_build/html") in run(scripts / "teachkit", "book", first, cwd=tmp_path)
    assert "cell_output" in (tmp_path / f"_build/html/notebooks/{first}.html").read_text(encoding="utf-8")
    run(scripts / "teachkit", "slides", first, cwd=tmp_path)
    assert "tk-explorer" in (tmp_path / f"_build/slides/{first}.html").read_text(encoding="utf-8")
    assignment = scripts / "teachkit", "assignment", first, "--name", "ps1"
    if EXTRAS[request.node.callspec.params["scripts"]] == "instructor":
        run(*assignment, cwd=tmp_path)
        assert list((tmp_path / "source/ps1").glob("*.ipynb"))
    else:
        assert "[instructor]" in run(*assignment, cwd=tmp_path, status=1)
    assert files_in(scripts.parent, ".").keys() == before
