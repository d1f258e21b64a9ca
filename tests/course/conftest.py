import nbformat
import pytest


@pytest.fixture(scope="session")
def write_notebook():
    """Write a notebook from its prose and its code cells."""

    def write(path, prose, *code):
        cells = [nbformat.v4.new_markdown_cell(prose), *map(nbformat.v4.new_code_cell, code)]
        path.parent.mkdir(parents=True, exist_ok=True)
        nbformat.write(nbformat.v4.new_notebook(cells=cells), path)
        return path

    return write
