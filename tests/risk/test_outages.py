import json

import pytest

from engine.analysis.risk.outages import outages
from engine.reports.plan_file import evaluate
from engine.reports.risk.outages import outage_sections
from tests.cli.conftest import hemoplan, sites  # noqa: F401
from tests.network.line import line

BANK_AT_A = [{"kind": "van", "base": "A", "stops": ["B", "D"]}, {"kind": "truck", "base": "C", "stops": ["A"]}]


def priced(routes=BANK_AT_A, **settings):
    return evaluate(line(**settings), {"study": "network", "routes": routes})


def test_the_centre_stands_in_at_a_price_worked_by_hand():
    (lost,) = outages(priced(max_reach_minutes=15)).ranked
    assert (lost.taken_by, lost.out_of_reach, lost.worst_emergency_minutes) == ({"C": 3}, ("D",), 20)
    # The van drives 40 km for 20, five times a week, and the truck's 50 + 3 * 20 is saved.
    assert lost.extra_cost == pytest.approx(5 * 20 - 110)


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
