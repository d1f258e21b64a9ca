"""Printed chapters, read back from the PDF."""

import subprocess
import sys

import pypdf

from teachkit._course.files import course_root


def printed(tmp_path, *words):
    subprocess.run([sys.executable, "-m", "teachkit", "pdf", *words, "--output", tmp_path], check=True)
    (file,) = (tmp_path / "_build/pdf").iterdir()
    return pypdf.PdfReader(file)


def words_of(reader):
    return " ".join(" ".join(page.extract_text() for page in reader.pages).split())


def test_a_chapter_has_its_mathematics_pictures_and_steps(tmp_path):
    reader = printed(tmp_path, "16")
    text = words_of(reader)
    assert "Problem set 16" in text and "Worked solution" not in text
    assert "Free it by stacking columns" in text  # a derivation's second step
    assert r"\Phi" not in text and "Φ" in text
    stored = (course_root() / "notebooks/16_vector_autoregressions.ipynb").read_text(encoding="utf-8")
    assert sum(len(page.images) for page in reader.pages) == stored.count('"image/png": "')


def test_solutions_on_request(tmp_path):
    assert "Worked solution" in words_of(printed(tmp_path, "16", "--solutions"))


def test_the_whole_book_has_every_chapter_in_its_outline(tmp_path):
    titles = [entry.title for entry in printed(tmp_path).outline if not isinstance(entry, list)]
    chapters = len(list((course_root() / "notebooks").glob("*.ipynb")))
    assert sum(title.startswith("Problem set") for title in titles) == chapters
    assert "1. " in titles[2] and "Glossary" in titles
