"""Properties of banks and their hospitals, on random networks with every rule in play."""

from dataclasses import replace

import numpy as np
import pytest

from engine.analysis.risk.places import Network
from engine.analysis.risk.records import legal_plan
from engine.analysis.risk.simulation import simulate
from engine.case.case import Case
from engine.case.tables import Demand, Product, Site
from engine.reports.files.plan_file import evaluate

PRODUCTS = ("RBC O-", "RBC A+", "RBC O+", "Platelets A+")


def random_plan(rng):
    names = "ABDE"
    units = rng.uniform(0.2, 1, (4, 4)) * rng.choice([1, 5, 40], (4, 1))
    sites = [
        Site(id=name, x=x + 1, y=0, demand=units[x].sum(), demand_sd=rng.uniform(0.2, 1) * units[x].sum())
        for x, name in enumerate(names)
    ]
    settings = {
        "site_stock": True, "simulated_years": 3, "rotate_days": int(rng.choice([0, 2, 6])),
        "runs_per_week": float(rng.choice([0.5, 2, 3, 7, 14])), "lead_time_weeks": float(rng.choice([2 / 7, 1, 2])),
        "substitution": str(rng.choice(["none", "compatible"])), "service_level": 0.8, "van_capacity": 10_000,
    }  # fmt: skip
    case = Case(sites=(*sites, Site(id="C", role="centre", x=0, y=0)), settings=settings)
    routes = [{"kind": "van", "base": "A", "stops": list("BDE")}, {"kind": "truck", "base": "C", "stops": ["A"]}]
    plan = evaluate(case, {"study": "network", "routes": routes})
    rows = (Demand(site=s, product=p, demand=units[i, j]) for i, s in enumerate(names) for j, p in enumerate(PRODUCTS))
    products = (Product(id=product, life_on_arrival_days=int(rng.integers(1, 20))) for product in PRODUCTS)
    return replace(plan, case=replace(plan.case, demand=tuple(rows), products=tuple(products)))


@pytest.mark.parametrize("seed", range(6))
def test_units_are_conserved_across_tiers(seed):
    found = simulate(random_plan(np.random.default_rng(seed)), seed=seed)
    for outcome in (*found.proposal.places, *found.proposal.products, *found.today.places):
        units = outcome.figures.units
        left = units["issued"] + units["expired"] + units["closing"]
        assert units["opening"] + units["received"] == pytest.approx(left)
    units = found.proposal.figures.units
    assert units["issued"] + units["lost"] == pytest.approx(units["demand"])
    assert units["demand"] == pytest.approx(found.today.figures.units["demand"])
    assert units["fetched"] > 0


@pytest.mark.parametrize("seed", range(20))
def test_no_unit_is_kept_or_issued_after_expiry(seed):
    """The bank is supplied only once, so every unit's last day is known wherever vans have taken it."""
    rng = np.random.default_rng(seed)
    problem, plan = legal_plan(random_plan(rng))
    network = Network(problem)
    (place,) = network.planned(plan)
    simulator = network.simulator(place, problem.settings.rotate_days)
    simulator.levels[0, 0] = 10_000
    for day in range(25):
        before = simulator.tally["issued"].sum(axis=0)
        simulator.play(rng.poisson(2, (1, 4, 4)))
        simulator.levels[0, 0] = 0
        tally = simulator.tally
        assert ((tally["issued"].sum(axis=0) > before) <= (day < place.lives)).all()
        assert ((simulator.units.sum(axis=0) > 0) == (day + 1 < place.lives)).all()
        gone = tally["issued"] + tally["expired"] + tally["passed_on"]
        assert tally["bought"] + tally["received"] == pytest.approx(gone + simulator.units)
        assert tally["received"].sum(axis=0) == pytest.approx(tally["passed_on"].sum(axis=0))
