"""One case through every study: depot candidates, trials, and a base under a network."""

import io
import json
from collections import Counter
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from engine import CaseError, read_case, sample_case, solve
from engine.case.case import Case
from engine.case.samples import FOLDER
from engine.case.tables import Order, Site, Stock, Supply, TripLock, Vehicle
from engine.reports.files.export import render
from engine.studies.preparing import case_for
from engine.studies.registry import STUDIES
from tools import build_service_sample

QUICK = ("--iterations", 100, "--json")
SERVICE = "istanbul-service"


def line(*hospitals, centres=("C",), **tables):
    """Centres at 0 and 100 km, and hospitals given as their id, their km and any other cells."""
    sites = [Site(id=id, role="centre", x=100 * n, y=0) for n, id in enumerate(centres)]
    sites += [Site(id=id, x=x, y=0, **{"demand": 70, "demand_sd": 9, **cells}) for id, x, cells in hospitals]
    return Case(sites=tuple(sites), other_tables=tables)


def networked(**tables):
    """B is a bank with a truck on Mondays, and supplies H. The centre's vans supply V."""
    under = {"network_centre": "C"}
    return line(
        ("B", 10, {**under, "order_days": "Sun"}),
        ("H", 12, {**under, "stocked_from": "B"}),
        ("V", 2, {**under, "stocked_from": "C"}),
        **tables,
    )


def units_by_site(case):
    return sum((Counter({order.site: order.units}) for order in case.records(Order)), Counter())


def test_the_service_sample_is_what_its_tool_writes(tmp_path):
    build_service_sample.write(tmp_path)
    assert {p.name: p.read_text() for p in tmp_path.iterdir()} == {
        p.name: p.read_text() for p in (FOLDER / SERVICE).iterdir()
    }


def test_the_service_sample_suits_every_study_and_its_shift_reaches_every_hospital():
    case = sample_case(SERVICE)
    assert "synthetic" in case.notes[0]
    assert not case.problems
    assert not any(study.unmet_requirements(case_for(name, case)) for name, study in STUDIES.items())
    shift = solve("dispatch", case, iterations=2000)
    assert {str(order.day) for order in shift.case.records(Order)} == {"2025-03-31"}
    assert {each["site"] for each in shift.lists["deliveries"]} == {s.id for s in case.sites if s.role == "hospital"}


def test_depot_candidates_are_the_largest_hospitals_and_follow_their_locks():
    cells = {"h0": {"bank": True}, "h1": {"served_by": "h2"}, "h8": {"bank": False}}
    case = line(*((f"h{n}", n, {"demand": n + 1, **cells.get(f"h{n}", {})}) for n in range(9)))
    case = replace(case, distances=np.arange(100.0).reshape(10, 10))
    made = case_for("depots", case)
    depots = {site.id: site.bank for site in made.sites if site.role == "depot"}
    assert depots == {"h7 depot": None, "h6 depot": None, "h5 depot": None, "h2 depot": None, "h0 depot": True}
    assert made.site("h1").served_by == "h2 depot"
    assert made.distances[made.index["h7 depot"], made.index["h1"]] == case.distances[8, 2]
    assert case_for("depots", made) is made


def test_a_trial_follows_demand_and_its_seed():
    case = line(("a", 5, {"demand": 700, "demand_sd": 100})).with_settings(trial_week=True)
    weeks = [units_by_site(case_for("week", case.with_settings(trial_seed=seed)))["a"] for seed in range(200)]
    assert np.mean(weeks) == pytest.approx(700, abs=25)
    assert np.std(weeks) == pytest.approx(100, abs=20)
    assert units_by_site(case_for("week", case))["a"] == weeks[0]
    assert case_for("dispatch", case) is case


def test_a_trial_keeps_the_planners_vans_and_limits():
    vans = (Vehicle(id="mine", capacity=5),)
    case = line(("a", 5, {}), vehicles=vans).with_settings(trial_week=True, trial_shift=True, trucks=1)
    assert case_for("dispatch", case).records(Vehicle) == vans
    assert case_for("week", case).settings_for("week").trucks == 1


def test_a_trial_with_no_centre_leaves_from_the_largest_hospital():
    case = line(("a", 5, {}), ("b", 9, {"demand": 99}), centres=()).with_settings(trial_shift=True)
    assert [site.id for site in case_for("dispatch", case).sites if site.role == "centre"] == ["b"]


@pytest.mark.parametrize("study", ["depots", "week", "dispatch"])
def test_hospitals_and_demand_are_enough_and_the_plan_evaluates_back(hemoplan, sites, tmp_path, study):
    trial = () if study == "depots" else ("--trial",)
    made = hemoplan(study, sites, *trial, "--out", tmp_path / "plan.json", *QUICK)
    assert made.status == 0, made.err
    again = hemoplan("evaluate", sites, *trial, "--plan", tmp_path / "plan.json", "--json")
    assert (again.status, again.data["objective"]) == (0, made.data["objective"])
    if trial:
        assert "--trial" in hemoplan(study, sites).err


def test_every_export_of_a_trial_says_so(sites, monkeypatch):
    result = solve("dispatch", read_case(sites).with_settings(trial_shift=True), iterations=50)
    for suffix in (".json", ".geojson", ".html"):
        assert b"trial shift" in render(result, suffix)
    summary = openpyxl.load_workbook(io.BytesIO(render(result, ".xlsx"))).worksheets[0]
    assert any("trial shift" in str(cell) for row in summary.values for cell in row)
    monkeypatch.setattr("engine.reports.files.png.scene_png", lambda scene, title: title)
    assert "trial shift" in render(result, ".png")


def test_a_centres_week_sends_banks_their_hospitals_units_on_their_delivery_days():
    orders = tuple(Order(day=3, site=site, product="p", units=units) for site, units in (("B", 1), ("H", 2), ("V", 4)))
    week = case_for("week", networked(orders=orders, trip_locks=(TripLock(day=3, site="B", trip=True),)))
    assert units_by_site(week) == {"B": 3, "V": 4}
    barred = [(lock.site, lock.day) for lock in week.records(TripLock) if not lock.trip]
    assert barred == [("B", day) for day in (2, 4, 5, 6, 7)]


def test_a_bank_never_sends_the_centres_blood():
    stock = (Stock(product="p", units=100), Stock(product="p", units=3, site="B"))
    supply = (Supply(day=1, product="p", age=1, units=100),)
    orders = tuple(Order(site=site, product="p", units=9) for site in "BHV")
    case = networked(stock=stock, supply=supply, orders=orders, vehicles=(Vehicle(id="v", capacity=99),))
    shift = solve("dispatch", case.with_settings(base="b"), iterations=50)
    assert [(each["site"], each["units"]) for each in shift.lists["deliveries"]] == [("H", 3)]
    assert shift.case.records(Supply) == ()
    assert list(case_for("levels", case.with_settings(base="B")).index) == ["B", "H"]
    assert list(case_for("levels", case.with_settings(base="C")).index) == ["C", "B", "H", "V"]


def test_a_centre_supplies_its_nearest_hospitals_unless_they_name_another():
    case = line(("a", 10, {}), ("b", 90, {}), ("c", 20, {"current_centre": "D"}), centres=("C", "D"))
    assert list(case_for("week", case.with_settings(base="D")).index) == ["D", "b", "c"]
    assert case_for("week", case) is case
    with pytest.raises(CaseError, match="Give the id of one: C"):
        case_for("week", case.with_settings(base="a"))


@pytest.mark.parametrize("study", ["week", "dispatch"])
def test_the_commands_plan_for_a_bank_of_a_network(hemoplan, sites, tmp_path, study):
    routes = [{"kind": "truck", "base": "C", "stops": ["007"]}, {"kind": "van", "base": "007", "stops": ["NA"]}]
    (network := tmp_path / "network.json").write_text(json.dumps({"study": "network", "routes": routes}))
    for base, served in (("", "007"), ("007", "NA")):
        made = hemoplan(study, sites, "--network", network, "--set", f"base={base}", "--trial", *QUICK)
        assert made.status == 0, made.err
        assert {each["site"] for each in made.data["trips" if study == "week" else "deliveries"]} == {served}
