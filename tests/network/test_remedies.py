import math
import random
import re
import time
from dataclasses import replace

import numpy as np
import pytest

from engine import CaseError, sample_case, solve
from engine.case.settings import used_by
from engine.case.tables import Site
from engine.formulations.network import exact
from engine.models.network.infeasibility import infeasibility_proofs
from engine.models.network.problem import network_problem
from engine.studies.interface import Method
from engine.studies.remedies import relaxations_of
from engine.studies.solving import warm_up
from tests.network.brute_force import BruteForce, random_case, working_case
from tests.network.line import line

TIGHT = {
    "capacity": (20, 90), "truck_capacity": (20, 90), "van_capacity": (1, 10), "max_route_minutes": (10, 40),
    "max_reach_minutes": (2, 12), "max_reach_km": (1, 6), "vans_per_bank": (0, 1), "max_trucks": (0, 1),
    "max_banks": (0, 1), "min_banks": (3, 5),
}  # fmt: skip
TIGHT_WORKING = {"max_truck_minutes": (10, 40), "truck_capacity": (20, 60), "max_trucks": (0, 2)}
CHANGE = re.compile(r"(?:Raise|Lower) (?:the (\w+) of \w+ (\w+)|(\w+))(?: from [\d.,]+)? to ([\d,]+(?:\.\d+)?)")


def tight_cases(seeds):
    for seed in seeds:
        rng, case = random.Random(seed), random_case(seed, hospitals=4)
        name = rng.choice(list(TIGHT))
        case = case.with_settings(**{name: rng.randint(*TIGHT[name])})
        case = case.with_site(rng.choice(case.sites[1:]).id, bank=False)
        try:
            network_problem(case)
        except CaseError:
            continue
        yield case


def tight_working_cases(seeds):
    for seed in seeds:
        rng, case = random.Random(seed), working_case(seed, hospitals=3)
        name = rng.choice(list(TIGHT_WORKING))
        off = rng.choice([{"freight_cost": None}, {"split_loads": False}, {"centre_transfers": False}])
        yield case.with_settings(**{name: rng.randint(*TIGHT_WORKING[name])}, **off)


def followed(case, message, short_by=0):
    """The case after doing what the words say."""
    if change := CHANGE.search(message):
        column, site, setting, value = change.groups()
        value = float(value.replace(",", "")) + (short_by if "Lower" in message else -short_by)
        return case.with_site(site, **{column: value}) if site else case.with_settings(**{setting: value})
    if lock := re.match(r"Clear the (\w+) cell of \w+ (\w+)", message):
        return case.with_site(lock[2], **{lock[1]: None})
    if message.startswith("Set freight_cost"):
        return case.with_settings(freight_cost=100)
    switch = re.match(r"Set (\w+) to yes", message)
    return switch and case.with_settings(**{switch[1]: True})


def is_possible(case):
    return BruteForce(case).optimum() < math.inf


def remedies_in(result):
    return [problem.message for problem in result.problems if "a plan was found" in problem.message]


@pytest.mark.parametrize("cases", [tight_cases, tight_working_cases])
def test_each_obstacle_is_a_proof_and_its_advice_removes_it(cases, seeds=range(150)):
    proofs = 0
    for case in cases(seeds):
        found = infeasibility_proofs(network_problem(case))
        proofs += bool(found)
        assert not (found and is_possible(case)), found
        for obstacle in found:
            if changed := followed(case, obstacle.message):
                advice = CHANGE.search(obstacle.message)[0]
                assert not [o for o in infeasibility_proofs(network_problem(changed)) if advice + "." in o.message]
    assert proofs > len(seeds) / 5


def test_with_no_obstacle_the_search_has_a_bank_and_a_centre_for_every_site():
    problems = [network_problem(case) for case in tight_working_cases(range(300))]
    for problem in (problem for problem in problems if not infeasibility_proofs(problem)):
        supplied = problem.may_supply.any(axis=1) | problem.is_centre
        assert (problem.may_serve & supplied)[problem.hospitals].any(axis=1).all()
        assert supplied[problem.must_hold_stock].all()


@pytest.mark.parametrize(("cases", "seeds"), [(tight_cases, range(40)), (tight_working_cases, range(30))])
@pytest.mark.slow
def test_each_remedy_works_and_is_the_least(cases, seeds):
    offered = 0
    for case in cases(seeds):
        if is_possible(case):
            continue
        for message in remedies_in(solve("network", case, iterations=1500)):
            offered += 1
            assert is_possible(followed(case, message)), message
            if (change := CHANGE.search(message)) and float(change[4]) >= 1:
                assert not is_possible(followed(case, message, short_by=1)), message
    assert offered > 10


def test_one_tight_limit_gives_one_cause_with_a_count():
    case = sample_case().with_settings(truck_capacity=1, centre_is_bank=False)
    (cause,) = infeasibility_proofs(network_problem(case))
    largest = max(site.demand or 0 for site in case.sites)
    assert f"Raise truck_capacity to {math.ceil(largest):,}. " in cause.message
    assert "other sites are held back" in cause.message


def two_centres(near=None, far=None, **settings):
    """The line with no vans, and a second centre 80 km beyond its end."""
    case = line(max_reach_km=1, **settings).with_site("C", weekly_supply=near)
    return replace(case, sites=(*case.sites, Site(id="E", role="centre", x=100, y=0, weekly_supply=far, row=6)))


def without_road(case, start, end):
    x = np.array([site.x for site in case.sites], dtype=float)
    km = abs(x[:, None] - x)
    km[case.index[start], case.index[end]] = math.inf
    return replace(case, distances=km)


@pytest.mark.parametrize(
    ("case", "words", "change"),
    [
        (
            line(max_reach_km=1, max_truck_minutes=21),
            ["Hospital D is beyond every truck", "max_truck_minutes to 40", "freight_cost", "1 other site"],
            {"freight_cost": 0},
        ),
        (
            two_centres(max_truck_minutes=60).with_site("A", supplied_by="E"),
            ["Hospital A is pinned to Centre E", "max_truck_minutes to 180", "clear the supplied_by cell"],
            {"max_truck_minutes": 180},
        ),
        (
            two_centres(100, 100, max_truck_minutes=60),
            ["use 160 units", "the weekly_supply of Centre C to 160", "centre_transfers"],
            {"centre_transfers": True},
        ),
        (two_centres(90, 90), ["Hospital A has one centre", "centre_transfers"], {"centre_transfers": True}),
        (line(max_reach_km=1, truck_capacity=60), ["truck_capacity to 100", "split_loads"], {"split_loads": True}),
        (
            without_road(line(max_reach_km=1, truck_capacity=60, split_loads=True), "A", "C"),
            ["Hospital A uses 100", "No truck can drive straight there and back with a full load"],
            {"truck_capacity": 100},
        ),
        (
            without_road(line(max_reach_km=1, emergency_cost_per_km=1), "D", "C"),
            ["Hospital D", "as an emergency trip needs", "freight_cost"],
            {"freight_cost": 0},
        ),
    ],
)
def test_a_working_rule_that_rules_out_every_plan_is_named_with_its_fix(case, words, change):
    (cause,) = infeasibility_proofs(network_problem(case))
    assert [word for word in words if word not in cause.message] == []
    assert not infeasibility_proofs(network_problem(case.with_settings(**change)))


def test_too_little_supply_in_all_does_not_offer_transfers():
    (cause,) = infeasibility_proofs(network_problem(two_centres(100, 50)))
    assert cause.message.endswith("is 150 in all. Raise the weekly_supply of Centre C to 110.")


def test_a_locked_depot_beyond_every_truck_is_an_obstacle():
    case = line(max_truck_minutes=60)
    case = replace(case, sites=(*case.sites, Site(id="F", role="depot", x=50, y=0, bank=True)))
    (cause,) = infeasibility_proofs(network_problem(case))
    assert cause.message.startswith("Depot F is beyond every truck.")


def test_only_changes_that_could_help_are_tried():
    case = two_centres(100, road_speed_kmh=80, freight_cost=150).with_site("A", supplied_by="E")
    levers = relaxations_of(case, used_by("network", case.settings_for("network")))
    names = {lever.name for group in levers for lever in group}
    assert names == {"max_reach_km", "supplied_by", "weekly_supply", "centre_transfers"}


@pytest.mark.parametrize(("method", "status"), [("search", "no_plan"), ("exact", "infeasible")])
def test_limits_that_only_clash_together_get_a_remedy_each(method, status):
    case = line(allow_direct=False, centre_is_bank=False, max_banks=1, max_reach_km=5)
    result = solve("network", case, method=method, iterations=2000)
    assert result.status == status
    assert [message.split(":")[0] for message in remedies_in(result)] == [
        "Raise max_reach_km from 5 to 8",
        "Raise max_banks from 1 to 2",
        "Set allow_direct to yes",
    ]


def test_too_many_banks_to_give_each_a_van_says_how_a_lone_hospital_can_count():
    case = line(allow_direct=True, min_banks=3)
    assert "set allow_direct to no" in solve("network", case, iterations=500).problems[-1].message
    assert solve("network", case.with_settings(allow_direct=False), iterations=500).has_plan


def too_few_banks():
    return sample_case().with_settings(allow_direct=False, max_banks=2, max_reach_minutes=12, truck_capacity=None)


def test_remedies_repeat_when_counted():
    first, second = (solve("network", too_few_banks(), iterations=200) for _ in range(2))
    assert remedies_in(first) == remedies_in(second) != []


@pytest.mark.slow
def test_no_search_for_a_remedy_may_run_past_the_time_limit(monkeypatch):
    warm_up("network")
    calls, run_method = [], Method.__call__

    def recorded(method, problem, budget, starts=()):
        calls.append((time.monotonic(), budget.deadline))
        return run_method(method, problem, budget, starts)

    monkeypatch.setattr(Method, "__call__", recorded)
    assert not solve("network", too_few_banks(), time_limit=2).has_plan
    assert max(deadline for _, deadline in calls) <= calls[0][0] + 2


def test_two_separate_causes_get_no_false_remedy():
    case = line(allow_direct=False, centre_is_bank=False, capacity=90, truck_capacity=90)
    assert remedies_in(solve("network", case, iterations=500)) == []


@pytest.mark.parametrize(("constant", "words"), [("PROOF", "simpler model"), ("BOUND", "with no bound")])
@pytest.mark.slow
def test_a_case_too_large_to_prove_says_so(monkeypatch, constant, words):
    monkeypatch.setattr(exact, "MOST_SITES_FOR_A_PROOF", 3)
    monkeypatch.setattr(exact, f"MOST_SITES_FOR_A_{constant}", 3)
    result = solve("network", line(), method="exact", time_limit=1)
    assert any(words in problem.message for problem in result.problems)
