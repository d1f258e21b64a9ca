"""The generated pages, and the written ones that name the library."""

import doctest
import re

import numpy as np
import pandas as pd
import pytest

import teachkit as tk
from teachkit._course.files import course_root
from teachkit._course.reference import generated_pages, public_objects

PAGES = {name: content.decode() for name, content in generated_pages(course_root()).items()}


def test_every_public_name_has_an_example():
    assert [name for name, (_, thing) in public_objects().items() if ">>>" not in thing.__doc__] == []


@pytest.mark.filterwarnings("ignore::teachkit.EstimationWarning")
def test_the_examples_run_as_the_page_prints_them():
    runner, failed = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS), []
    entries = re.findall(r"(?ms)^### `(.*?)`.*?```pycon\n(.*?)```", PAGES["book/library.md"])
    for name, text in entries:
        example = doctest.DocTestParser().get_doctest(text, {"tk": tk, "np": np, "pd": pd}, name, None, 0)
        failed += [name] * bool(runner.run(example).failed)
    assert len(entries) == len(public_objects()) and failed == []


def test_every_data_set_is_credited():
    assert re.findall(r"(?m)^## `(.*)`", PAGES["book/data.md"]) == tk.datasets.names()


def test_the_index_leads_to_the_chapter_that_defines_a_term():
    assert re.search(
        r"- cointegrating vectors?: .*\*\*\[19\]\(../notebooks/19_johansen", PAGES["book/subject_index.md"]
    )


def test_which_test_when_names_only_what_exists():
    page = (course_root() / "book/which_test_when.md").read_text(encoding="utf-8")
    assert set(re.findall(r"`(\w+)`", page)) - set(tk.__all__) == set()
