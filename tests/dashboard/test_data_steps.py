"""From a list as a planner has it to a case that can be planned."""

import pytest

from dashboard.widgets.data.review import LEAVE_OUT, PROBLEM, with_edits
from dashboard.widgets.data.sites_map import scene_of_rows
from engine.case.draft import Draft
from engine.case.saving import case_workbook
from engine.reports.content import colours
from tests.dashboard.driving import table_with, words
from tests.dashboard.files import BEDS, DEMAND, HISTORY, HOSPITALS, ROAD_KM
from tests.dashboard.test_data_page import upload

TWO_BAD_ROWS = HOSPITALS.replace(b"38.435", b"north").replace(b"38.39,27.05", b"0,0")


@pytest.fixture
def page(app):
    return app.switch_page("../pages/data.py").run()


def labelled(widgets, text):
    return next(widget for widget in widgets if text in widget.label.replace("\\", ""))


def click(page, text):
    labelled(page.button, text).click().run()


def case_of(page):
    return page.session_state["workspace"].checked.case


def share_out(page, total):
    labelled(page.number_input, "Units a week").set_value(total)
    click(page, "Share out")


def test_it_asks_for_the_centre_and_then_shares_demand_out_by_beds(page):
    upload(page, liste=BEDS)
    assert "where the blood centres are" in page.info[0].value
    labelled(page.selectbox, "Pick a site").set_value(2).run()
    assert "how much the hospitals use" in page.info[0].value
    share_out(page, 700.0)
    assert case_of(page).site("Konak Devlet").role == "centre"
    assert case_of(page).site("Urla Devlet").demand == pytest.approx(50)
    assert page.success
    assert any("Travel is an estimate" in caption.value for caption in page.caption)

    labelled(page.number_input, "variation").set_value(0.5).run()
    figures = page.dataframe[-1].value.set_index("Hospital")
    assert list(figures.loc["Balçova"]) == pytest.approx([200, 100])
    share_out(page, None)
    assert not page.success


def test_a_history_goes_to_the_chosen_site(page):
    upload(page, hospitals=HOSPITALS, use=HISTORY)
    labelled(page.selectbox, "Whose use").set_value("7").run()
    assert list(page.dataframe[-1].value.iloc[0])[:2] == ["Urla", pytest.approx(35)]


def test_a_history_with_hospitals_across_the_top_asks_for_no_site(page):
    days = "".join(f"2025-03-{day:02},2,5\n" for day in range(3, 17))
    sites = b"id,role,x,y\nC,centre,0,0\nKonak,,1,1\nUrla,,2,2\n"
    upload(page, hospitals=sites, use=f"date,Konak,Urla\n{days}".encode())
    assert not [box for box in page.selectbox if "Whose use" in box.label]
    assert [site.demand for site in case_of(page).sites[1:]] == pytest.approx([14, 35])


def test_a_road_table_alone_gives_sites_but_no_map(page):
    upload(page, km=ROAD_KM)
    assert any("no map" in info.value for info in page.info)
    labelled(page.selectbox, "Pick a site").select_index(1).run()
    assert case_of(page).site("Foca").role == "centre"
    assert case_of(page).distances[0, 2] == 180
    share_out(page, 100.0)
    assert [case_of(page).site(name).demand for name in ("Bergama", "Tire")] == [50, 50]
    assert any("shared equally" in caption.value for caption in page.caption)


def test_a_total_shared_by_beds_can_be_shared_equally_instead(page):
    upload(page, liste=BEDS)
    labelled(page.selectbox, "Pick a site").set_value(2).run()
    share_out(page, 700.0)
    labelled(page.selectbox, "By the column").set_value(None)
    share_out(page, 700.0)
    assert [site.demand for site in case_of(page).sites[1:]] == pytest.approx([140] * 5)


def test_centres_are_added_given_a_supply_and_removed(page):
    def supplies():
        return {site.id: site.weekly_supply for site in case_of(page).sites if site.role == "centre"}

    upload(page, hospitals=HOSPITALS, demand=DEMAND)
    labelled(page.selectbox, "Pick another site").set_value(9).run()
    labelled(page.number_input, "supply of Urla").set_value(1200.0).run()
    labelled(page.number_input, "supply of Regional").set_value(500.0).run()
    assert supplies() == {"C": 500, "7": 1200}
    labelled(page.number_input, "supply of Regional").set_value(None).run()
    page.session_state["workspace"].pin_to_centre("8", "7")
    page.run().button(key="centre.remove.9").click().run()
    assert supplies() == {"C": None}
    urla, neighbour = map(case_of(page).site, "78")
    assert (urla.role, urla.demand, urla.weekly_supply, neighbour.supplied_by) == ("hospital", 60, None, None)


def test_a_profile_is_assumed_and_can_be_changed_or_switched_off(page):
    def shift():
        return page.session_state["workspace"].case.settings_for("network").max_truck_minutes

    upload(page, hospitals=HOSPITALS, demand=DEMAND)
    assert (page.selectbox(key="profile").options[0], shift()) == ("Automatic: city", 480)
    for choice, minutes in (("region", 600), ("none", None), ("", 480)):
        assert page.selectbox(key="profile").set_value(choice).run().selectbox(key="profile").value == choice
        assert shift() == minutes


def test_flagged_rows_are_listed_left_out_and_taken_back(page):
    upload(page, hospitals=TWO_BAD_ROWS)
    listed = page.dataframe[0].value
    assert list(listed["row"]) == [4, 7]
    assert listed["latitude"][0] == "north"
    assert "north" in listed[PROBLEM][0]
    click(page, "Leave out the 2 flagged rows")
    assert len(case_of(page).sites) == 7
    assert any("left out" in text.value and "4 and 7" in text.value for text in page.markdown)
    click(page, "Take back")
    assert case_of(page) is None


def test_a_warning_about_many_rows_is_said_once_and_its_rows_are_listed_on_request(page):
    unsized = "".join(f"H{n},hospital,{n},1,\n" for n in range(40))
    upload(page, sites=f"id,role,x,y,beds\nC,centre,0,0,\nBig,hospital,1,2,300\n{unsized}".encode())
    share_out(page, 410.0)
    assert words(page).count("40 rows (4, 5, 6") == 1
    assert not any(PROBLEM in table.value for table in page.dataframe)
    assert len(table_with(page.toggle(key="warnings.every_row").set_value(True).run(), PROBLEM)) == 40


def test_a_flagged_row_is_corrected_or_left_out_in_the_grid():
    draft = Draft.from_files([("hospitals.csv", TWO_BAD_ROWS)])
    case = with_edits(draft, "sites", [4, 7], {0: {"latitude": "38.44"}, 1: {LEAVE_OUT: True}}).check().case
    assert case.site("2").latitude == 38.44
    assert "5" not in case.index


def test_the_map_shows_the_sites_while_rows_have_errors():
    scene = scene_of_rows(Draft.from_files([("hospitals.csv", TWO_BAD_ROWS.replace(b"\n8,", b"\n7,"))]).check())
    placed = {point.label: point.colour for point in scene.points if point.position}
    assert len(placed) == 7
    assert [label for label, colour in placed.items() if colour == colours.ALERT] == ["Güzelbahçe"]


def test_the_nearest_name_is_one_click_away(page):
    upload(page, hospitals=HOSPITALS, demand=DEMAND.replace(b"\n2,", b"\nAlsancack,"))
    page.button(key="fix.errors.0.0").click().run()
    assert case_of(page).site("2").demand == 120


def test_the_planner_says_what_an_ambiguous_number_means(page):
    meanings = set()
    for choice in (0, 1):
        upload(page, hospitals=HOSPITALS, demand=b"site;demand\n1;1.200\n2;300\n")
        page.button(key=f"fix.errors.0.{choice}").click().run()
        meanings.add(case_of(page).site("1").demand)
    assert meanings == {1.2, 1200}


def test_an_unknown_file_is_given_a_table_and_its_columns(page):
    upload(page, hospitals=HOSPITALS)
    upload(page, export=b"aa,bb\n1,40\n2,60\n")
    [box for box in page.selectbox if box.label == "This table holds"][-1].set_value("demand").run()
    for column, header in (("site", "aa"), ("demand", "bb")):
        [box for box in page.selectbox if box.label == column][-1].set_value(header).run()
    assert case_of(page).site("2").demand == 60


def test_a_saved_case_replaces_everything_and_brings_its_settings(page):
    upload(page, hospitals=HOSPITALS, demand=DEMAND)
    workspace = page.session_state["workspace"]
    workspace.change_setting("holding_cost", 9)
    saved = workspace.case
    click(page, "Start again")
    upload(page, km=ROAD_KM)
    workspace.change_setting("fixed_cost", 1)
    upload(page, saved=case_workbook(saved))
    assert workspace.case.sites == saved.sites
    assert workspace.case.distances is None
    assert workspace.case.settings_for("network") == saved.settings_for("network")


@pytest.mark.parametrize("header", ["id", "latitude"])
def test_a_column_chosen_for_the_previous_file_leaves_the_new_one_alone(page, header):
    stale = next(box for box in page.selectbox if box.key.endswith(".column.name") and header in box.options)
    workspace = page.session_state["workspace"]
    # As when an upload's callback runs first, in the same rerun. The new file has only the second header.
    workspace.add_files([("new.csv", b"name,latitude,longitude\nKonak,38.4,27.1\n")])
    draft = workspace.draft
    stale.set_value(header).run()
    assert not page.exception
    assert workspace.draft is draft
