"""Chromium and a local web server, for the screenshot script and the browser tests."""

import shutil
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from playwright.sync_api import Browser, Page, ViewportSize, sync_playwright

DESKTOP: ViewportSize = {"width": 1280, "height": 900}
PHONE: ViewportSize = {"width": 375, "height": 740}
STAY_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--disable-quic",
]


class QuietHandler(SimpleHTTPRequestHandler):
    def handle(self) -> None:
        with suppress(ConnectionError):  # a page may close in the middle of a download
            super().handle()

    def log_message(self, format: str, *args: object) -> None:
        """Log nothing."""


@contextmanager
def served(folder: Path) -> Iterator[str]:
    """Serve a folder on the loopback address. The URL has no slash at its end."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=str(folder))) as server:
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


@contextmanager
def chromium() -> Iterator[Browser]:
    """The system's Chromium if it is on PATH, or else Playwright's own."""
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=STAY_OFFLINE)
        yield browser
        browser.close()


def watch_for_faults(page: Page, origin: str) -> list[str]:
    """A list that fills with console errors and with requests outside `origin`, which are also blocked."""
    faults: list[str] = []

    def is_outside(url: str) -> bool:
        return url.startswith("http") and not url.startswith(f"{origin}/")

    page.route(is_outside, lambda route: route.abort())
    page.on("request", lambda r: faults.append(f"outside request: {r.url}") if is_outside(r.url) else None)
    page.on("pageerror", lambda error: faults.append(f"script error: {error}"))
    page.on(
        "console", lambda m: faults.append(f"{m.text} {m.location['url']}") if m.type == "error" else None
    )
    return faults


def open_page(page: Page, url: str) -> None:
    """Open a page of the book, and wait until its mathematics is typeset."""
    page.goto(url)
    page.wait_for_function("window.MathJax?.startup?.promise !== undefined")
    page.evaluate("MathJax.startup.promise.then(() => document.fonts.ready).then(() => null)")
