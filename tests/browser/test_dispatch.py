"""The Dispatch page, on a small day with an urgent order that cannot be met."""

from playwright.sync_api import expect

from tests.browser.steps import click, download, first_map, follow, pick, see, see_plan, upload
from tests.dashboard.files import SHIFT


def test_from_files_to_the_manifest_and_the_pickup_list(page, dashboard_url, tmp_path):
    page.goto(f"{dashboard_url}/data")
    upload(page, **SHIFT)
    see(page, "Loaded 2 hospitals")
    follow(page, "What leaves in this shift?")
    see_plan(page)
    expect(page.locator(".st-key-headline")).to_contain_text("A gets 1 of 3 urgent units of PLT")
    frame = first_map(page)
    expect(frame.locator(".site-short .stop-number")).to_have_text("2")
    expect(frame.locator(".site-unserved")).to_have_count(1)
    assert "IRRADIATE" in download(page, "Driver's manifest", tmp_path).read_text(encoding="utf-8")

    click(page.get_by_test_id("stSidebar").get_by_text("Pick-ups").first)
    expect(frame.locator("path.route-collect")).to_have_count(1)
    assert "own duty" in download(page, "Pick-up list", tmp_path).read_text(encoding="utf-8")

    pick(page, "Shift 2, from 11:30")
    expect(frame.locator(".site-served .stop-number")).to_have_text("1")
