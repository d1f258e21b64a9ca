"""The book's pages in the folder that `teachkit lab` opens."""

import sys

from tests.course.lab_server import running_lab
from tools.browsing import watch_for_faults


def test_lab_opens_on_the_welcome_page_and_its_links_work(page, tmp_path):
    with running_lab([sys.executable, "-m", "teachkit"], tmp_path) as server:
        faults = watch_for_faults(page, server["url"].rstrip("/"))
        page.goto(f"{server['url']}?token={server['token']}")
        page.locator(".jp-MarkdownViewer").get_by_role("link", name="notation page").click(timeout=90_000)
        page.locator(".jp-MarkdownViewer h1:visible", has_text="Notation").wait_for()
    assert not [fault for fault in faults if fault.startswith("outside request")]
