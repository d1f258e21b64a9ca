"""The teaching tools in JupyterLab, with a live kernel."""

import json
import os
import secrets
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

from tests.browser.tools_example import write_notebook
from tools.browsing import watch_for_faults

PATIENCE = 90_000  # milliseconds, for a kernel that starts on a busy machine
SETTINGS = {
    "@jupyterlab/notebook-extension/tracker": {"windowingMode": "none"},
    "@jupyterlab/apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}


@pytest.fixture(scope="module")
def lab_url(tmp_path_factory):
    folder, token = tmp_path_factory.mktemp("lab"), secrets.token_hex()
    write_notebook(folder / "work" / "tools.ipynb", "variance.check(variance.problem.answer)")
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
            yield f"http://127.0.0.1:{json.loads(record.read_text())['port']}/lab/tree/tools.ipynb?token={token}"
        finally:
            server.terminate()


@pytest.fixture(scope="module")
def lab(browser, lab_url):
    page = browser.new_page(viewport={"width": 1280, "height": 1000})
    page.set_default_timeout(PATIENCE)
    watch_for_faults(page, lab_url.partition("/lab")[0])
    page.goto(lab_url)
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => null)")
    expect(page.locator(".tk-feedback")).to_have_count(2, timeout=PATIENCE)
    yield page
    page.close()


def test_every_control_redraws_by_keyboard(lab):
    explorer = lab.locator(".tk-explorer")
    explorer.scroll_into_view_if_needed()
    picture = explorer.locator(".tk-panels img").first
    buttons = [(explorer.get_by_role("button", name=name), "Enter") for name in ("fat-tailed", "New sample")]
    for control, key in [(explorer.get_by_role("slider"), "ArrowRight"), *buttons]:
        before = picture.get_attribute("src")
        control.press(key)
        expect(picture).not_to_have_attribute("src", before, timeout=PATIENCE)
    expect(explorer.locator(".widget-readout")).to_have_text("0.55")


def test_a_derivation_is_typeset_and_opens_one_step_at_a_time(lab):
    card = lab.locator(".tk-derivation").first
    card.scroll_into_view_if_needed()
    lines = card.locator(".tk-maths mjx-container:visible")
    expect(lines).to_have_count(1, timeout=PATIENCE)
    card.locator("summary").first.press("Enter")
    expect(lines).to_have_count(2)


def test_an_exercise_gives_its_hint_and_feedback(lab):
    card = lab.locator(".tk-exercise").first
    card.get_by_text("Hint").click()
    expect(card.get_by_text("A stationary series")).to_be_visible()
    expect(lab.locator(".tk-feedback")).to_contain_text(["No answer yet", "Correct"])


def test_a_figure_has_its_alternative_text(lab):
    expect(lab.get_by_role("img", name="A jagged line")).to_have_count(1)
