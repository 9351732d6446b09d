"""An urgent call at 10:42, while the first van is unloading at its first stop."""

from playwright.sync_api import expect

from tests.browser.steps import click, download, follow, pick, press, see, see_plan, type_in, upload
from tests.dashboard.files import TWO_VANS


def choose(page, label, option):
    click(page.get_by_role("combobox", name=label))
    click(page.get_by_role("option", name=option))


def test_an_urgent_order_changes_the_routes_and_their_sheets(page, dashboard_url, tmp_path):
    page.goto(f"{dashboard_url}/data")
    upload(page, **TWO_VANS)
    see(page, "Loaded 2 hospitals")
    follow(page, "What leaves in this shift?")
    see_plan(page)
    pick(page, "Change the plan during the shift")
    type_in(page, "textbox", "Time now", "10:42")
    see(page, "With no time, it is needed by")
    choose(page, "Hospital", "North")
    choose(page, "Product", "RBC")
    page.get_by_role("textbox", name="Needed by").fill("11:00")
    press(page, "Add and plan again")

    changes = page.locator(".st-key-changes")
    expect(changes).to_contain_text("Urgent order U1")
    # The page puts a word joiner after each colon, so that Markdown leaves it alone.
    words = changes.inner_text().replace("\u2060", "")
    assert "Urgent order U1, for North, gets 1 of 1 unit at 10:48 by Early." in words
    assert "After North: North 10:48 → back 11:04." in words
    assert "Leaves at 11:10: Harbour 11:26 → back 11:51." in words
    assert "Waiting longer or getting less: Harbour." in words
    sheets = download(page, "Driver's manifest: changed sheets", tmp_path).read_text(encoding="utf-8")
    assert (sheets.count("<h1>"), "U1" in sheets) == (2, True)
