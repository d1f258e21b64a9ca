"""The `teachkit` command."""

import argparse
import sys
from collections.abc import Sequence
from importlib import metadata, util
from pathlib import Path

from teachkit._course.files import CourseError, course_root

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    split = words.index("--") if words[:1] == ["lab"] and "--" in words else len(words)
    options = _parser().parse_args(words[:split])
    options.jupyter = words[split + 1 :]
    try:
        return options.run(options)
    except (CourseError, OSError) as error:
        print(f"teachkit {options.command}: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="teachkit", description="The course Econometrics in Motion.")
    parser.add_argument("--version", action="version", version=f"teachkit {metadata.version('teachkit')}")
    commands = parser.add_subparsers(dest="command", required=True, title="commands")

    lab = commands.add_parser(
        "lab",
        help="copy the course to a working folder and open it in JupyterLab",
        description="Copy the course to a working folder and open it. Files that you have edited are kept.",
        epilog="Options after -- go to JupyterLab: teachkit lab -- --no-browser --port 8890",
    )
    lab.add_argument(
        "folder",
        nargs="?",
        type=Path,
        metavar="FOLDER",
        help="the working folder (default: this one if it is one, or else econometrics-in-motion)",
    )
    lab.add_argument("--copy-only", action="store_true", help="do not start JupyterLab")
    lab.set_defaults(run=_lab)

    book = commands.add_parser(
        "book",
        help="build the textbook",
        description="Run the notebooks and build the textbook. A second run redoes only what has changed.",
    )
    book.add_argument("chapters", nargs="*", metavar="CHAPTER", help="preview only these, such as 01 14 A")
    book.add_argument(
        "--output",
        type=Path,
        default=Path(),
        metavar="FOLDER",
        help="write to FOLDER/_build/html (default: .)",
    )
    book.add_argument("--source", type=Path, metavar="FOLDER", help="build your own copy of the course")
    book.add_argument(
        "--jobs", type=_positive, metavar="N", help="notebooks to run at once (default: one a core)"
    )
    book.set_defaults(run=_book)
    return parser


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)


def _require(*modules: str) -> None:
    if missing := [name for name in modules if util.find_spec(name) is None]:
        raise CourseError(
            f"this needs the Jupyter tools, and only the library is installed (no {', '.join(missing)}).\n"
            'Install teachkit again with its "course" extra. In the project\'s folder that is:\n'
            '    python -m pip install ".[course]"'
        )


def _lab(options: argparse.Namespace) -> int:
    from teachkit._course.lab import RECORD, copy_course, open_lab

    if not options.copy_only:
        _require("jupyterlab", "ipywidgets")
    folder = (options.folder or Path("." if Path(RECORD).exists() else "econometrics-in-motion")).expanduser()
    copied = copy_course(course_root(), folder)
    print(
        f"The course is in {folder.resolve()} ({len(copied.new)} files new, {len(copied.updated)} updated)."
    )
    if copied.kept:
        print("Your own versions are kept. For a fresh copy of one, rename yours and run this again:")
        print("\n".join(f"  {name}" for name in copied.kept))
    return 0 if options.copy_only else open_lab(folder, copied.new + copied.updated, options.jupyter)


def _book(options: argparse.Namespace) -> int:
    _require("jupyter_book", "ipywidgets", "sphinx-mathjax-offline")
    from teachkit._course.book import build_book

    page = build_book(options.source or course_root(), options.output, options.chapters, options.jobs)
    print(f"The book is in {page.parent}\nOpen {page.as_uri()}")
    return 0
