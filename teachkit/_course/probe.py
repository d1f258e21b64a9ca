"""Runs inside a kernel of the book's build, and notes which files the notebook depends on.

The kernel runs this file by its path, so that the watch starts before `teachkit` is imported.
"""

import json
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any


def watch(report: str) -> Callable[[], None]:
    """Start watching. Calling the result writes what was seen to the file `report`."""
    opened: set[str] = set()
    listed: set[str] = set()

    def note(event: str, arguments: tuple[Any, ...]) -> None:
        if event in ("open", "os.listdir", "os.scandir") and isinstance(arguments[0], str | os.PathLike):
            if event == "open":
                opened.add(os.path.abspath(arguments[0]))
            elif "importlib._bootstrap" not in sys._getframe(1).f_code.co_filename:
                listed.add(os.path.abspath(arguments[0]))

    def finish() -> None:
        modules = dict(sys.modules)
        sources = {getattr(module, "__dict__", {}).get("__file__") for module in modules.values()}
        seen = {
            "paths": [path for path in opened | listed | sources if isinstance(path, str)],
            # What a worker process loads cannot be seen from here.
            "workers": any(name.startswith(("multiprocessing.popen_", "distributed")) for name in modules),
        }
        Path(report).write_text(json.dumps(seen), encoding="utf-8")

    sys.addaudithook(note)
    return finish
