"""The upload notebook, used as a student would."""

from playwright.sync_api import expect

import teachkit as tk
from teachkit._course.files import course_root
from teachkit._course.lab import copy_course
from tests.browser.live_notebook import PATIENCE, running

NAME = "<img src=x onerror='window.ran=1'> taux"


def test_upload_settle_the_dates_and_analyse(browser, tmp_path):
    copy_course(course_root(), tmp_path / "work")
    rates = tk.datasets.load("us_rates").gs10.iloc[:120]
    days = [f"{day:02}/{month:02}/2020" for month in range(1, 13) for day in range(1, 11)]
    rows = (f"{day};{rate:.2f}".replace(".", ",") for day, rate in zip(days, rates, strict=True))
    (tmp_path / "export.csv").write_text("\n".join([f"Date;{NAME}", *rows]), encoding="utf-16")

    with running(browser, tmp_path, "book/your_own_data.ipynb") as page:
        form = page.locator(".jp-OutputArea-output .widget-vbox").first
        with page.expect_file_chooser() as chooser:
            form.get_by_role("button", name="Upload a file").click()
        chooser.value.set_files(tmp_path / "export.csv")
        expect(form).to_contain_text("Pass day_first=True", timeout=PATIENCE)

        form.get_by_text("How to read the file", exact=True).click()
        form.get_by_label("Dates").select_option("day first")
        expect(form).to_contain_text("tk.read_table('export.csv', day_first=True)", timeout=PATIENCE)
        form.get_by_role("button", name="Analyse").click()
        expect(form).to_contain_text("The forecast in numbers", timeout=PATIENCE)
        expect(form).to_contain_text("2020-12-11", timeout=PATIENCE)
        expect(form).to_contain_text(f"{NAME} has a unit root")
        assert form.locator(".jp-RenderedImage img").count() == 2
        assert not page.evaluate("window.ran")

        form.get_by_role("link", name="chapter 14").first.click()
        expect(page.locator(".lm-TabBar-tab", has_text="14_unit_root_tests")).to_be_visible(timeout=PATIENCE)
