"""The Week page, on a small dated case."""

from playwright.sync_api import expect

from tests.browser.steps import download, first_map, follow, pick, press, see, see_plan, upload
from tests.dashboard.files import WEEK


def test_from_files_to_the_loading_list_of_each_strategy(page, dashboard_url, tmp_path):
    page.goto(f"{dashboard_url}/data")
    upload(page, **WEEK)
    see(page, "Loaded 2 hospitals")
    follow(page, "What ships this week?")
    see_plan(page)
    frame = first_map(page)
    expect(frame.locator("path.route-pickups")).to_have_count(1)
    assert "B (pick-up)" in download(page, "Loading list", tmp_path).read_text(encoding="utf-8")

    press(page, "Choose", exact=True)
    expect(page.locator(".st-key-headline")).to_contain_text("5 urgent units go short")
    expect(frame.locator(".site-short")).to_have_count(1)
    printed = download(page, "Loading list", tmp_path).read_text(encoding="utf-8")
    assert "Truck 1 to A · Thu 13 Mar 2025" in printed and "(pick-up)" not in printed

    pick(page, "Fri 14 Mar")
    expect(frame.locator(".site-idle")).to_have_count(2)
