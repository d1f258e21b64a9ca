"""Open a notebook in a JupyterLab of its own, and run it."""

import json
import os
import secrets
import subprocess
import sys
import time
from contextlib import contextmanager

from tools.browsing import watch_for_faults

PATIENCE = 90_000  # milliseconds, for a kernel that starts on a busy machine
SETTINGS = {
    "@jupyterlab/notebook-extension/tracker": {"windowingMode": "none"},
    "@jupyterlab/apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}


@contextmanager
def running(browser, folder, notebook):
    """The page that shows `folder`/work/`notebook`, with all its cells started."""
    with _server(folder) as (origin, token):
        page = browser.new_page(viewport={"width": 1280, "height": 1000})
        page.set_default_timeout(PATIENCE)
        watch_for_faults(page, origin)
        page.goto(f"{origin}/lab/tree/{notebook}?token={token}")
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
        )
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")
        yield page
        page.close()


@contextmanager
def _server(folder):
    token = secrets.token_hex()
    for name, settings in SETTINGS.items():
        file = folder / "settings" / f"{name}.jupyterlab-settings"
        file.parent.mkdir(parents=True)
        file.write_text(json.dumps(settings))
    places = {f"JUPYTER_{name}_DIR": str(folder / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    places |= {f"JUPYTERLAB_{name.upper()}_DIR": str(folder / name) for name in ("settings", "workspaces")}
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"]
    with subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *options, "--LabApp.extension_manager=readonly"],
        cwd=folder / "work",
        env=os.environ | places | {"JUPYTER_TOKEN": token},
    ) as server:
        try:
            deadline = time.monotonic() + PATIENCE / 1000
            while not list((folder / "RUNTIME").glob("jpserver-*.html")):
                assert server.poll() is None and time.monotonic() < deadline, "JupyterLab did not start"
                time.sleep(0.2)
            (record,) = (folder / "RUNTIME").glob("jpserver-*.json")
            yield f"http://127.0.0.1:{json.loads(record.read_text())['port']}", token
        finally:
            server.terminate()
