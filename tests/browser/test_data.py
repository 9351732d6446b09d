"""A list of hospitals and their beds, from upload to a network, and saved."""

from playwright.sync_api import expect

from tests.browser.driver import await_plan
from tests.browser.test_network import download, upload
from tests.dashboard.files import BEDS


def test_from_a_list_of_beds_to_a_network_and_a_saved_case(page, dashboard_url, tmp_path):
    page.goto(f"{dashboard_url}/data")
    upload(page, liste=BEDS + b"Buca;Buca Seyfi;500;#N/A;#N/A\n")
    leave_out = page.get_by_role("button", name="Leave out the 1 flagged row")
    expect(leave_out).to_be_visible()
    frame = page.frame_locator("iframe")
    expect(frame.locator(".site")).to_have_count(6)
    leave_out.click()

    # A click on the map only proposes a centre: first a site, then a point of its own.
    frame.locator('[data-site="Urla Devlet"]').click()
    expect(page.get_by_role("button", name="Make Urla Devlet")).to_be_visible()
    frame.locator(".leaflet-container").click(position={"x": 300, "y": 380})
    page.get_by_role("button", name="Put the centre at 38.").click()
    expect(frame.locator(".site-centre")).to_have_count(1)

    page.get_by_role("spinbutton", name="Units a week").fill("1000")
    page.get_by_role("button", name="Share out").click()
    loaded = page.get_by_text("Loaded 6 hospitals using 1,000 units a week")
    expect(loaded).to_be_visible()
    saved = download(page, "Save case", tmp_path)
    page.get_by_role("button", name="Start again").click()
    expect(page.get_by_text("This is sample data")).to_be_visible()
    # The old uploader lingers until the page is drawn to its end.
    expect(page.locator("input[type=file]")).to_have_count(1)
    page.locator("input[type=file]").set_input_files(saved)
    expect(loaded).to_be_visible()

    page.get_by_test_id("stPageLink").filter(has_text="Where should the banks be?").click()
    await_plan(page)
    expect(frame.locator(".site")).to_have_count(7)
    expect(frame.locator("path.route").first).to_be_attached()
