"""Write and refresh the stored notebooks. See docs/book.md."""

import argparse
import subprocess
import sys
from pathlib import Path

import jupytext
import nbformat
from nbformat import NotebookNode

from teachkit._course.files import CourseError, course_root, notebooks_in, write_if_changed
from teachkit._course.kernel import execute, for_each, read_notebook
from teachkit._course.tidy import stored_text, tidy


def ruff(command: list[str], notebook: NotebookNode, path: Path) -> NotebookNode:
    """The notebook as ruff rewrites it. What ruff cannot mend is printed."""
    settings = ["--stdin-filename", str(path)]
    done = subprocess.run(
        [sys.executable, "-m", "ruff", *command, "--quiet", *settings],
        input=nbformat.writes(notebook),
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    print(done.stderr, end="", file=sys.stderr)
    return nbformat.reads(done.stdout, as_version=4) if done.stdout.strip() else notebook


def store(notebook: NotebookNode, path: Path) -> None:
    """Format, execute and tidy a notebook. If any step fails, the file at `path` stays as it was."""
    tidy(notebook)
    notebook = ruff(["format"], notebook, path)
    notebook = ruff(["check", "--fix", "--fixable", "I", "--output-format", "concise"], notebook, path)
    path.parent.mkdir(parents=True, exist_ok=True)
    execute(notebook, path.parent)
    write_if_changed(path, stored_text(notebook))


def from_draft(draft: Path, path: Path) -> None:
    if path.suffix != ".ipynb":
        raise CourseError(f"{path} is not an .ipynb file. Name the draft first, then the notebook.")
    notebook = jupytext.reads(draft.read_text(encoding="utf-8"), fmt="py:percent")
    for_each(lambda target: store(notebook, target), [path])
    print(f"Wrote {path}, {path.stat().st_size // 1000} kB.")


def to_draft(path: Path, draft: Path, force: bool) -> None:
    notebook = read_notebook(path)
    notebook.metadata["jupytext"] = {"notebook_metadata_filter": "-all", "cell_metadata_filter": "-jupyter"}
    text = jupytext.writes(notebook, fmt="py:percent")
    if draft.exists() and not force and draft.read_text(encoding="utf-8") != text:
        raise CourseError(f"{draft} exists and differs. Pass --force to overwrite it.")
    write_if_changed(draft, text)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    forth = commands.add_parser(
        "from-draft", help="execute a percent-format draft and store it as a notebook"
    )
    forth.add_argument("draft", type=Path)
    forth.add_argument("notebook", type=Path)
    back = commands.add_parser("to-draft", help="write a notebook as a percent-format draft")
    back.add_argument("notebook", type=Path)
    back.add_argument("draft", type=Path)
    back.add_argument("--force", action="store_true", help="overwrite a draft that differs")
    again = commands.add_parser("refresh", help="execute and tidy stored notebooks in place")
    again.add_argument("notebooks", nargs="*", type=Path, help="default: all")
    options = parser.parse_args()
    try:
        if options.command == "from-draft":
            from_draft(options.draft, options.notebook)
        elif options.command == "to-draft":
            to_draft(options.notebook, options.draft, options.force)
        else:
            paths = options.notebooks or notebooks_in(course_root())
            for_each(lambda path: store(read_notebook(path), path), paths)
    except (CourseError, OSError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
