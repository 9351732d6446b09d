"""The main job in a real browser, with every outside request blocked."""

import json
import re

from playwright.sync_api import expect

from engine import sample_case
from tests.browser.driver import await_plan, headline, offline_context
from tests.browser.steps import button, click, download, first_map, follow, pick, press, see, see_plan, slide, upload
from tests.dashboard.files import AWKWARD_NAME, DEMAND, HOSPITALS


def expect_routes_on_a_coastline(frame):
    expect(frame.locator(".site")).to_have_count(9)
    for drawn in ("path.land", "path.route"):
        expect(frame.locator(drawn).first).to_have_attribute("d", re.compile(r"M.+L.+"))


def test_from_two_files_to_a_saved_map(browser, page, dashboard_url, tmp_path):
    page.goto(f"{dashboard_url}/data")
    upload(page, hospitals=HOSPITALS, demand=DEMAND)
    see(page, "Loaded 8 hospitals")
    follow(page, "Where should the banks be?")
    see_plan(page)
    first = headline(page)

    slide(page, "Holding cost", 0.9)
    see(page, "The cost rose")
    assert headline(page) != first
    frame = first_map(page)
    expect_routes_on_a_coastline(frame)
    plan = json.loads(download(page, "JSON", tmp_path).read_text(encoding="utf-8"))
    assert plan["settings"]["holding_cost"] > 10

    # Panning, downloading and changing page neither solve again nor lose anything.
    frame.locator(".leaflet-container").drag_to(frame.locator(".leaflet-control-scale"))
    saved = download(page, "Map", tmp_path)
    click(page.get_by_role("link", name="Which hospitals?"))
    see(page, "Loaded 8 hospitals")
    click(page.get_by_test_id("stSidebarNav").get_by_role("link", name="Where should the banks be?"))
    see_plan(page)
    assert json.loads(download(page, "JSON", tmp_path).read_text(encoding="utf-8")) == plan
    expect_routes_on_a_coastline(frame)

    asked_by_file = []
    with offline_context(browser, asked_by_file) as context:
        opened = context.new_page()
        opened.goto(saved.as_uri())
        expect_routes_on_a_coastline(opened)
    assert asked_by_file == []


def test_a_planners_text_is_shown_as_typed(page, dashboard_url):
    page.goto(f"{dashboard_url}/data")
    upload(page, hospitals=HOSPITALS.replace(b"\n", f",{AWKWARD_NAME}\n".encode(), 1))
    see(page, "Loaded 8 hospitals")
    pick(page, "Files and columns")
    account = page.get_by_test_id("stExpander").locator("p", has_text="Not used:")
    expect(account).to_be_visible()
    assert AWKWARD_NAME in account.inner_text().replace("\N{WORD JOINER}", "")
    expect(account.locator("img, a, .katex")).to_have_count(0)


def test_stop_keeps_a_plan(page, dashboard_url):
    page.goto(f"{dashboard_url}/?sample=istanbul-working")
    see_plan(page)
    press(page, "Improve further")
    see(page, "Best so far")
    press(page, "Stop")
    see(page, "the best plan found so far")


def test_the_map_follows_a_change_of_theme(page, dashboard_url):
    page.goto(f"{dashboard_url}/data")
    drawn = first_map(page).locator(".leaflet-container")
    expect(drawn).not_to_have_class(re.compile("dark"))
    page.emulate_media(color_scheme="dark")
    expect(drawn).to_have_class(re.compile("dark"))


def test_controls_whose_scripts_load_late_keep_the_cases_values(page, dashboard_url, tmp_path):
    """A control that first appears after a redraw must not report its own blank as the planner's choice."""
    held = []
    page.route(re.compile(r"/static/js/(NumberInput|Checkbox|Slider)\."), lambda route: held.append(route))
    page.goto(f"{dashboard_url}/?sample=istanbul-working")
    await_plan(page)
    # The shared steps would wait for the scripts that are held back.
    for name in ("Improve further", "Stop"):
        button(page, name).dispatch_event("click")
    await_plan(page)
    assert held
    for route in held:
        route.continue_()
    pick(page, "Limits")
    expect(page.get_by_role("spinbutton", name="Truck capacity")).to_have_value("3000")
    slide(page, "Holding cost", 0.9)
    see(page, "The cost rose")
    settings = json.loads(download(page, "JSON", tmp_path).read_text(encoding="utf-8"))["settings"]
    given = sample_case("istanbul-working").settings
    assert [name for name, value in given.items() if settings[name] != value] == ["holding_cost"]
