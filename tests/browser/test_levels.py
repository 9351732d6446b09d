"""The Levels page, on two hospitals' platelets."""

from tests.browser.driver import headline
from tests.browser.steps import click, download, follow, press, see, see_plan, slide, upload

SITES = b"id,name,role,latitude,longitude\nC,Centre,centre,41,29\nN,North,,41.05,29\nS,South,,41.06,29.01\n"
DEMAND = b"site,product,demand,demand_sd\nN,Platelets A+,35,8\nN,Platelets A-,7,3\nS,Platelets A+,14,4\n"
STOCK = b"site,product,units,expires,stock_date\nN,Platelets A+,5,2025-04-02,2025-03-31\n"


def test_levels_a_door_sheet_the_curve_and_a_network_plan(page, dashboard_url, tmp_path):
    page.goto(f"{dashboard_url}/data")
    upload(page, sites=SITES, demand=DEMAND, stock=STOCK)
    see(page, "2 hospitals")
    click(page.get_by_role("link", name="How much should each hospital keep?").first)
    see_plan(page)
    assert "Monday 31 March 2025" in download(page, "Door sheets", tmp_path).read_text()
    see(page, "From a target of 90%")

    before = headline(page)
    slide(page, "Target fill rate", 0.1)
    see(page, "The cost fell")
    assert headline(page) != before

    press(page, "What would substitution save?")
    see(page, "Allow substitution")

    click(page.get_by_role("link", name="Where should the banks be?").first)
    see_plan(page)
    press(page, "Use this network")
    follow(page, "Stock levels")
    see(page, "come from the network in use")
    see_plan(page)
