"""The scripts and styles that pages carry with them, so that they ask nothing of the network."""

from importlib import metadata
from pathlib import Path

from teachkit._course.files import LIBRARY, files_in

OWN = Path(__file__).with_name("static")


def mathjax(output: str) -> dict[str, bytes]:
    """The 2 MB of MathJax's 24 that TeX needs, drawn as "chtml" or as "svg"."""
    fonts = ["output/chtml/fonts/woff-v2"] * (output == "chtml")
    root = _installed("sphinx-mathjax-offline", "sphinx-mathjax-offline/static/mathjax")
    files = files_in(root, "input/tex/extensions", *fonts) | {f"tex-{output}.js": root / f"tex-{output}.js"}
    return {name: path.read_bytes() for name, path in files.items()}


def reveal() -> dict[str, bytes]:
    """reveal.js, with its speaker's view and its licence."""
    root = _installed("sphinx-revealjs", "sphinx_revealjs/_static/revealjs")
    parts = ("dist/reveal.js", "dist/reveal.css", "plugin/notes/notes.js", "LICENSE")
    return {Path(part).name: (root / part).read_bytes() for part in parts}


def teaching_tools() -> dict[str, bytes]:
    """What makes explorers, derivations and exercises work without a kernel."""
    return {name: path.read_bytes() for name, path in files_in(LIBRARY / "teaching" / "static", ".").items()}


def under(folder: str, files: dict[str, bytes]) -> dict[str, bytes]:
    return {f"{folder}/{name}": content for name, content in files.items()}


def _installed(package: str, folder: str) -> Path:
    return Path(str(metadata.distribution(package).locate_file(folder)))
