"""A list of hospitals and their beds, from upload to a network, and saved."""

import json
import re

from playwright.sync_api import expect

from tests.browser.steps import (
    click,
    download,
    first_map,
    follow,
    press,
    see,
    see_no,
    see_plan,
    settle,
    type_in,
    upload,
    upload_files,
)
from tests.dashboard.files import BEDS, DEMAND, HOSPITALS


def test_from_a_list_of_beds_to_a_network_and_a_saved_case(page, dashboard_url, tmp_path):
    page.goto(f"{dashboard_url}/data")
    upload(page, liste=BEDS + b"Buca;Buca Seyfi;500;#N/A;#N/A\n")
    see(page, "Leave out the 1 flagged row")
    frame = first_map(page)
    expect(frame.locator(".site")).to_have_count(6)
    press(page, "Leave out the 1 flagged row")
    see_no(page, "Leave out the 1 flagged row")

    # A click on the map only proposes a centre: first a site, then a point of its own.
    frame.locator('[data-site="Urla Devlet"]').click()
    see(page, "Make Urla Devlet")
    frame.locator(".leaflet-container").click(position={"x": 300, "y": 380})
    press(page, "Add a centre at 38.")
    expect(frame.locator(".site-centre")).to_have_count(1)

    type_in(page, "spinbutton", "Weekly supply of", "1500")
    settle(page)
    frame.locator(".leaflet-container").click(position={"x": 200, "y": 100})
    press(page, "Move the centre here")
    see_no(page, "Move the centre here")
    expect(page.get_by_role("spinbutton", name="Weekly supply of")).to_have_value("1500")

    type_in(page, "spinbutton", "Units a week", "1000")
    press(page, "Share out")
    loaded = "Loaded 6 hospitals using 1,000 units a week"
    see(page, loaded)
    saved = download(page, "Save case", tmp_path)
    press(page, "Start again")
    see(page, "This is sample data")
    upload_files(page, saved)
    see(page, loaded)

    follow(page, "Where should the banks be?")
    see_plan(page)
    expect(frame.locator(".site")).to_have_count(7)
    expect(frame.locator("path.route").first).to_be_attached()


def test_several_centres_by_clicks_with_a_supply_and_a_pin(page, dashboard_url, tmp_path):
    page.goto(f"{dashboard_url}/data")
    upload(page, hospitals=HOSPITALS, demand=DEMAND)
    see(page, "Loaded 8 hospitals")
    frame = first_map(page)
    for site, name, centres in (("7", "Urla", 2), ("4", "Çiğli", 3)):
        click(frame.locator(f'[data-site="{site}"]'))
        press(page, f"Make {name} a centre")
        expect(frame.locator(".site-centre")).to_have_count(centres)
    click(frame.locator('[data-site="4"]'))
    press(page, "Remove Çiğli from the centres")
    see(page, "and 2 centres")
    type_in(page, "spinbutton", "Weekly supply of Urla", "400")

    follow(page, "Where should the banks be?")
    see_plan(page)
    click(frame.locator('[data-site="8"]'))
    dialog = page.get_by_role("dialog")
    click(dialog.get_by_role("combobox", name="Always supply it from the centre"))
    page.get_by_role("option", name="Regional centre").click()
    click(dialog.get_by_role("button", name="Pin to centre"))
    see(page, "Your choice (Güzelbahçe")
    plan = json.loads(download(page, "JSON", tmp_path).read_text(encoding="utf-8"))
    assert {centre["site"]: centre["weekly_supply"] for centre in plan["centres"]} == {"C": None, "7": 400}
    press(page, re.compile("Undo$"))
    see_no(page, "Your choices")
