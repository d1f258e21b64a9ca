"""Fixtures for the tests that drive Chromium."""

import os
from contextlib import ExitStack
from pathlib import Path

import pytest

from teachkit._course.book import build_book
from teachkit._course.files import course_root
from tools.browsing import DESKTOP, chromium, served


@pytest.fixture(scope="session")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture
def page(browser):
    context = browser.new_context(viewport=DESKTOP)
    yield context.new_page()
    context.close()


@pytest.fixture(scope="session")
def serve():
    """`serve(folder)` gives the folder's URL on the loopback address, with no slash at its end."""
    with ExitStack() as servers:
        yield lambda folder: servers.enter_context(served(folder))


@pytest.fixture(scope="session")
def book_folder():
    """The built book: the folder that TEACHKIT_BOOK_HTML names, or else _build/html, brought up to date."""
    if named := os.environ.get("TEACHKIT_BOOK_HTML"):
        return Path(named).resolve()
    return build_book(course_root(), course_root()).parent


@pytest.fixture(scope="session")
def book_url(serve, book_folder):
    return serve(book_folder)
