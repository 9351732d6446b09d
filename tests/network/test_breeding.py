from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from engine import Case, sample_case, solve
from engine.case.tables import Site
from engine.heuristics.routing.chain import Candidate, Chain, candidate_in
from engine.heuristics.routing.offspring import crossed, mutated
from engine.heuristics.routing.population import Population
from engine.heuristics.routing.translation import instance_of
from engine.models.budget import Budget
from engine.models.network.evaluate import evaluate
from engine.models.network.problem import network_problem
from engine.models.tours import Plan, Tour
from tests.network.brute_force import BruteForce, random_case


def annealed(instance, seed):
    return Chain(instance, None, seed, 300).cool(Budget(iterations=300), 0.5, 0.01).plan


@pytest.mark.parametrize("sample", ["istanbul", "istanbul-working"])
def test_every_child_serves_each_hospital_once_and_is_priced_as_evaluate_does(sample):
    problem = network_problem(sample_case(sample))
    instance, random = instance_of(problem), np.random.default_rng(0)
    plans = [annealed(instance, seed) for seed in range(4)]
    for seed in range(40):
        plan, donor = (plans[n] for n in random.choice(len(plans), 2, replace=False))
        start = crossed(instance, plan, donor, random) if seed % 2 else mutated(instance, plan, random)
        child = candidate_in(instance, Chain(instance, start, seed, 300).best)
        served = [*child.plan.banks, *(stop for tour in child.plan.vans for stop in tour.stops)]
        assert sorted(set(served) - set(problem.centres)) == list(problem.hospitals)
        assert len(served) == len(set(served))
        assert child.cost == pytest.approx(evaluate(problem, child.plan).objective)


@pytest.mark.parametrize("seed", range(6))
def test_any_two_plans_have_children_even_with_no_vans_or_no_legal_plan(seed):
    problem = network_problem(random_case(seed, hospitals=12).with_settings(max_reach_km=None, max_reach_minutes=None))
    instance, random = instance_of(problem), np.random.default_rng(seed)
    first, *others = hospitals = list(map(int, problem.hospitals))
    by_truck = Plan(tuple(hospitals), trucks=tuple(Tour(centre, tuple(hospitals)) for centre in problem.centres[:1]))
    one_bank = Plan((first,), (Tour(first, tuple(others)),))
    stray_truck = replace(by_truck, trucks=tuple(replace(tour, stops=(first,)) for tour in by_truck.trucks))
    plans = [by_truck, one_bank, stray_truck, annealed(instance, seed)]
    for plan, donor, _ in product(plans, plans, range(3)):
        for start in (crossed(instance, plan, donor, random), mutated(instance, plan, random)):
            child = candidate_in(instance, Chain(instance, start, seed, 300).best)
            assert child.cost == pytest.approx(evaluate(problem, child.plan).objective)


def test_a_moved_bank_enters_the_loop_where_it_is_nearest():
    corners = [(0, 0), (10, 0), (10, 10), (0, 10)]
    hospitals = [Site(id=f"H{n}", x=x, y=y, demand=1, bank=False) for n, (x, y) in enumerate(corners)]
    depots = [Site(id="west", role="depot", x=-1, y=5), Site(id="east", role="depot", x=11, y=5)]
    case = Case(sites=(*hospitals, *depots), settings={"allow_direct": False, "centre_is_bank": False})
    instance = instance_of(network_problem(case))
    plan = Plan((4,), (Tour(4, (0, 1, 2, 3)),))
    starts = {mutated(instance, plan, np.random.default_rng(seed)) for seed in range(10)}
    assert Plan((5,), (Tour(5, (2, 3, 0, 1)),)) in starts


def member(cost, *bases):
    return Candidate(Plan(bases, tuple(Tour(base, (100 + cost,)) for base in bases)), cost, 0, len(bases))


def parents(population, left):
    return {parent.cost for parent, _ in population.pairs(40, 4, left, np.random.default_rng(0))}


def test_plans_with_fewer_banks_go_on_breeding_for_longer_than_those_with_more():
    population = Population(unavoidable=0)
    population.add([member(100, 1, 2), member(104, 1), member(105, 1, 2, 3)])
    assert parents(population, left=1) == {100, 104}
    assert parents(population, left=0.1) == {100}


def test_a_plan_that_breaks_a_limit_does_not_lead_however_cheap():
    population = Population(unavoidable=0)
    population.add([replace(member(50, 1), excess=1), member(100, 1, 2), member(100, 1, 2)])
    assert [found.cost for found in population.members] == [100, 50]
    assert parents(population, left=1) == {100}


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_a_search_long_enough_to_breed_equals_brute_force(seed):
    case = random_case(seed)
    result = solve("network", case, iterations=30_000)
    assert (result.objective or np.inf) == pytest.approx(BruteForce(case).optimum())
