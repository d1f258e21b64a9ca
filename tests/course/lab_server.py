"""Run `teachkit lab` for a test, apart from the user's own Jupyter settings."""

import json
import os
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager


@contextmanager
def running_lab(teachkit, home):
    """Serve `home`/work with the command `teachkit`, and give the server's `url` and `token`."""
    runtime = home / "runtime"
    shutil.rmtree(runtime, ignore_errors=True)
    private = {f"JUPYTER_{kind}_DIR": str(home / kind.lower()) for kind in ("RUNTIME", "DATA", "CONFIG")}
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}"]
    command = [*teachkit, "lab", "work", "--", *options, "--LabApp.extension_manager=readonly"]
    with subprocess.Popen(command, cwd=home, env={**os.environ, **private}) as process:
        try:
            deadline = time.monotonic() + 180
            while not ((server := _announced(runtime)) and _listens(server["port"])):
                assert process.poll() is None and time.monotonic() < deadline
                time.sleep(0.2)
            yield server
        finally:
            process.terminate()


def _announced(runtime):
    if list(runtime.glob("jpserver-*-open.html")):  # written after the JSON
        return json.loads(next(runtime.glob("jpserver-*.json")).read_text())
    return None


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
