import io

import openpyxl
import pytest

from engine.case.draft import Draft
from engine.case.samples import sample_case
from engine.case.saving import case_workbook
from engine.case.settings import PROFILES
from engine.case.template import template_workbook
from engine.case.travel import travel_for
from engine.studies.assumptions import assumptions


def spread(far, km=61):
    """A centre and ten hospitals on a grid, of which `far` are `km` away and the rest 60."""
    rows = [f"H{n},hospital,{km if n < far else 60},0" for n in range(10)]
    return "\n".join(["id,role,x,y", "C,centre,0,0", *rows])


def assumed(case):
    return assumptions(case, "network", travel_for(case, case.settings_for("network")))


def filled_template(**values):
    book = openpyxl.load_workbook(io.BytesIO(template_workbook()))
    for row in (("C", "", "centre", 41, 29), ("A", "", "hospital", 41.1, 29)):
        book["sites"].append(row)
    for name, value, *_ in book["settings"].iter_rows():
        value.value = values.get(name.value, value.value)
    book.save(stream := io.BytesIO())
    return Draft.from_files([("case.xlsx", stream.getvalue())]).check().case


@pytest.mark.parametrize(("far", "profile", "shift"), [(1, "city", 480), (2, "region", 600)])
def test_a_case_with_no_settings_takes_the_profile_that_fits(draft, far, profile, shift):
    case = draft(sites=spread(far)).check().case
    settings = case.settings_for("network")
    assert (case.profile, settings.profile, settings.max_truck_minutes) == (profile, profile, shift)
    assert f"takes the {profile} profile" in " ".join(assumed(case))
    assert f"(max_truck_minutes) was not given, and is taken from the {profile} profile" in " ".join(assumed(case))


def test_the_nearest_centre_counts(draft):
    assert draft(sites=spread(5, km=500)).with_new_centre(500, 0, add=True).check().case.profile == "city"


@pytest.mark.parametrize(("table", "near", "far"), [("distances", 70, 90), ("times", 80, 110)])
def test_without_positions_the_travel_table_decides(draft, table, near, far):
    for length, profile in ((near, "city"), (far, "region")):
        texts = {"sites": "id,role\nC,centre\nA,hospital\n", table: f"id,C,A\nC,0,{length}\nA,{length},0\n"}
        assert draft(**texts).check().case.profile == profile


def test_the_city_profile_is_the_working_sample_with_transfers():
    assert PROFILES["city"] == {**sample_case("istanbul-working").settings, "centre_transfers": True}


def test_other_studies_take_no_profile(draft):
    case = draft().with_settings(profile="region").check().case
    assert (case.settings_for("week").road_speed_kmh, case.settings_for("coverage").max_reach_minutes) == (None, None)


def test_a_case_with_its_own_settings_keeps_them_and_assumes_no_rule():
    case = sample_case("istanbul")
    assert (case.profile, case.settings_for("network").site_stock, case.defaulted("network")) == (None, False, {})
    assert case.with_settings(road_speed_kmh=60).defaulted("network") == {"town_km": 10}
    settings = case.with_settings(profile="region").settings_for("network")
    assert (settings.max_reach_minutes, settings.truck_capacity, settings.max_truck_minutes) == (30, 6000, 600)


@pytest.mark.parametrize("table", ["", "setting,value\nprofile,city\n"])
@pytest.mark.parametrize(
    ("name", "off"), [("freight_cost", None), ("site_stock", False), ("emergency_cost_per_km", 0), ("profile", None)]
)
def test_what_is_switched_off_stays_off_when_saved(draft, table, name, off):
    case = draft(settings=table).with_settings(**{name: "none"}).check().case
    assert getattr(case.settings_for("network"), name) == off
    again = Draft.from_files([("saved.xlsx", case_workbook(case))]).check().case
    assert again.settings_for("network") == case.settings_for("network")
    assert assumed(again) == assumed(case)


def test_the_templates_blank_limits_are_left_to_the_profile():
    settings = filled_template(profile="region", van_capacity="none").settings_for("network")
    assert (settings.max_truck_minutes, settings.freight_cost, settings.van_capacity) == (600, 150, None)
    assert filled_template().profile == "city"
    assert filled_template(fixed_cost=1).settings_for("network").max_truck_minutes is None
