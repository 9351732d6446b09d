"""The offer of a better plan, in a real browser."""

from playwright.sync_api import expect

from dashboard.state.background_search import SECONDS_VARIABLE
from tests.browser.driver import headline, running_dashboard
from tests.browser.steps import press, see, see_plan

# The first search has time only to construct a plan, which any longer search beats.
HASTY = "from dashboard.state import run; run.FIRST_SECONDS = 1e-6"


def test_a_better_plan_is_offered_without_moving_or_changing_the_page(page):
    with running_dashboard({SECONDS_VARIABLE: "10"}, prelude=HASTY) as url:
        page.goto(f"{url}/?sample=istanbul")
        see_plan(page)
        first = headline(page)
        see(page, "less was found")
        assert headline(page) == first
        room, offer = page.locator("[class*=st-key-map-room]"), page.locator(".st-key-offer")
        place = room.bounding_box()
        offer.evaluate("offer => offer.style.display = 'none'")
        assert room.bounding_box() == place
        offer.evaluate("offer => offer.style.display = ''")
        press(page, "Show it")
        see(page, "The cost fell")
        expect(page.locator(".st-key-headline")).not_to_have_text(first)
