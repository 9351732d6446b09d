"""The main job in a real browser, with every outside request blocked."""

import json
import re

from playwright.sync_api import expect

from engine import sample_case
from tests.browser.driver import await_plan, headline, move_slider, offline_context
from tests.dashboard.files import AWKWARD_NAME, DEMAND, HOSPITALS


def upload(page, **tables):
    files = [{"name": f"{name}.csv", "mimeType": "text/csv", "buffer": data} for name, data in tables.items()]
    page.locator("input[type=file]").set_input_files(files)


def download(page, label, folder):
    with page.expect_download() as started:
        page.get_by_test_id("stDownloadButton").filter(has=page.get_by_text(label, exact=True)).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def expect_routes_on_a_coastline(frame):
    expect(frame.locator(".site")).to_have_count(9)
    for drawn in ("path.land", "path.route"):
        expect(frame.locator(drawn).first).to_have_attribute("d", re.compile(r"M.+L.+"))


def test_from_two_files_to_a_saved_map(browser, page, dashboard_url, tmp_path):
    page.goto(f"{dashboard_url}/data")
    upload(page, hospitals=HOSPITALS, demand=DEMAND)
    expect(page.get_by_text("Loaded 8 hospitals")).to_be_visible()
    page.get_by_test_id("stPageLink").filter(has_text="Where should the banks be?").click()
    await_plan(page)
    first = headline(page)

    move_slider(page, "Holding cost", 0.9)
    expect(page.get_by_text("The cost rose")).to_be_visible()
    assert headline(page) != first
    frame = page.locator("iframe").first.content_frame
    expect_routes_on_a_coastline(frame)
    plan = json.loads(download(page, "JSON", tmp_path).read_text(encoding="utf-8"))
    assert plan["settings"]["holding_cost"] > 10

    # Panning, downloading and changing page neither solve again nor lose anything.
    frame.locator(".leaflet-container").drag_to(frame.locator(".leaflet-control-scale"))
    saved = download(page, "Map", tmp_path)
    page.get_by_role("link", name="Which hospitals?").click()
    expect(page.get_by_text("Loaded 8 hospitals")).to_be_visible()
    page.get_by_test_id("stSidebarNav").get_by_role("link", name="Where should the banks be?").click()
    await_plan(page)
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
    expect(page.get_by_text("Loaded 8 hospitals")).to_be_visible()
    page.get_by_text("Files and columns", exact=True).click()
    account = page.get_by_test_id("stExpander").locator("p", has_text="Not used:")
    expect(account).to_be_visible()
    assert AWKWARD_NAME in account.inner_text().replace("\N{WORD JOINER}", "")
    expect(account.locator("img, a, .katex")).to_have_count(0)


def test_stop_keeps_a_plan(page, dashboard_url):
    page.goto(dashboard_url)
    await_plan(page)
    page.get_by_role("button", name="Improve further").click()
    expect(page.get_by_text("Best so far")).to_be_visible()
    page.locator(".st-key-stop").get_by_role("button").click()
    expect(page.get_by_text("the best plan found so far")).to_be_visible()


def test_the_map_follows_a_change_of_theme(page, dashboard_url):
    page.goto(f"{dashboard_url}/data")
    drawn = page.frame_locator("iframe").locator(".leaflet-container")
    expect(drawn).not_to_have_class(re.compile("dark"))
    page.emulate_media(color_scheme="dark")
    expect(drawn).to_have_class(re.compile("dark"))


def test_controls_whose_scripts_load_late_keep_the_cases_values(page, dashboard_url, tmp_path):
    """A control that first appears after a redraw must not report its own blank as the planner's choice."""
    held = []
    page.route(re.compile(r"/static/js/(NumberInput|Checkbox|Slider)\."), lambda route: held.append(route))
    page.goto(dashboard_url)
    await_plan(page)
    page.get_by_role("button", name="Improve further").click()
    page.locator(".st-key-stop").get_by_role("button").click()
    await_plan(page)
    assert held
    for route in held:
        route.continue_()
    page.get_by_text("Limits", exact=True).click()
    expect(page.get_by_role("spinbutton", name="Truck capacity")).to_have_value("6000")
    move_slider(page, "Holding cost", 0.9)
    expect(page.get_by_text("The cost rose")).to_be_visible()
    settings = json.loads(download(page, "JSON", tmp_path).read_text(encoding="utf-8"))["settings"]
    assert [name for name, value in sample_case().settings.items() if settings[name] != value] == ["holding_cost"]
