import json
from dataclasses import replace

import pytest

from engine.analysis.risk.outages import outages
from engine.analysis.risk.takeover import with_supply
from engine.case.tables import Site
from engine.models.network.evaluate import evaluate as price_plan
from engine.models.network.problem import network_problem
from engine.models.tours import Plan, Tour
from engine.reports.files.plan_file import evaluate
from engine.reports.findings.outages import outage_sections
from engine.studies.network import price
from tests.cli.conftest import hemoplan, sites  # noqa: F401
from tests.network.brute_force import working_case
from tests.network.line import line

BANK_AT_A = [{"kind": "van", "base": "A", "stops": ["B", "D"]}, {"kind": "truck", "base": "C", "stops": ["A"]}]


def priced(routes=BANK_AT_A, **settings):
    return evaluate(line(**settings), {"study": "network", "routes": routes})


def test_the_centre_stands_in_at_a_price_worked_by_hand():
    (lost,) = outages(priced(max_reach_minutes=15)).ranked
    assert (lost.taken_by, lost.out_of_reach, lost.worst_emergency_minutes) == ({"C": 3}, ("D",), 20)
    # The van drives 40 km for 20, five times a week. The truck is no longer needed, but is still paid for.
    assert lost.extra_cost == pytest.approx(5 * 20)


def test_with_no_other_bank_the_hospitals_go_unserved():
    result = priced(centre_is_bank=False)
    found = outages(result)
    assert (found.ranked[0].unserved, found.ranked[0].extra_cost) == (("A", "B", "D"), None)
    assert "3 hospitals with no supply" in outage_sections(result, found)[0].sentences[0]


def test_losing_the_centres_vans_pays_for_the_truck_trips_that_it_takes():
    routes = [{"kind": "van", "base": "C", "stops": ["A"]}, {"kind": "van", "base": "B", "stops": ["D"]}]
    result = priced([*routes, {"kind": "truck", "base": "C", "stops": ["B"]}], truck_capacity=100)
    lost = next(outage for outage in outages(result).ranked if outage.kind == "centre")
    assert (lost.taken_by, lost.extra_truck_trips) == ({"B": 1}, 1)
    assert lost.after.costs["weekly_routing"] == 2 * result.costs["weekly_routing"]


def test_the_command(hemoplan, sites, tmp_path):  # noqa: F811
    plan, book = tmp_path / "plan.json", tmp_path / "risk.xlsx"
    routes = [{"kind": "van", "base": "007", "stops": ["NA"]}, {"kind": "truck", "base": "C", "stops": ["007"]}]
    plan.write_text(json.dumps({"routes": routes}))
    done = hemoplan("simulate", sites, "--plan", plan, "--json", "--set", "simulated_years=5", "--out", book)
    assert (done.status, len(done.data["today"]["places"]), done.data["outages"][0]["site"]) == (0, 2, "007")
    assumed = " ".join(done.data["assumptions"])
    assert "life_on_arrival_days" in assumed
    assert "simulated_years" not in assumed
    assert book.stat().st_size
    broken = hemoplan("simulate", sites, "--plan", plan, "--set", "van_capacity=1")
    assert broken.status == 3
    assert "van_capacity is 1" in broken.err


def two_centres(routes, supply=None, **settings):
    """A second centre, E, stands at the far end of the road."""
    case = line(**settings)
    case = replace(case, sites=(*case.sites, Site(id="E", role="centre", x=40, y=0, weekly_supply=supply)))
    result = evaluate(case, {"study": "network", "routes": routes})
    return result, {(outage.site, outage.kind): outage for outage in outages(result).ranked}


def test_a_hospital_that_no_van_can_visit_keeps_its_own_stock_by_freight():
    result = priced(max_route_minutes=48, max_reach_minutes=15, max_truck_minutes=30, freight_cost=7)
    found = outages(result)
    (lost,) = found.ranked
    assert (lost.own_stock, lost.emergency_minutes["D"], lost.extra_freight_sites) == (("D",), 20, 1)
    assert not lost.after.broken
    assert "Hospital D (20 minutes)" in outage_sections(result, found)[0].sentences[1]


def test_a_bank_that_outgrows_its_truck_gets_full_loads_and_not_a_second_visit():
    routes = [{"kind": "van", "base": "C", "stops": ["A"]}, {"kind": "van", "base": "B", "stops": ["D"]}]
    result = priced([*routes, {"kind": "truck", "base": "C", "stops": ["B"]}], truck_capacity=70, split_loads=True)
    lost = next(outage for outage in outages(result).ranked if outage.kind == "centre")
    assert (lost.extra_truck_trips, lost.after.figures["full_loads"], lost.after.broken) == (2, 2, ())


def test_hospitals_go_to_a_centre_that_has_the_units():
    routes = [{"kind": "van", "base": "D", "stops": ["B", "A"]}, {"kind": "truck", "base": "E", "stops": ["D"]}]
    case = line().with_site("C", weekly_supply=60)
    case = replace(case, sites=(*case.sites, Site(id="E", role="centre", x=40, y=0)))
    lost = outages(evaluate(case, {"study": "network", "routes": routes})).ranked[0]
    assert (lost.site, lost.units_short, lost.to_dict()["new_banks"]["A"]) == ("D", 0, "E")


def test_a_lost_centres_sites_keep_the_truck_shift_and_go_by_freight_beyond_it():
    routes = [{"kind": "truck", "base": "C", "stops": ["A", "B", "D"]}]
    result, found = two_centres(routes, supply=100, max_truck_minutes=57, freight_cost=7)
    lost = found["C", "whole_centre"]
    # From E, a truck takes 60 minutes to A and back, and 56 to B, with D on the way.
    trips = {(route["kind"], route["base"], *sorted(route["stops"])) for route in lost.after.lists["routes"]}
    assert trips == {("truck", "E", "B", "D"), ("freight", "E", "A")}
    assert (lost.taken_by, lost.units_short) == ({"E": 3}, 60)
    assert lost.extra_cost == pytest.approx(3 * (56 - 40) + 7)
    (section,) = outage_sections(result, outages(result))
    assert "60 units a week short" in section.warning


def test_with_no_freight_a_lost_centre_leaves_its_far_sites_unserved():
    routes = [{"kind": "truck", "base": "C", "stops": ["A", "B", "D"]}]
    _, found = two_centres(routes, max_truck_minutes=57, centre_is_bank=False)
    assert found["C", "whole_centre"].unserved == ("A",)


def test_no_loss_reads_as_a_saving():
    # The centre's van is so cheap that the plan which is left costs less than the one with the bank.
    result = priced(van_cost_per_km=0.1, max_reach_minutes=15)
    found = outages(result)
    (lost,), (section,) = found.ranked, outage_sections(result, found)
    assert lost.after.objective + 100 < result.objective
    assert lost.extra_cost == pytest.approx(0.5 * 20)
    assert section.sentences[0].endswith("1 hospital out of reach in an emergency, 20 minutes from a bank.")
    assert " less " not in " ".join((*section.sentences, *section.notes))


def random_results(seeds):
    """Legal plans under the working rules, each with one bank, a van from a centre if allowed, and the rest direct."""
    for seed in seeds:
        case = working_case(seed, hospitals=6)
        free = tuple(replace(site, bank=None, served_by=None, supplied_by=None) for site in case.sites)
        case = replace(case, sites=free).with_settings(allow_direct=True, min_banks=None, max_trucks=None)
        problem = network_problem(case)
        bank, served, by_centre, *direct = problem.hospitals
        vans = (Tour(bank, (served,)), Tour(0 if problem.settings.centre_is_bank else bank, (by_centre,)))
        plan = with_supply(problem, Plan((*dict.fromkeys(tour.base for tour in vans), *direct), vans))
        result = price(case, price_plan(problem, plan).lists, None, strict=True)
        if result.has_plan:
            yield result


def test_after_any_loss_each_hospital_is_served_once_or_is_reported():
    tried = [(result, lost) for result in random_results(range(80)) for lost in outages(result).ranked]
    assert len(tried) > 40
    for result, lost in tried:
        served = [hospital["site"] for hospital in lost.after.lists["hospitals"]]
        assert sorted([*served, *lost.unserved]) == sorted(hospital["site"] for hospital in result.lists["hospitals"])
        assert all(bank["centre"] for bank in lost.after.lists["banks"])
        assert lost.unserved or lost.extra_cost >= 0
        if lost.kind == "whole_centre":
            assert lost.site not in {route["base"] for route in lost.after.lists["routes"]}
