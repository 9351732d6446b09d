from dataclasses import replace

import numpy as np
import pytest

from engine.analysis.risk import kernels, runs
from engine.simulation.demand import daily_demand
from engine.analysis.risk.simulation import simulate
from engine.case.case import Case
from engine.case.diagnostics import CaseError
from engine.case.history import Series
from engine.case.tables import Demand, Site
from engine.models.budget import Watch
from engine.reports.files.plan_file import evaluate
from engine.reports.files.risk import RiskReport

ROUTES = [{"kind": "van", "base": "A", "stops": ["B"]}, {"kind": "truck", "base": "C", "stops": ["A"]}]


def pooled(demand=700, sd=40, routes=ROUTES, centre=True, **settings):
    sites = [Site(id=name, x=x, y=0, demand=demand, demand_sd=sd) for x, name in enumerate("AB", 1)]
    sites += [Site(id="C", role="centre", x=0, y=0)] * centre
    case = Case(sites=tuple(sites), settings={"simulated_years": 100} | settings)
    return evaluate(case, {"study": "network", "routes": routes})


@pytest.mark.parametrize(("promise", "lead"), [(0.97, 1), (0.8, 2), (0.9, 3 / 7)])
def test_normal_demand_with_no_expiry_keeps_the_promise(promise, lead):
    plan = pooled(demand_model="normal", life_on_arrival_days=9999, service_level=promise, lead_time_weeks=lead)
    found = simulate(plan, seed=1)
    for network in (found.proposal, found.today):
        level = network.figures.service_level
        assert level.low < promise < level.high < level.low + 0.04
        assert not network.short


@pytest.mark.parametrize("life", [1, 5, 7, 10, 35])
def test_units_are_conserved_across_slices(life, monkeypatch):
    plan = pooled(3, 4, life_on_arrival_days=life, simulated_years=10)
    whole = simulate(plan)
    monkeypatch.setattr(runs, "SLICE_CELLS", 50)
    found = simulate(plan)
    assert found.today.figures.units == pytest.approx(whole.today.figures.units)
    assert found.proposal.figures.units["demand"] == found.today.figures.units["demand"]
    for place in (*found.proposal.places, *found.today.places):
        units = place.figures.units
        assert units["opening"] + units["received"] == pytest.approx(
            units["issued"] + units["expired"] + units["closing"]
        )
        assert units["issued"] + units["lost"] == pytest.approx(units["demand"])


def test_six_days_by_hand():
    """Up to 10 every second day, with a life of 3 days.

    Day 0 gets 10, and days 0 and 1 use 3. Day 2 gets 3, uses 4 old ones and discards 3. Day 3 wants 5 and has 3.
    Day 4 gets 10, and days 4 and 5 use 7.
    """
    tally, shelf = np.zeros(kernels.TALLIES), np.zeros(3)
    kernels.play(np.array([1.0, 2, 4, 5, 6, 1]), 10.0, 0, 2, 3, shelf, tally)
    assert list(tally[[kernels.RECEIVED, kernels.ISSUED, kernels.EXPIRED, kernels.LOST]]) == [23, 17, 3, 2]
    assert tally[kernels.AGE_DAYS] == 2 * 1 + 4 * 2 + 3 * 1 + 1 * 1
    assert tally[kernels.STOCK_DAYS] == 9 + 7 + 3 + 0 + 4 + 3
    assert (tally[kernels.GOOD_CYCLES], tally[kernels.CYCLES], shelf.sum()) == (2, 3, 3)


@pytest.mark.parametrize("history", [None, Series(0, np.tile([0.0, 1, 9, 2], 10))])
@pytest.mark.parametrize(("mean", "variance"), [(2, 9), (7, 7), (10, 2), (10, 0), (30, 12), (700, 90), (9e6, 4e12)])
def test_days_match_the_weekly_mean_and_variance(mean, variance, history):
    daily = daily_demand(mean, variance, history, "auto")
    drawn = daily.draw(np.random.default_rng(0), 300_000)
    assert drawn.min() >= 0
    assert (7 * drawn.mean(), 7 * drawn.var()) == pytest.approx((mean, variance), rel=0.04, abs=1e-9)
    assert (daily.kind == "history") == bool(history)


def test_the_stock_needed_reaches_the_promise():
    found = simulate(pooled(20, 15, simulated_years=400))
    place = found.today.short[0]
    weeks = daily_demand(20, 225, None, "auto").draw(np.random.default_rng(5), 700_000).reshape(-1, 7).sum(axis=1)
    assert place.stock_needed > place.stock
    assert place.stock_needed == pytest.approx(np.quantile(weeks, 0.97), abs=2)


def test_no_stock_helps_when_units_expire_before_the_top_up():
    plan = pooled(life_on_arrival_days=3, simulated_years=1)
    assert "would not be enough" in " ".join(RiskReport(plan, simulate(plan), None).sections()[0].sentences)


def test_a_seed_repeats_and_stop_keeps_finished_runs():
    plan = pooled(simulated_years=40)
    assert simulate(plan, seed=3) == simulate(plan, seed=3) != simulate(plan, seed=4)
    watch = Watch()
    watch = replace(watch, on_progress=lambda progress: progress.fraction > 0.2 and watch.cancel.set())
    found = simulate(plan, watch=watch)
    assert (found.stopped, found.years) == (True, 9)
    assert simulate(plan, watch=watch) is None


def test_odd_cases_get_a_clear_answer():
    with pytest.raises(CaseError, match="nothing to simulate"):
        simulate(pooled(0, 0))
    with pytest.raises(CaseError, match="obeys every rule"):
        simulate(pooled(routes=ROUTES[:1]))
    assert "no safety stock" in simulate(pooled(lead_time_weeks=0, simulated_years=1)).warnings[0]
    assert simulate(pooled(10, 0, simulated_years=1)).proposal.figures.service_level.value == 1
    alone = simulate(pooled(routes=ROUTES[:1], centre=False, allow_direct=False, centre_is_bank=False))
    assert alone.today is None
    assert "no centre" in alone.warnings[0]


def test_stock_on_site_and_by_product_is_played_as_one_and_the_answer_says_so():
    plan = pooled(site_stock=True, runs_per_week=4, simulated_years=5)
    rows = tuple(Demand(site=site, product=product, demand=350) for site in "AB" for product in ("red", "plasma"))
    found = simulate(replace(plan, case=replace(plan.case, demand=rows)))
    # Each product has a variance of 800 at each hospital, and B also keeps half a week's deviation of each.
    z = plan.case.settings_for("network").z
    assert found.proposal.stock == pytest.approx(1400 + z * 2 * 1600**0.5 + z * 2 * 800**0.5 / 2)
    assert ["pools" in warning for warning in found.warnings] == [True, True]
