"""The Week page, on a small dated case."""

from playwright.sync_api import expect

from tests.browser.driver import await_plan
from tests.browser.test_network import download, upload
from tests.dashboard.files import WEEK


def test_from_files_to_the_loading_list_of_each_strategy(page, dashboard_url, tmp_path):
    page.goto(f"{dashboard_url}/data")
    upload(page, **WEEK)
    expect(page.get_by_text("Loaded 2 hospitals")).to_be_visible()
    page.get_by_test_id("stPageLink").filter(has_text="What ships this week?").click()
    await_plan(page)
    frame = page.locator("iframe").first.content_frame
    expect(frame.locator("path.route-pickups")).to_have_count(1)
    assert "B (pick-up)" in download(page, "Loading list", tmp_path).read_text(encoding="utf-8")

    page.get_by_role("button", name="Choose", exact=True).click()
    expect(page.locator(".st-key-headline")).to_contain_text("5 urgent units go short")
    expect(frame.locator(".site-short")).to_have_count(1)
    printed = download(page, "Loading list", tmp_path).read_text(encoding="utf-8")
    assert "Truck 1 to A · Thu 13 Mar 2025" in printed and "(pick-up)" not in printed

    page.get_by_text("Fri 14 Mar", exact=True).first.click()
    expect(frame.locator(".site-idle")).to_have_count(2)
