"""The outputs of the book's notebooks, kept until their code, or a file that it used, changes."""

import json
import shutil
import sys
import time
from importlib import metadata
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from teachkit._course.files import LIBRARY, digest, files_in, write_if_changed
from teachkit._course.kernel import code_cells, execute

PROBE = Path(__file__).with_name("probe.py")


class OutputCache:
    """One folder a notebook: its outputs and what they depend on in `run.json`, and its explorers' frames."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        packages = sorted({f"{package.name} {package.version}" for package in metadata.distributions()})
        runner = [digest(path.read_bytes()) for path in (PROBE, PROBE.with_name("kernel.py"), Path(__file__))]
        self.environment = [sys.version, packages, runner]

    def is_fresh(self, path: Path, notebook: NotebookNode) -> bool:
        try:
            run = json.loads(self._record(path).read_bytes())
        except (OSError, ValueError):
            return False
        return (
            run["key"] == self._key(path, notebook)
            and sorted(self.frames(path)) == run["frames"]
            and all(_fingerprint(Path(used)) == before for used, before in run["used"].items())
        )

    def run(self, path: Path, notebook: NotebookNode) -> None:
        """Execute a notebook as the book shows it, and keep the result."""
        entry = self._record(path).parent
        shutil.rmtree(entry, ignore_errors=True)
        (entry / "frames").mkdir(parents=True)
        report = entry / "seen.json"
        start = f"_finish_watch = __import__('runpy').run_path({str(PROBE)!r})['watch']({str(report)!r})"
        cells = [nbformat.v4.new_code_cell(c.source, metadata=c.metadata) for c in code_cells(notebook)]
        watched = [nbformat.v4.new_code_cell(start), *cells, nbformat.v4.new_code_cell("_finish_watch()")]
        running = nbformat.v4.new_notebook(cells=watched)
        started = time.time()
        execute(running, path.parent, {"TEACHKIT_STATIC_DIR": str(entry / "frames")})
        run = {
            "key": self._key(path, notebook),
            # A file saved during the run may have been read before the change, so it is never trusted.
            "used": {
                str(used): "unsure" if _changed_since(used, started) else _fingerprint(used)
                for used in self._dependencies(report, path.parent.parent)
            },
            "frames": sorted(self.frames(path)),
            "outputs": [cell.outputs for cell in running.cells[1:-1]],
        }
        report.unlink()
        write_if_changed(self._record(path), json.dumps(run))

    def fill(self, path: Path, notebook: NotebookNode) -> None:
        """Put the kept outputs into a notebook, whose prose may have changed since they were made."""
        run = json.loads(self._record(path).read_bytes())
        for cell, outputs in zip(code_cells(notebook), run["outputs"], strict=True):
            cell.outputs = nbformat.from_dict(outputs)

    def frames(self, path: Path) -> dict[str, Path]:
        return files_in(self._record(path).with_name("frames"), ".")

    def _record(self, path: Path) -> Path:
        return self.folder / path.parent.name / path.stem / "run.json"

    def _key(self, path: Path, notebook: NotebookNode) -> str:
        # These two tags change how a cell runs; the others only change how it is shown.
        code = [
            (cell.source, sorted({"raises-exception", "skip-execution"} & set(cell.metadata.get("tags", []))))
            for cell in code_cells(notebook)
        ]
        return digest(json.dumps([code, str(path), str(LIBRARY), self.environment]))

    def _dependencies(self, report: Path, course: Path) -> set[Path]:
        """What the kernel used of the library and of the course's own folder."""
        seen = json.loads(report.read_bytes())
        paths = {Path(name).resolve() for name in seen["paths"]}
        if seen["workers"]:
            paths |= set(files_in(LIBRARY, ".").values())
        installed = Path(sys.prefix).resolve()  # known by the packages' versions
        return {
            path
            for path in paths
            if (path.is_relative_to(LIBRARY) or (course in path.parents and installed not in path.parents))
            and "__pycache__" not in path.parts
            and not path.is_relative_to(self.folder)
            and path
            not in (
                course / "notebooks",
                course / "exercises",
                course / "book",
            )  # Python's search path lists them
        }


def _changed_since(path: Path, moment: float) -> bool:
    return path.is_file() and moment < path.stat().st_mtime <= time.time()


def _fingerprint(path: Path) -> str:
    if path.is_dir():
        return digest(repr(sorted(item.name for item in path.iterdir() if item.name != "__pycache__")))
    return digest(path.read_bytes()) if path.is_file() else "absent"
