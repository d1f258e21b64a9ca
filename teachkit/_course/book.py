"""Build the book: run the notebooks that need it, stage the pages, and hand them to Jupyter Book."""

import os
import posixpath
import re
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

import nbformat
import yaml
from nbformat import NotebookNode

from teachkit._course.build_folder import MARKER, fill_outputs, locate
from teachkit._course.contents import chosen, table_of_contents
from teachkit._course.files import (
    LIBRARY,
    NOTEBOOK_FOLDERS,
    CourseError,
    course_root,
    digest,
    files_in,
    mirror,
    notebooks_in,
    write_if_changed,
)
from teachkit._course.kernel import read_notebook
from teachkit._course.reference import generated_pages
from teachkit._course.tidy import tidy


def build_book(source: Path, output: Path, chapters: Sequence[str] = (), jobs: int | None = None) -> Path:
    """Build the course in `source` into `output`/_build/html, and return its first page."""
    source, build = locate(source, output)
    paths = notebooks_in(source)
    wanted = chosen(paths, chapters)
    if chapters:  # someone else's problem set, still without its chapter, must not stop a preview
        paths = [
            p
            for p in paths
            if p in wanted or (source / "notebooks" / p.name).exists() or p.parent.name == "book"
        ]
    staged = _supporting_files(source)
    names = {path: path.relative_to(source).as_posix() for path in paths}
    contents = table_of_contents(staged.pop("book/_toc.yml").decode(), [*staged, *names.values()])
    staged["_toc.yml"] = yaml.safe_dump(contents, sort_keys=False).encode()
    notebooks = {path: read_notebook(path) for path in paths}
    for notebook in notebooks.values():
        tidy(notebook)
    frames = fill_outputs(build, {path: notebooks[path] for path in wanted}, jobs)
    for path, notebook in notebooks.items():
        if path not in wanted:
            _keep_headings(notebook)
        staged[names[path]] = _as_page(notebook)
    original = course_root()
    every = (path.relative_to(original).as_posix() for path in notebooks_in(original))
    if dropped := {name for name in every if not (source / name).exists()}:
        staged = {name: _unlinked(name, content, dropped) for name, content in staged.items()}

    mirror(build / "source", staged)
    try:
        _write_pages(build, _shared_by_all_pages(staged))
    finally:
        mirror(build / "html" / "_static" / "frames", frames)
    return build / "html" / "index.html"


def _supporting_files(source: Path) -> dict[str, bytes]:
    """All but the notebooks. What a copy of the course lacks, such as the style, comes from the original."""
    files = files_in(course_root(), "book") | files_in(source, "book")
    files |= {
        name: path for name, path in files_in(source, *NOTEBOOK_FOLDERS).items() if path.suffix != ".ipynb"
    }
    for name, path in files_in(LIBRARY / "teaching" / "static", ".").items():
        if path.suffix in (".js", ".css"):
            files[f"book/_static/{name}"] = path
    files["_config.yml"] = (source if (source / "_config.yml").is_file() else course_root()) / "_config.yml"
    return generated_pages(source) | {
        name: path.read_bytes() for name, path in files.items() if path.suffix != ".ipynb"
    }


def _unlinked(name: str, content: bytes, dropped: set[str]) -> bytes:
    """A page whose links to the notebooks that this copy of the course has dropped are plain text."""

    def plain(link: re.Match[bytes]) -> bytes:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(name), link[2].decode()))
        return link[1] if target in dropped else link[0]

    is_page = name.endswith((".md", ".ipynb"))
    return re.sub(rb"\[([^][\n]*)\]\(([\w./]+\.ipynb)\)", plain, content) if is_page else content


def _keep_headings(notebook: NotebookNode) -> None:
    """Reduce a chapter that a preview leaves out to its headings, so that links to it are still checked."""
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    headings = re.findall(r"^#+ .*", re.sub(r"```.*?```", "", prose, flags=re.S), flags=re.M)
    text = "\n\n".join([*headings[:1], "*This preview leaves the page out.*", *headings[1:]])
    notebook.cells = [nbformat.v4.new_markdown_cell(text)]


def _as_page(notebook: NotebookNode) -> bytes:
    tidy(notebook)
    for cell in notebook.cells:
        if cell.cell_type == "markdown":  # a dollar sign takes two backslashes in JupyterLab, and one in MyST
            cell.source = cell.source.replace(r"\\$", r"\$")
    return nbformat.writes(notebook).encode()


def _shared_by_all_pages(staged: dict[str, bytes]) -> str:
    """A digest of the settings, the style, the contents and the titles, which every page shows."""
    shared = [Path(__file__).with_name("sphinx_extension.py").read_bytes()]
    for name, content in sorted(staged.items()):
        if name.startswith(("_", "book/_")):
            shared += [name.encode(), content]
        elif name.endswith(".md"):
            shared += re.findall(rb"^# .*", content, flags=re.M)[:1]
        elif name.endswith(".ipynb"):
            cells = nbformat.reads(content.decode(), as_version=4).cells
            prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
            shared += re.findall(rb"^# .*", prose.encode(), flags=re.M)[:1]
    return digest(b"\0".join(shared))


def _write_pages(build: Path, shared: str) -> None:
    if (build / MARKER).read_text(encoding="utf-8") != shared:
        for name in ("html", ".doctrees", "jupyter_execute"):
            shutil.rmtree(build / name, ignore_errors=True)
    # Sphinx warns only when it reads a page, so a build that fails must not count as done.
    write_if_changed(build / MARKER, "")
    print("Writing the pages.", flush=True)
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    options = ["--path-output", str(build.parent), "--warningiserror", "--keep-going"]
    log = []
    with subprocess.Popen(
        [*command, str(build / "source"), *options],
        cwd=build,
        env={**os.environ, "PYTHONUTF8": "1", "PYTHONUNBUFFERED": "1", "NO_COLOR": "1"},
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        for line in process.stdout or ():
            log.append(
                re.sub(r"\x1b\[[0-9;]*\w", "", line).replace(f"{build / 'source'}{os.sep}", "").rstrip()
            )
            if log[-1].startswith("writing output"):
                print(" ", log[-1].removeprefix("writing output... "), flush=True)
    if process.returncode:
        warnings = [line for line in log if re.search(r"\b(WARNING|ERROR|CRITICAL)\b", line)]
        write_if_changed(build / "sphinx.log", "\n".join(log))
        raise CourseError(
            "\n".join([f"The pages have faults (all in {build / 'sphinx.log'}):", *(warnings or log)])
        )
    write_if_changed(build / MARKER, shared)
