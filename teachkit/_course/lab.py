"""Copy the course to a student's working folder, and open it in JupyterLab."""

import json
import os
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from teachkit._course.files import NOTEBOOK_FOLDERS, CourseError, digest, files_in, write_if_changed
from teachkit._course.reference import generated_pages

# The digest of each file as it was copied: a file that still has it holds no work of the student's.
RECORD = ".teachkit-copied.json"


@dataclass
class Copied:
    """What happened to the course's files, by their path in the working folder."""

    new: list[str] = field(default_factory=list)
    updated: list[str] = field(default_factory=list)
    kept: list[str] = field(default_factory=list)


def copy_course(source: Path, folder: Path) -> Copied:
    """Add the files that are missing, bring untouched ones up to date, and keep every edited one."""
    if folder.exists() and not folder.is_dir():
        raise CourseError(f"{folder} is a file. Name a folder for the course.")
    copied = Copied()
    if folder.resolve() == source.resolve():
        return copied
    record = _read_record(folder / RECORD)
    files = {name: path.read_bytes() for name, path in files_in(source, *NOTEBOOK_FOLDERS, "book").items()}
    for name, content in (generated_pages(source) | files).items():
        if name.startswith("book/_"):  # the style and the contents serve only the built book
            continue
        target = folder / name
        if not os.path.lexists(target):
            copied.new.append(name)
        elif target.is_symlink() or not target.is_file():
            copied.kept.append(name)
            continue
        elif (present := digest(target.read_bytes())) != digest(content):
            if present != record.get(name):
                copied.kept.append(name)
                continue
            copied.updated.append(name)
        write_if_changed(target, content)
        record[name] = digest(content)
    write_if_changed(folder / RECORD, json.dumps(record, indent=1, sort_keys=True))
    return copied


def _read_record(path: Path) -> dict[str, str]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}  # then every file that differs counts as edited


def open_lab(folder: Path, fresh: Sequence[str], options: Sequence[str]) -> int:
    """Run JupyterLab on the folder until the user stops it."""
    _trust([folder / name for name in fresh if name.endswith(".ipynb")])
    command = [
        *(sys.executable, "-m", "jupyterlab"),
        f"--ServerApp.root_dir={folder.resolve()}",
        # Its settings open the book's pages rendered, not as Markdown source.
        f"--LabApp.app_settings_dir={Path(__file__).with_name('lab_settings')}",
        "--LabApp.default_url=/lab/tree/book/welcome.md",
        *options,
    ]
    if os.name == "posix":  # JupyterLab takes this process's place, and so gets Ctrl-C and any other signal
        sys.stdout.flush()
        os.execv(sys.executable, command)
    return subprocess.call(command)


def _trust(paths: Sequence[Path]) -> None:
    """Sign the notebooks just copied, or JupyterLab strips the style from their stored outputs."""
    from nbformat.sign import NotebookNotary

    from teachkit._course.kernel import read_notebook

    notary = NotebookNotary()
    for path in paths:
        notary.sign(read_notebook(path))
    notary.store.close()
