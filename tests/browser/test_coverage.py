"""The Coverage page."""

import re

from playwright.sync_api import expect

from tests.browser.steps import first_map, press, see, see_plan, slide


def test_a_shorter_reach_opens_centres_and_the_curve_is_drawn(page, dashboard_url):
    page.goto(f"{dashboard_url}/coverage?sample=cukurova-77")
    see_plan(page)
    frame = first_map(page)
    expect(frame.locator(".legend")).to_contain_text("Distribution centre")
    before = frame.locator(".site-bank").count()

    slide(page, "Longest emergency distance", 0.12)
    see(page, re.compile(r"Opened \d+ distribution centre"))
    expect(frame.locator(".site-bank").nth(before)).to_be_attached()

    press(page, "Draw the trade-off")
    expect(page.locator(".st-key-reach-chart .scatterlayer .trace")).to_have_count(3)
