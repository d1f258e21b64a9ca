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
    _add_build_options(book, "html", "preview only these, such as 01 14 A")
    book.set_defaults(run=_book)

    slides = commands.add_parser(
        "slides",
        help="make lectures from chapters",
        description="Make a reveal.js deck from each chapter's cells. In it, S opens the speaker's notes.",
    )
    _add_build_options(slides, "slides", "such as 01 14 A (default: all)")
    slides.set_defaults(run=_slides)

    pdf = commands.add_parser(
        "pdf",
        help="print chapters or the whole book",
        description="Print each chapter with its problem set, from the outputs that the notebooks hold.",
    )
    _add_build_options(pdf, "pdf", "such as 01 14 A (default: the whole book in one file)", runs=False)
    pdf.add_argument("--solutions", action="store_true", help="print the worked solutions too")
    pdf.add_argument("--paper", choices=["A4", "Letter"], default="A4", help="default: A4")
    pdf.set_defaults(run=_pdf)

    assignment = commands.add_parser(
        "assignment",
        help="write a problem set as an nbgrader assignment",
        description="Write a problem set into the source folder of an nbgrader course.",
    )
    assignment.add_argument(
        "chapter", metavar="CHAPTER", help="such as 09, or the path of your own problem set"
    )
    assignment.add_argument(
        "--class-list", type=Path, metavar="FILE", help="a table with a column called id, or one id a line"
    )
    assignment.add_argument(
        "--secret",
        metavar="TEXT",
        help="the numbers follow from it (default: FOLDER/secret.txt, made if absent)",
    )
    assignment.add_argument("--name", help="the assignment's name in nbgrader (default: the problem set's)")
    assignment.add_argument(
        "--output", type=Path, default=Path(), metavar="FOLDER", help="the nbgrader course (default: .)"
    )
    assignment.set_defaults(run=_assignment)
    return parser


def _add_build_options(
    command: argparse.ArgumentParser, folder: str, chapters: str, runs: bool = True
) -> None:
    command.add_argument("chapters", nargs="*", metavar="CHAPTER", help=chapters)
    command.add_argument(
        "--output",
        type=Path,
        default=Path(),
        metavar="FOLDER",
        help=f"write to FOLDER/_build/{folder} (default: .)",
    )
    command.add_argument("--source", type=Path, metavar="FOLDER", help="use your own copy of the course")
    if runs:
        command.add_argument(
            "--jobs", type=_positive, metavar="N", help="notebooks to run at once (default: one a core)"
        )


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a positive whole number")
    return int(text)


def _require(*modules: str, extra: str = "course") -> None:
    if missing := [name for name in modules if util.find_spec(name) is None]:
        raise CourseError(
            f"this needs tools that are not installed ({', '.join(missing)}).\n"
            f'Install teachkit again with its "{extra}" extra. In the project\'s folder that is:\n'
            f'    python -m pip install ".[{extra}]"'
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


def _slides(options: argparse.Namespace) -> int:
    _require("nbconvert", "ipywidgets", "sphinx-mathjax-offline", "sphinx_revealjs")
    from teachkit._course.slides import build_slides

    decks = build_slides(options.source or course_root(), options.output, options.chapters, options.jobs)
    print("\n".join(f"Open {deck.as_uri()}" for deck in decks))
    return 0


def _pdf(options: argparse.Namespace) -> int:
    _require("playwright", "jupyter_book", "sphinx-mathjax-offline", extra="instructor")
    from teachkit._course.pdf import build_pdfs

    source = options.source or course_root()
    files = build_pdfs(
        source, options.output, options.chapters, solutions=options.solutions, paper=options.paper
    )
    print("\n".join(f"Wrote {file}" for file in files))
    return 0


def _assignment(options: argparse.Namespace) -> int:
    _require("nbgrader", extra="instructor")
    from teachkit._course.assignment import write_assignment

    report = write_assignment(
        options.chapter, options.output, options.name, options.class_list, options.secret
    )
    print("\n".join(report))
    return 0
