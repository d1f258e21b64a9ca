"""Where the course's files are, and careful ways to write files."""

import hashlib
import os
import uuid
from pathlib import Path

LIBRARY = Path(__file__).resolve().parent.parent
NOTEBOOK_FOLDERS = ("notebooks", "exercises")


class CourseError(Exception):
    """A failure that the command line reports in words, with no traceback."""


def course_root() -> Path:
    """The folder that holds notebooks/, exercises/ and book/: inside a wheel, or else the checkout."""
    packaged = LIBRARY / "_content"
    return packaged if packaged.is_dir() else LIBRARY.parent


def notebooks_in(root: Path) -> list[Path]:
    """Every chapter, then every problem set, then the book's other notebooks."""
    return [
        path for folder in (*NOTEBOOK_FOLDERS, "book") for path in sorted((root / folder).glob("[!.]*.ipynb"))
    ]


def files_in(root: Path, *folders: str) -> dict[str, Path]:
    """The files under some folders, by their path from `root`, without checkpoints and caches."""
    found = {
        path.relative_to(root): path for folder in folders for path in sorted((root / folder).rglob("*"))
    }
    return {
        name.as_posix(): path
        for name, path in found.items()
        if path.is_file() and not any(part.startswith((".", "__pycache__")) for part in name.parts)
    }


def digest(content: bytes | str) -> str:
    return hashlib.sha256(content.encode() if isinstance(content, str) else content).hexdigest()


def write_if_changed(path: Path, content: bytes | str) -> bool:
    """Replace a file in one step, or leave it and its date alone if it already has this content."""
    data = content.encode() if isinstance(content, str) else content
    if path.is_file() and path.read_bytes() == data:
        return False
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        partial.write_bytes(data)
        os.replace(partial, path)
    finally:
        partial.unlink(missing_ok=True)
    return True


def mirror(folder: Path, contents: dict[str, bytes]) -> None:
    """Make a folder that the build owns hold exactly these files, touching only those that differ."""
    for name, path in files_in(folder, ".").items():
        if name not in contents:
            path.unlink()
    for name, content in contents.items():
        write_if_changed(folder / name, content)
