"""The What-if page, on the Istanbul sample."""

from playwright.sync_api import expect

from tests.browser.steps import click, first_map, press, see


def test_a_scenario_is_compared_and_mapped(page, dashboard_url):
    page.goto(f"{dashboard_url}/whatif?sample=istanbul-working")
    see(page, "Test the estimates")
    click(page.get_by_text("Compare scenarios"))
    press(page, "Add", exact=True)
    see(page, "2 plans")
    press(page, "Compare the scenarios")
    see(page, "for “Growth”")
    expect(page.locator(".js-plotly-plot")).to_contain_text("Daily van driving")
    expect(first_map(page).locator(".legend")).to_contain_text("Colour shows what changes")
