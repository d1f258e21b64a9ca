import base64
import io

import numpy as np
import pytest
from nbformat import v4
from PIL import Image, PngImagePlugin

from teachkit._course.files import CourseError
from teachkit._course.kernel import read_notebook
from teachkit._course.palette import palette_png
from teachkit._course.tidy import WIDGET_VIEW, stored_text, tidy
from tools.notebook import from_draft, to_draft


def test_a_draft_goes_there_and_back_unchanged(tmp_path):
    draft, back, path = tmp_path / "a.py", tmp_path / "b.py", tmp_path / "notebooks/01_a.ipynb"
    draft.write_text("# %% [markdown]\n# # Título $\\beta$\n\n# %%\nprint( 6*7 )\n", encoding="utf-8")
    from_draft(draft, path)
    cell = read_notebook(path).cells[1]
    assert (cell.source, cell.outputs[0].text) == ("print(6 * 7)", "42\n")
    first = path.read_bytes()
    to_draft(path, back, force=False)
    from_draft(back, path)
    assert path.read_bytes() == first

    back.write_text("# %%\n1 / 0\n")
    with pytest.raises(CourseError, match="--force"):
        to_draft(path, back, force=False)
    with pytest.raises(CourseError, match="ZeroDivisionError"):
        from_draft(back, path)
    assert path.read_bytes() == first


def test_tidying_strips_widgets_and_folds_exercises():
    bar = v4.new_output("display_data", {WIDGET_VIEW: {}, "text/plain": "0%"})
    explorer = v4.new_output("display_data", {WIDGET_VIEW: {}, "text/html": "still"})
    cells = [v4.new_code_cell("tk.Exercise()", outputs=[bar, explorer]), *map(v4.new_code_cell, "xx")]
    notebook = v4.new_notebook(cells=cells, metadata={"widgets": {}})
    tidy(notebook)
    assert "widgets" not in notebook.metadata
    assert [output.data for output in notebook.cells[0].outputs] == [{"text/html": "still"}]
    assert notebook.cells[0].metadata == {"tags": ["hide-input"], "jupyter": {"source_hidden": True}}
    assert notebook.cells[1].metadata == {}
    assert len({cell.id for cell in notebook.cells}) == 3


def test_a_notebook_over_the_limit_is_refused():
    cell = v4.new_code_cell("x", outputs=[v4.new_output("stream", text="x" * 400_000)])
    with pytest.raises(CourseError, match="limit is 400 kB"):
        stored_text(v4.new_notebook(cells=[cell]))


def test_a_palette_keeps_white_a_pale_band_a_thin_line_and_the_description():
    pixels = np.full((100, 200, 3), 255, dtype=np.uint8)
    pixels[20:50], pixels[60] = (246, 249, 252), (213, 94, 0)
    pixels[99] = np.random.default_rng(1).integers(256, size=(200, 3))
    notes, buffer = PngImagePlugin.PngInfo(), io.BytesIO()
    notes.add_text("Description", "A band")
    Image.fromarray(pixels).save(buffer, "PNG", pnginfo=notes)
    small = Image.open(io.BytesIO(base64.b64decode(palette_png(base64.b64encode(buffer.getvalue()), 16))))
    assert (small.mode, small.text) == ("P", {"Description": "A band"})
    np.testing.assert_array_equal(np.array(small.convert("RGB"))[:99], pixels[:99])
