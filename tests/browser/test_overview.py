"""From two uploaded files, through all six studies, to the manager's report."""

from playwright.sync_api import expect
from pypdf import PdfReader

from engine.studies.registry import STUDIES
from tests.browser.driver import headline
from tests.browser.steps import click, download, follow, press, see, see_plan, upload
from tests.dashboard.files import DEMAND, HOSPITALS


def test_two_files_are_enough_for_six_answers_and_the_managers_report(page, dashboard_url, tmp_path):
    page.goto(f"{dashboard_url}/data")
    upload(page, hospitals=HOSPITALS, demand=DEMAND)
    see(page, "Loaded 8 hospitals")
    click(page.get_by_role("link", name="Where do we stand?").first)
    press(page, "Answer the rest")
    see(page, "Save the report.")
    expect(page.locator(".st-key-answers").get_by_text("Answered", exact=True)).to_have_count(4)

    first, *rest = (
        " ".join(each.extract_text().split())
        for each in PdfReader(download(page, "Report for the manager", tmp_path)).pages
    )
    assert all(study.menu[1] in first for study in STUDIES.values())
    assert "Left out" not in first
    assert "Trial week, drawn from demand" in first
    assert len(rest) > len(STUDIES)

    follow(page, "What leaves in this shift?")
    see_plan(page)
    assert headline(page).startswith("Trial shift")
    assert headline(page).splitlines()[0] in first
