"""The bounds for large cases, tried on small ones. They get no plan here, so nothing hides a bound that is too high."""

import math
import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from engine import solve
from engine.case.case import Case
from engine.case.tables import Site
from engine.formulations.model import Model, value_of
from engine.formulations.network.assigned import AssignedModel
from engine.formulations.network.banks import Banks
from engine.formulations.network.branching import assigned_bounds
from engine.formulations.network.catchments import Catchments
from engine.formulations.network.exact import raise_pooled_bound
from engine.formulations.network.master import Master
from engine.models.budget import Budget
from engine.models.network.evaluate import evaluate
from engine.models.network.infeasibility import infeasibility_proofs
from engine.models.network.problem import network_problem
from engine.models.outcome import Incumbent
from engine.studies.network import METHODS
from tests.network.brute_force import BruteForce, random_case, working_case
from tests.network.line import line


def pooled_bound(case):
    problem, budget = network_problem(case), Budget(solver="highs")
    best = Incumbent(None, budget, ())
    if not list(infeasibility_proofs(problem)):
        raise_pooled_bound(problem, best, budget)
    return best.bound


def assigned_bound(case, ceiling=1e6):
    return max(assigned_bounds(network_problem(case), Budget(iterations=200), ceiling), default=-math.inf)


def loaded_case(seed, hospitals=4):
    """Loads bind and driving is dear. Some roads have no length one way, and some hospitals no demand or deviation.

    The limits that the bounds ignore are mostly off, as their slack would hide a bound that is too high.
    """
    rng, case = random.Random(f"loaded {seed}"), (working_case if seed % 3 else random_case)(seed, hospitals)
    km = case.distances.copy()
    for _ in range(rng.randint(0, 10)):
        km[rng.randrange(len(km)), rng.randrange(len(km))] = 0
    settings = case.settings | {"van_capacity": rng.uniform(45, 80) / case.settings["runs_per_week"]}
    settings |= {"truck_capacity": rng.uniform(60, 130), "holding_cost": rng.uniform(3, 30)}
    settings |= {"van_cost_per_km": rng.uniform(0, 3), "truck_cost_per_km": rng.uniform(0, 20)}
    if rng.random() < 0.8:
        settings |= {"max_route_minutes": None, "max_truck_minutes": None}
        case = replace(case, sites=tuple(replace(site, weekly_supply=None) for site in case.sites))
    sites = [
        replace(site, **{rng.choice(["demand", "demand_sd"]): 0})
        if site.role == "hospital" and not case.demand and rng.random() < 0.15
        else site
        for site in case.sites
    ]
    return replace(case, sites=tuple(sites), distances=km, settings=settings)


def leave_out_edges(monkeypatch):
    """As in a large case, most edges give way to half-edges."""
    monkeypatch.setattr("engine.formulations.network.pooled.MOST_EDGES", 0)
    monkeypatch.setattr("engine.formulations.network.assigned.MOST_EDGES", 0)
    monkeypatch.setattr("engine.formulations.network.pooled.FEWEST_NEIGHBOURS", 2)


DRAWS = {random_case: range(100, 180), working_case: range(100, 160), loaded_case: range(60)}


@pytest.mark.parametrize(("draw", "seed"), [(draw, seed) for draw, seeds in DRAWS.items() for seed in seeds])
@pytest.mark.slow
def test_neither_bound_is_ever_above_the_optimum(draw, seed, monkeypatch):
    if seed % 2:
        leave_out_edges(monkeypatch)
    case = draw(seed)
    if math.isfinite(optimum := BruteForce(case).optimum()):
        assert pooled_bound(case) <= optimum * (1 + 1e-7)
        assert assigned_bound(case, 2 * optimum) <= optimum * (1 + 1e-7)


def put_plan(model, plan, evaluation):
    """Give the assigned model's variables the values of a plan, and return the pairs that the plan uses."""
    problem, banks, trucks = model.problem, model.banks, model.trucks
    for variable in model.model.made_variables:
        variable.varValue = 0
    for bank in {*plan.banks, *(tour.base for tour in plan.vans)}:
        if vans := sum(tour.base == bank for tour in plan.vans):
            banks.hub[bank].varValue, banks.vans[bank].varValue = 1, vans
        elif not problem.is_centre[bank]:
            banks.lone[bank].varValue = 1
    for edges, tours in ((model.vans, plan.vans), (trucks.edges, plan.trucks)):
        for i, j in (leg for tour in tours for leg in tour.legs):
            if edges is trucks.edges and problem.is_centre[[i, j]].any():
                trucks.to_centre[j if problem.is_centre[i] else i].varValue += 1
                continue
            for variable in [edges.at[i][j]] if j in edges.at[i] else [edges.halves[i], edges.halves[j]]:
                variable.varValue += 1
    for route in (route for route in evaluation.lists["routes"] if route["kind"] == "full_load"):
        trucks.full_loads[problem.case.index[route["stops"][0]]].varValue += 1
    banks.trucks.varValue, trucks.km.varValue = evaluation.figures["trucks"], evaluation.figures["truck_km"]
    model.uncounted_km.varValue = evaluation.figures["van_km"] - value_of(model.van_km)
    used = {(stop, tour.base) for tour in plan.vans for stop in tour.stops}
    return np.array([pair in used for pair in zip(model.pairs.hospital, model.pairs.bank, strict=True)])


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.slow
def test_no_row_or_cut_of_the_assigned_model_rules_out_a_legal_plan(seed, monkeypatch):
    # A bound on a small case has slack, which can hide a wrong row. This check has none.
    if seed % 2:
        leave_out_edges(monkeypatch)
    problem, budget = network_problem(loaded_case(seed, hospitals=9)), Budget(iterations=1000)
    plan = None if list(infeasibility_proofs(problem)) else METHODS["search"](problem, budget).plan
    if not plan or (evaluation := evaluate(problem, plan)).broken:
        return
    model = AssignedModel(problem)
    links = list(model.links())
    master = Master(model.banks, model.pairs, links, [])
    for _ in range(25):
        master.step(budget)
        master.add_cuts(cuts := list(model.cuts(master.read(), budget)))
        links += cuts
    used = put_plan(model, plan, evaluation)
    assert model.uncounted_km.varValue >= -1e-6
    assert all(row.valid(1e-6) for row in model.model.constraints())
    assert all(value_of(link.term) >= link.weights @ used - 1e-6 for link in links)
    assert master.bound <= evaluation.objective * (1 + 1e-7)


@pytest.mark.parametrize("seed", range(20))
def test_no_set_of_hospitals_beats_a_banks_best_catchment(seed):
    case = working_case(seed, hospitals=7)
    problem, truth = network_problem(case), BruteForce(case)
    banks = Banks(Model(), problem)
    pairs, given = Catchments(banks), case.settings
    prices = np.random.default_rng(seed).uniform(0, 200, len(pairs))
    found, costs = pairs.best(prices)

    def net_cost(bank, chosen):
        stops = pairs.hospital[list(chosen)].tolist()
        members = stops + [bank] * (case.sites[bank].role == "hospital")
        demand = sum(case.sites[site].demand for site in members)
        stock = truth.z * math.sqrt(given["lead_time_weeks"]) * truth.deviation(members)
        stock += demand / 2 * given["cycle_stock"]
        if given["site_stock"]:
            stock += sum(truth.z * truth.deviation([stop]) for stop in stops) / math.sqrt(given["runs_per_week"])
        cost = truth.value("handling_cost", bank) * demand + given["holding_cost"] * stock
        cost += sum(truth.emergencies(bank, stop, given["runs_per_week"]) for stop in stops)
        fleet = truth.value("vans_per_bank") * truth.value("van_capacity") * given["runs_per_week"]
        fits = demand <= banks.room[bank] and sum(case.sites[stop].demand for stop in stops) <= fleet
        return cost - prices[list(chosen)].sum() if fits else math.inf

    for bank, least in zip(pairs.banks.tolist(), costs - prices @ found, strict=True):
        own = np.flatnonzero(pairs.bank == bank).tolist()
        sets = (chosen for size in range(len(own) + 1) for chosen in combinations(own, size))
        assert problem.by_freight[bank] or least <= min(net_cost(bank, chosen) for chosen in sets) + 1e-6


def test_the_pooled_bound_counts_the_trucks_that_a_shift_needs():
    # The tours are 20, 24 and 40 minutes long with one stop, and 10 more with each stop, so D has one to itself.
    case = line(centre_is_bank=False, vans_per_bank=0, max_truck_minutes=50, truck_stop_minutes=10)
    stock = 160 * (0.5 + 1) + 2 * 2 * 2 * (30 + 40 + 5)
    assert 2 * 50 + 3 * 40 < pooled_bound(case) - stock <= 2 * 50 + 3 * (24 + 40)


def chain(hospitals, **settings):
    """Like hospitals 1 km apart, with no centre. Only safety stock costs anything, at 1 a unit of deviation."""
    sites = tuple(Site(id=f"h{n}", role="hospital", x=n, y=0, demand=10, demand_sd=10) for n in range(hospitals))
    free = dict.fromkeys(["fixed_cost", "handling_cost", "van_cost", "van_cost_per_km"], 0)
    off = dict.fromkeys(["allow_direct", "centre_is_bank", "cycle_stock"], False)
    stock = {"holding_cost": 1, "service_level": 0.8413447460685429, "lead_time_weeks": 1, "road_factor": 1}
    return Case(sites=sites, settings=free | off | stock | settings)


def test_the_assigned_bound_sees_that_reach_forces_a_small_pool():
    # A bank reaches only its two neighbours, so four hospitals are at best a pool of three and one alone.
    case, optimum = chain(4, max_reach_km=1.5), 10 * (math.sqrt(3) + 1)
    assert assigned_bound(case) == pytest.approx(optimum, rel=2e-3)


def test_the_assigned_bound_sees_that_each_van_load_drives_from_its_bank():
    # A van holds one hospital's units, so the stops at 1, 2 and 3 km each need a round trip.
    case = chain(4, van_cost_per_km=1, runs_per_week=1, van_capacity=10, max_banks=1).with_site("h0", bank=True)
    assert assigned_bound(case) == pytest.approx(10 * math.sqrt(4) + 2 * (1 + 2 + 3))


def test_a_way_round_by_a_road_of_no_length_shortens_a_vans_tour():
    # Only the loop 0, 1, 2, 0 is short, and it is 2 km long.
    km = np.array([[0, 1, 50], [50, 0, 0], [1, 50, 0]], dtype=float)
    case = chain(3, van_cost_per_km=1, runs_per_week=1, van_capacity=20, max_banks=1).with_site("h0", bank=True)
    assert assigned_bound(replace(case, distances=km)) <= 10 * math.sqrt(3) + 2 + 1e-6


def test_a_road_that_is_short_only_one_way_does_not_force_a_second_bank():
    # The van drives 0 km out and 10 back, and the edges alone count that as 0.
    case = chain(2, van_cost_per_km=0.1, runs_per_week=1, van_capacity=10)
    case = replace(case, distances=np.array([[0, 0], [10, 0]], dtype=float))
    optimum = 10 * math.sqrt(2) + 1
    assert assigned_bound(case) == pytest.approx(optimum)


@pytest.mark.slow
def test_a_case_too_large_for_a_proof_gets_the_better_bound_and_repeats_it():
    case = chain(34, max_reach_km=1.5)
    first, second = (solve("network", case, method="exact", solver="highs", iterations=2000) for _ in range(2))
    assert first.bound == second.bound
    assert pooled_bound(case) - 1e-6 <= first.bound <= 10 * (11 * math.sqrt(3) + 1) + 1e-6
    assert first.bound == pytest.approx(10 * (11 * math.sqrt(3) + 1), rel=2e-3)
