"""The What-if page, on the Istanbul sample."""

from playwright.sync_api import expect

from tests.browser.driver import PATIENCE_MS


def test_a_scenario_is_compared_and_mapped(page, dashboard_url):
    page.goto(f"{dashboard_url}/whatif")
    page.get_by_role("button", name="Test the estimates").wait_for(timeout=PATIENCE_MS)
    page.get_by_text("Compare scenarios").click()
    page.get_by_role("button", name="Add", exact=True).click()
    expect(page.get_by_text("2 plans")).to_be_visible()
    page.get_by_role("button", name="Compare the scenarios").click()
    expect(page.get_by_text("for “Growth”")).to_be_visible(timeout=PATIENCE_MS)
    expect(page.locator(".js-plotly-plot")).to_contain_text("Daily van driving")
    expect(page.locator("iframe").first.content_frame.locator(".legend")).to_contain_text("Colour shows what changes")
