import random
from dataclasses import replace

import pytest

import engine
from engine.analysis.review import STEP, review, stock_floor
from engine.analysis.whatif.changes import changed
from engine.case.case import Case
from engine.case.tables import Site
from engine.models.network.problem import network_problem
from engine.reports.files.plan_file import evaluate
from engine.reports.views.network.review import review_of
from engine.studies.solving import reprice
from tests.network.brute_force import BruteForce, working_case
from tests.network.line import SETTINGS, line

WORKING = {"site_stock": True, "emergency_cost_per_km": 2}
DIRECT = [{"kind": "truck", "base": "C", "stops": ["A", "B", "D"]}]
BANK_AT_A = [{"kind": "van", "base": "A", "stops": ["B", "D"]}, {"kind": "truck", "base": "C", "stops": ["A"]}]


def priced(case, routes):
    """The given plan, beside today's single truck."""
    today = evaluate(case, {"study": "network", "routes": DIRECT})
    return replace(evaluate(case, {"study": "network", "routes": routes}), today=today.proposal)


def best(case):
    return engine.solve("network", case, iterations=3000)


def towns(seed, **settings):
    """Six hospitals in a town that the centre's vans cannot reach."""
    rng = random.Random(seed)
    hospitals = (
        Site(id=f"H{n}", x=40 + rng.uniform(0, 8), y=rng.uniform(0, 8), demand=100, demand_sd=rng.uniform(5, 30))
        for n in range(6)
    )
    centre = Site(id="C", role="centre", x=0, y=0)
    return Case(sites=(centre, *hospitals), settings=SETTINGS | {"max_reach_km": 15} | settings)


def test_the_floor_worked_by_hand():
    # Handling is 0.5 and working stock 1 a unit. Pooled, the deviation is the root of 900 + 1600 + 25.
    assert review(priced(line(), DIRECT)).floor == pytest.approx(160 * 1.5 + 2 * 4 * 2525**0.5)


@pytest.mark.parametrize("seed", range(4))
def test_the_floor_holds_even_when_vehicles_and_banks_are_free(seed):
    free = dict.fromkeys(("fixed_cost", "van_cost", "truck_cost", "van_cost_per_km", "truck_cost_per_km"), 0)
    result = best(towns(seed, max_reach_km=5, site_stock=seed % 2 == 1, **free).with_site("H1", holding_cost=1))
    assert 0.7 * result.objective < review(result).floor <= result.objective + 1e-6


def test_the_floor_is_below_the_brute_force_optimum_under_the_working_rules():
    for case in map(working_case, range(15)):
        assert 0 < stock_floor(network_problem(case)) <= BruteForce(case).optimum() + 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_a_bank_opens_near_the_estimated_holding_cost(seed):
    case = towns(seed, holding_cost=0.1)
    result = best(case)
    level = 0.1 * review(result).first_bank.factor
    assert "No local bank pays" in review_of(result)[1]
    banks = [best(case.with_settings(holding_cost=level * by)).proposal.figures["banks"] for by in (0.85, 1.05)]
    assert banks == [0, 1]


def test_a_dearer_stock_opens_no_bank_where_the_centre_reaches_everyone():
    assert "unlikely to change that" in review_of(priced(line(), DIRECT))[1]


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ({"max_reach_minutes": 15}, "The limit on the emergency drive (15 minutes) seems to decide"),
        ({"van_cost_per_km": 30, "max_reach_minutes": 15}, "Costs seem to decide"),
        ({"max_banks": 1}, "as many banks as Most banks allows"),
        ({"min_banks": 1}, "as few banks as Fewest banks allows"),
        ({}, "from Centre C would cost less"),
    ],
)
def test_what_decides_the_number_of_banks(settings, said):
    assert said in review_of(priced(line(**settings), BANK_AT_A))[1]


def test_a_merger_saves_what_the_merged_plan_saves():
    case = line(**WORKING, split_loads=True, truck_capacity=70)
    apart, merged = priced(case, BANK_AT_A), priced(case, [{"kind": "van", "base": "C", "stops": ["A", "B", "D"]}])
    assert review(apart).mergers[0].saving == pytest.approx(apart.objective - merged.objective)


def test_hospitals_beyond_every_truck_are_counted():
    routes = [{"kind": "truck", "base": "C", "stops": ["A", "B"]}, {"kind": "freight", "base": "C", "stops": ["D"]}]
    said = review_of(priced(line(max_truck_minutes=30, freight_cost=5), routes))[2]
    assert said.startswith("1 of 3 hospitals is beyond every truck")
    assert said.endswith("1 by freight.")


def test_each_dependence_is_what_pricing_both_networks_again_gives():
    case = line(**WORKING, holding_cost=20).with_site("B", holding_cost=30)
    result = priced(case, BANK_AT_A)
    found, settings = review(result), case.settings_for("network")
    assert len(found.dependences) >= 10
    for each in found.dependences:
        if each.name == "demand_sd":
            change = {"deviation_factor": 1 + STEP}
        elif each.name == "service_level":
            change = {each.name: 1 - (1 - settings.service_level) * (1 + STEP)}
        else:
            change = {each.name: getattr(settings, each.name) * (1 + STEP)}
        again = reprice(result, changed(case, "network", change)[0])
        assert again.today.objective - again.objective - found.saving == pytest.approx(each.change), each.name


def test_only_values_that_were_not_given_are_called_assumed():
    given = line()
    assert "which the case itself gives" in review_of(priced(given, BANK_AT_A))[-1]
    silent = replace(given, settings={name: value for name, value in SETTINGS.items() if name != "holding_cost"})
    assert "assumed values, the saving depends most on the holding cost." in review_of(priced(silent, BANK_AT_A))[-1]


def test_a_plan_that_breaks_a_rule_has_no_review():
    assert review_of(priced(line(van_capacity=1), BANK_AT_A)) == ()
