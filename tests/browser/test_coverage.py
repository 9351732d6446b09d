"""The Coverage page."""

import re

from playwright.sync_api import expect

from tests.browser.driver import await_plan, move_slider


def test_a_shorter_reach_opens_centres_and_the_curve_is_drawn(page, dashboard_url):
    page.goto(f"{dashboard_url}/coverage")
    await_plan(page)
    frame = page.locator("iframe").first.content_frame
    expect(frame.locator(".legend")).to_contain_text("Distribution centre")
    before = frame.locator(".site-bank").count()

    move_slider(page, "Longest emergency distance", 0.12)
    expect(page.get_by_text(re.compile(r"Opened \d+ distribution centre"))).to_be_visible()
    expect(frame.locator(".site-bank").nth(before)).to_be_attached()

    page.get_by_role("button", name="Draw the trade-off").click()
    expect(page.locator(".st-key-reach-chart .scatterlayer .trace")).to_have_count(3, timeout=90_000)
