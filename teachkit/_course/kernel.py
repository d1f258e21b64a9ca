"""Run notebooks in fresh kernels of this Python, several at a time."""

import importlib
import os
import re
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from time import perf_counter

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode

from teachkit._course.files import CourseError

# One BLAS thread, and no progress bar: whether one appears depends on the machine's speed.
KERNEL_SETTINGS = {f"{blas}_NUM_THREADS": "1" for blas in ("OMP", "OPENBLAS", "MKL")} | {
    "TEACHKIT_PROGRESS": "0"
}
PERSONAL_SETTINGS = ("TEACHKIT_STATIC_DIR", "TEACHKIT_SEED", "MPLBACKEND")
SECONDS_PER_CELL = 900


def read_notebook(path: Path) -> NotebookNode:
    try:
        return nbformat.read(path, as_version=4)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise CourseError(f"{path} is not a notebook: {error}") from error


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def execute(notebook: NotebookNode, folder: Path, env: Mapping[str, str] | None = None) -> None:
    """Fill in a notebook's outputs, running it in `folder`. An error or anything on stderr is a failure."""
    # The user's own kernels, IPython profile and settings must not shape the outputs.
    inherited = {k: v for k, v in os.environ.items() if k not in PERSONAL_SETTINGS}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        manager = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        if os.name == "posix":  # kernels that start together can race for a TCP port
            manager.transport, manager.ip = "ipc", str(Path(scratch, "k"))
        client = NotebookClient(
            notebook,
            km=manager,
            timeout=SECONDS_PER_CELL,
            startup_timeout=180,
            record_timing=False,
            coalesce_streams=True,
            store_widget_state=False,
        )
        variables = {**inherited, **KERNEL_SETTINGS, "IPYTHONDIR": scratch, **(env or {})}
        try:
            client.execute(cwd=str(folder), env=variables, cleanup_kc=True)
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            raise CourseError(re.sub(r"\x1b\[[0-9;]*m", "", str(error)).strip()) from error
    for cell in code_cells(notebook):
        for output in cell.outputs:
            if output.get("name") == "stderr":
                raise CourseError(
                    f"This cell wrote to stderr:\n\n{cell.source}\n\nIt wrote:\n\n{output.text}"
                )


def for_each(work: Callable[[Path], None], paths: Sequence[Path], jobs: int | None = None) -> None:
    """Do `work` on each notebook in parallel, showing progress, then report every failure together."""
    if not paths:
        return
    # On a new machine the first import builds a font cache and says so on stderr: do it outside the kernels.
    importlib.import_module("matplotlib.font_manager")
    failures = []
    for count, (path, seconds, error) in enumerate(_outcomes(work, paths, jobs), start=1):
        name = f"{path.parent.name}/{path.name}"
        print(f"  [{count}/{len(paths)}] {name}  {'FAILED' if error else f'{seconds:.0f} s'}", flush=True)
        if error:
            failures.append(f"{name} failed. {error}")
    if failures:
        raise CourseError("\n\n".join(failures))


def _outcomes(
    work: Callable[[Path], None], paths: Sequence[Path], jobs: int | None
) -> Iterator[tuple[Path, float, CourseError | None]]:
    def attempt(path: Path) -> tuple[Path, float, CourseError | None]:
        start = perf_counter()
        try:
            work(path)
        except CourseError as error:
            return path, perf_counter() - start, error
        return path, perf_counter() - start, None

    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    pool = ThreadPoolExecutor(jobs or min(cores, 8))
    try:
        for future in as_completed([pool.submit(attempt, path) for path in paths]):
            yield future.result()
    finally:
        pool.shutdown(cancel_futures=True)
