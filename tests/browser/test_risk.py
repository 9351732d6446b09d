"""The Risk page, on the Istanbul sample."""

from playwright.sync_api import expect

from tests.browser.driver import PATIENCE_MS


def test_the_answer_an_outage_on_the_map_and_a_shorter_life(page, dashboard_url):
    page.goto(f"{dashboard_url}/risk")
    expect(page.get_by_text("the promised 97% service level")).to_be_visible(timeout=PATIENCE_MS)
    expect(page.locator("iframe").first.content_frame.locator(".site-lost")).to_have_count(1)

    life = page.get_by_role("spinbutton", name="Shelf life on arrival")
    life.fill("10")
    life.press("Enter")
    expect(page.get_by_text("Out of date.")).to_be_visible()
    page.get_by_role("button", name="Simulate again").click()
    expect(page.get_by_text("a shelf life of 10 days on arrival")).to_be_visible()
