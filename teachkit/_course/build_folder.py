"""The folder `_build`, which the book, the slides and the PDFs share, with one cache of outputs."""

from collections.abc import Mapping
from pathlib import Path

from nbformat import NotebookNode

from teachkit._course.cache import OutputCache
from teachkit._course.files import LIBRARY, CourseError, files_in, mirror, write_if_changed
from teachkit._course.kernel import for_each

# Marks a _build folder as ours to overwrite, and holds a digest of what all the book's pages share.
MARKER = ".teachkit-book"
BUILD_FOLDERS = ("html", "slides", "pdf", "source", "course", "cache", ".doctrees", "jupyter_execute")


def locate(source: Path, output: Path) -> tuple[Path, Path]:
    """The course in a place where it may run, and the build folder."""
    source, build = source.resolve(), output.resolve() / "_build"
    if not any((source / folder).is_dir() for folder in ("notebooks", "book")):
        raise CourseError(f"{source} holds no course: it has no notebooks folder.")
    if source.is_relative_to(LIBRARY):  # a notebook runs in its own folder, and may write there
        claim(build)
        mirror(build / "course", {name: path.read_bytes() for name, path in files_in(source, ".").items()})
        source = build / "course"
    return source, build


def claim(build: Path) -> None:
    """Mark the folder as ours, unless it holds someone else's work."""
    if (build / MARKER).exists():
        return
    for name in BUILD_FOLDERS:
        if (build / name).exists():
            raise CourseError(
                f"{build / name} was not made by teachkit, and the book would overwrite it. "
                "Move it, or build elsewhere with --output FOLDER."
            )
    write_if_changed(build / MARKER, "")


def fill_outputs(build: Path, notebooks: Mapping[Path, NotebookNode], jobs: int | None) -> dict[str, bytes]:
    """Give each notebook its outputs for a page without a kernel, and return the explorers' frames."""
    claim(build)
    cache = OutputCache(build / "cache")
    stale = [path for path, notebook in notebooks.items() if not cache.is_fresh(path, notebook)]
    print(f"Notebooks: {len(stale)} to run, {len(notebooks) - len(stale)} unchanged.", flush=True)
    for_each(lambda path: cache.run(path, notebooks[path]), stale, jobs)
    for path, notebook in notebooks.items():
        cache.fill(path, notebook)
    return {name: file.read_bytes() for path in notebooks for name, file in cache.frames(path).items()}
