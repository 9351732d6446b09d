import pytest

from engine.case.draft import Draft
from engine.case.samples import sample_case
from engine.case.saving import case_workbook
from tools.build_turkey_sample import is_inland

VIENNA, GRAZ = (48.2, 16.37), (47.07, 15.44)


def centres(draft):
    return [site for site in draft.check().case.sites if site.role == "centre"]


@pytest.mark.parametrize("sites", ["id,lat,lon\nA,48,16\n", "name,lat,lon\nA,48,16\n", "lat,lon\n48,16\n"])
def test_added_centres_are_named_after_their_towns_and_are_saved(draft, sites):
    both = draft(sites=sites).with_new_centre(*VIENNA, add=True).with_new_centre(*GRAZ, add=True)
    assert [site.id for site in centres(both)] == ["Vienna blood centre", "Graz blood centre"]
    assert centres(Draft.from_files([("saved.xlsx", case_workbook(both.check().case))])) == centres(both)
    assert centres(both.with_new_centre(*GRAZ, add=True))[-1].id == "Graz blood centre 2"


def test_a_lone_centre_keeps_the_id_that_saved_plans_use(draft):
    (centre,) = centres(draft().with_new_centre(41.0, 28.97))
    assert (centre.id, centre.name) == ("Blood centre", "Istanbul blood centre")


def test_a_former_centre_is_a_hospital_unless_it_was_only_a_point(draft):
    three = draft().with_centre(3, add=True).with_new_centre(41.2, 29.2, add=True)
    assert [site.row for site in centres(three)] == [2, 3, 5]
    assert [site.row for site in centres(three.without_centre(3))] == [2, 5]
    assert [site.role for site in three.without_centre().check().case.sites] == ["hospital"] * 3


def test_centres_are_referred_to_by_id_or_name(draft, errors):
    header = "id,name,role,lat,lon,Supply per week,Pinned center,Current center\nC,Main,centre,41,29,500,,\n"
    centre, hospital = draft(sites=f"{header}A,,,41.1,29,,main,c\n").check().case.sites
    assert (centre.weekly_supply, hospital.supplied_by, hospital.current_centre) == (500, "C", "C")
    unknown = draft(sites=f"{header}A,,,41.1,29,,Mian,Z\n").check()
    assert errors(unknown) == [("sites", 3, "supplied_by"), ("sites", 3, "current_centre")]


def test_the_turkey_sample_is_on_land_and_can_be_supplied():
    case = sample_case("turkey")
    supply = {site.id: site.weekly_supply for site in case.sites if site.role == "centre"}
    assert {site.current_centre for site in case.sites} - {None} == set(supply)
    assert sum(site.demand or 0 for site in case.sites) < sum(supply.values())
    assert all(is_inland(site.latitude, site.longitude) for site in case.sites if site.longitude < 30)
    assert not is_inland(40.75, 28.3)
