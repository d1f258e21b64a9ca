"""A notebook made of the examples in the teaching tools' manual."""

import re
from pathlib import Path

import nbformat

MANUAL = Path(__file__).parents[2] / "docs" / "teaching-tools.md"


def write_notebook(path, *more_code):
    examples = re.findall(r"```python\n(.*?)\n```", MANUAL.read_text(encoding="utf-8"), flags=re.S)
    cells = [nbformat.v4.new_markdown_cell("# The tools\n\nOne of each.")]
    cells += [nbformat.v4.new_code_cell(code) for code in [*examples, *more_code]]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)
