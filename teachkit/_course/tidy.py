"""The form in which a notebook is stored: small, and the same on every run."""

from collections import Counter

import nbformat
from nbformat import NotebookNode

from teachkit._course.files import CourseError, digest
from teachkit._course.kernel import code_cells
from teachkit._course.palette import palette_png

MAX_BYTES = 400_000
WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
# Their source gives away the answer, the next step, or what the reader was asked to predict.
SPOILERS = ("tk.Exercise(", "tk.Derivation(", "tk.explore(")
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
RUN_METADATA = (
    "execution",
    "collapsed",
    "scrolled",
    "trusted",
    "lines_to_next_cell",
    "ExecuteTime",
    "vscode",
)


def lasting_outputs(outputs: list[NotebookNode]) -> list[NotebookNode]:
    """The outputs without their widget views. A bare widget, such as a progress bar, goes altogether."""
    kept = []
    for output in outputs:
        data = output.get("data")
        if data is not None and WIDGET_VIEW in data:
            del data[WIDGET_VIEW]
            if set(data) <= {"text/plain"}:
                continue
        if data != {}:
            kept.append(output)
    return kept


def tidy(notebook: NotebookNode) -> None:
    """Drop what belongs to one run or one machine, name cells by their content, and fold the spoilers."""
    notebook.metadata = nbformat.from_dict(METADATA)
    notebook.nbformat_minor = 5
    notebook.cells = [cell for cell in notebook.cells if cell.source.strip()]
    seen: Counter[str] = Counter()
    for cell in notebook.cells:
        seen[cell.source] += 1
        cell.id = digest(f"{seen[cell.source]} {cell.source}")[:12]
        for key in RUN_METADATA:
            cell.metadata.pop(key, None)
    for count, cell in enumerate(code_cells(notebook), start=1):
        cell.execution_count = count
        cell.outputs = lasting_outputs(cell.outputs)
        for output in cell.outputs:
            if "execution_count" in output:
                output.execution_count = count
        tags = cell.metadata.get("tags", [])
        if any(name in cell.source for name in SPOILERS) or "hide-input" in tags:
            cell.metadata["tags"] = sorted({*tags, "hide-input"})
            cell.metadata.setdefault("jupyter", {})["source_hidden"] = True


def stored_text(notebook: NotebookNode) -> str:
    """The tidied notebook as JSON, with as many colours in its pictures as the size limit allows."""
    tidy(notebook)
    bundles = [output.get("data", {}) for cell in code_cells(notebook) for output in cell.outputs]
    pictures = [(bundle, bundle["image/png"]) for bundle in bundles if "image/png" in bundle]
    for colours in (64, 32, 16):
        for bundle, original in pictures:
            bundle["image/png"] = palette_png(original, colours)
        text = nbformat.writes(notebook) + "\n"
        if len(text.encode()) < MAX_BYTES:
            return text
    raise CourseError(
        f"It would take {len(text.encode()) // 1000} kB, and the limit is {MAX_BYTES // 1000} kB. "
        f"Its {len(pictures)} pictures take {[len(b['image/png']) // 1000 for b, _ in pictures]} kB: "
        "draw fewer or smaller ones, or print less."
    )
