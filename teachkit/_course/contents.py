"""The book's table of contents: the outline in book/_toc.yml, filled with the pages that exist."""

from collections.abc import Collection, Sequence
from fnmatch import fnmatchcase
from pathlib import Path, PurePosixPath
from typing import Any

import yaml

from teachkit._course.files import CourseError


def table_of_contents(outline: str, files: Collection[str]) -> dict[str, Any]:
    """Expand each glob, put each problem set under its chapter, and leave out the parts that are empty."""
    contents = yaml.safe_load(outline)
    pages = sorted(
        str(PurePosixPath(name).with_suffix("")) for name in files if name.endswith((".md", ".ipynb"))
    )
    listed = [contents["root"]]
    for part in contents["parts"]:
        patterns = [entry.get("glob") or entry["file"] for entry in part["chapters"]]
        part["chapters"] = []
        for page in (page for pattern in patterns for page in pages if fnmatchcase(page, pattern)):
            if page in listed:
                continue
            entry: dict[str, Any] = {"file": page}
            listed.append(page)
            problem_set = page.replace("notebooks/", "exercises/", 1)
            if problem_set != page and problem_set in pages:
                entry["sections"] = [{"file": problem_set}]
                listed.append(problem_set)
            part["chapters"].append(entry)
    contents["parts"] = [part for part in contents["parts"] if part["chapters"]]
    if strays := [page for page in pages if page not in listed]:
        raise CourseError(
            f"No place in the contents for {', '.join(strays)}. A chapter's name starts with its number, "
            "its problem set has the same name, and any other page is listed in book/_toc.yml."
        )
    return contents


def chosen(paths: Sequence[Path], chapters: Sequence[str]) -> list[Path]:
    """The notebooks of some chapters, each given as `9`, `09`, `A`, or its name with or without a path."""

    def matches(path: Path, chapter: str) -> bool:
        return Path(chapter).stem == path.stem or chapter.lstrip("0") == path.stem.split("_")[0].lstrip("0")

    for chapter in chapters:
        if not any(matches(path, chapter) for path in paths):
            names = ", ".join(sorted({path.stem for path in paths})) or "none"
            raise CourseError(f"There is no chapter {chapter!r}. The chapters are: {names}.")
    return [path for path in paths if not chapters or any(matches(path, chapter) for chapter in chapters)]
