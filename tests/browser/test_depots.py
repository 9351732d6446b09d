"""The Depots page, on its planar sample."""

import re

from playwright.sync_api import expect

from tests.browser.driver import headline
from tests.browser.steps import first_map, press, see, see_plan, slide

# On every frame. From the status line, since a headline may grow by a line.
NOTE_DISTANCES = """() => {
    window.distances = new Set();
    const top = css => document.querySelector(css).getBoundingClientRect().top;
    (function note() {
        distances.add(Math.round(top('[data-testid="stMain"] [data-testid="stExpander"]') - top(".st-key-status")));
        requestAnimationFrame(note);
    })();
}"""


def test_a_grid_a_slider_and_the_two_designs(page, dashboard_url, blocked):
    page.goto(f"{dashboard_url}/depots?sample=reorder-100x10")
    see_plan(page)
    frame = first_map(page)
    expect(frame.locator(".site-served")).to_have_count(100)
    expect(frame.locator(".legend")).to_contain_text("Colour shows the serving depot")

    before = headline(page)
    slide(page, "Fixed cost of a depot", 0.9)
    see(page, re.compile("The cost rose"))
    assert headline(page) != before

    press(page, "Compare the two designs")
    see(page, re.compile("esigning with stock in mind saves"))
    expect(page.locator("iframe").last.content_frame.locator(".site-served")).to_have_count(100)
    assert not blocked, "A plain grid asks for no street tiles."


def test_nothing_under_the_map_moves_while_a_new_plan_is_drawn(page, dashboard_url):
    """A button that moves between aim and click loses the click."""
    page.goto(f"{dashboard_url}/depots?sample=reorder-100x10")
    see_plan(page)
    expect(first_map(page).locator(".site-bank")).not_to_have_count(0)
    page.evaluate(NOTE_DISTANCES)
    slide(page, "Fixed cost of a depot", 0.9)
    see(page, "The cost rose")
    expect(first_map(page).locator(".site-bank")).not_to_have_count(0)
    assert len(page.evaluate("[...distances]")) == 1
