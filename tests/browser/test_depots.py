"""The Depots page, on its planar sample."""

import re

from playwright.sync_api import expect

from tests.browser.driver import await_plan, headline, move_slider


def test_a_grid_a_slider_and_the_two_designs(page, dashboard_url, blocked):
    page.goto(f"{dashboard_url}/depots")
    await_plan(page)
    frame = page.locator("iframe").first.content_frame
    expect(frame.locator(".site-served")).to_have_count(100)
    expect(frame.locator(".legend")).to_contain_text("Colour shows the serving depot")

    before = headline(page)
    move_slider(page, "Fixed cost of a depot", 0.9)
    expect(page.get_by_text(re.compile("The cost rose"))).to_be_visible()
    assert headline(page) != before

    page.get_by_role("button", name="Compare the two designs").click()
    expect(page.get_by_text(re.compile("esigning with stock in mind saves"))).to_be_visible()
    expect(page.locator("iframe").last.content_frame.locator(".site-served")).to_have_count(100)
    assert not blocked, "A plain grid asks for no street tiles."
