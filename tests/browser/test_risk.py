"""The Risk page, and the Network page's check of the service level, on the Istanbul sample."""

from playwright.sync_api import expect

from tests.browser.steps import first_map, pick, press, see, type_in


def test_the_answer_an_outage_on_the_map_and_a_shorter_life(page, dashboard_url):
    page.goto(f"{dashboard_url}/risk?sample=istanbul-working")
    expect(first_map(page).locator(".site-lost")).to_have_count(1)

    pick(page, "More of the simulation")
    type_in(page, "spinbutton", "Years to simulate", "5")
    type_in(page, "spinbutton", "Shelf life on arrival", "10")
    see(page, "Out of date.")
    press(page, "Simulate again")
    see(page, "a shelf life of 10 days on arrival")
    see(page, "the promised 97% service level")


def test_the_network_page_says_what_closes_the_gap(page, dashboard_url):
    page.goto(f"{dashboard_url}/?sample=istanbul-working")
    see(page, "In simulation the plan misses its service level")
    pick(page, "Where to add stock")
    see(page, "simulated years")
