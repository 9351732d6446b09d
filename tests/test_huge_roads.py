"""Planners type a huge figure for a road that must not be used. It must change no plan that avoids that road."""

import math
from dataclasses import replace

import numpy as np
import pytest

from engine import Case, solve
from engine.case.tables import Product, Site
from tests.network.brute_force import BruteForce, working_case


def with_huge_roads(case, figure):
    return replace(case, distances=np.where(np.isinf(case.distances), figure, case.distances))


@pytest.mark.parametrize("study", ["coverage", "depots", "network"])
@pytest.mark.parametrize("figure", [999_999, 999_999_999_999])
@pytest.mark.parametrize("seed", range(3))
def test_the_tours_are_those_with_the_road_left_blank(study, figure, seed):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 40, (9, 2))
    km = np.linalg.norm(points[:, None] - points, axis=2).round()
    km[[1, 2, 3], [2, 1, 5]] = math.inf
    sites = [Site(id=str(n), demand=int(rng.integers(5, 13)), demand_sd=2, bank=False) for n in range(1, 9)]
    base = Site(id="0", role="depot" if study == "depots" else "centre")
    settings = {"van_annual_cost": 100, "deliveries_per_week": 1, "route_capacity": 25, "truck_capacity": 25}
    case = Case(sites=(base, *sites), products=(Product(id="R", compartment=25),), distances=km, settings=settings)
    blank, huge = (solve(study, each, iterations=3000) for each in (case, with_huge_roads(case, figure)))
    assert sum(huge.costs.values()) == pytest.approx(sum(blank.costs.values()))


@pytest.mark.parametrize("seed", range(40))
def test_the_network_search_still_equals_brute_force(seed):
    case = with_huge_roads(working_case(seed), 999_999_999)
    assert (solve("network", case, iterations=4000).objective or math.inf) == pytest.approx(BruteForce(case).optimum())
