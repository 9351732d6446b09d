from dataclasses import replace

import numpy as np
import pytest

from engine.analysis.risk import runs
from engine.analysis.risk.simulation import check_promise, simulate
from engine.case.case import Case
from engine.case.diagnostics import CaseError
from engine.case.history import Series
from engine.case.tables import Demand, Product, Site
from engine.models.budget import Watch
from engine.reports.files.plan_file import evaluate
from engine.reports.files.risk import RiskReport
from engine.reports.findings.promise import promise_sections
from engine.simulation.demand import daily_demand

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


def test_steady_demand_by_hand():
    """Each week 140 units arrive with 5 days of life. Five days use 100, so 40 expire and two days lose 40."""
    figures = simulate(pooled(70, 0, life_on_arrival_days=5, simulated_years=1)).proposal.figures
    assert (figures.fill_rate.value, figures.expired_share.value) == pytest.approx((100 / 140, 40 / 140), abs=1e-5)
    assert figures.age_at_issue_days.value == pytest.approx(2)
    assert figures.days_of_stock.value == pytest.approx((120 + 100 + 80 + 60) / 140, abs=1e-5)
    assert figures.service_level.value == 0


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
    assert (found.stopped, found.years) == (True, 14)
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


def with_products(plan, demand, products=()):
    rows = tuple(Demand(site=site, product=name, demand=units) for site in "AB" for name, units in demand.items())
    return replace(plan, case=replace(plan.case, demand=rows, products=products))


def test_each_product_has_its_own_stock_and_life():
    plan = pooled(site_stock=True, runs_per_week=4, simulated_years=5)
    found = simulate(with_products(plan, {"Red cells": 350, "Platelets": 350}))
    # Each product has a variance of 800 at each hospital, and B also keeps half a week's deviation of each.
    z = plan.case.settings_for("network").z
    assert found.proposal.stock == pytest.approx(1400 + z * 2 * 1600**0.5 + z * 2 * 800**0.5 / 2)
    red, platelets = found.proposal.products
    assert (red.life_on_arrival_days, platelets.life_on_arrival_days) == (28, 3)
    assert red.figures.units["expired"] == 0
    assert platelets.figures.fill_rate.value == pytest.approx(3 / 7, abs=0.01)
    assert found.gap.beyond_stock == ("Platelets",)
    report = RiskReport(plan, found, None)
    assert "would not be enough for Platelets" in report.sections()[0].warning
    assert [each["verdict"] for each in report.to_dict()["proposal"]["products"]][1] == "short"
    assert report.render(".xlsx")
    longer = (Product(id="Platelets", life_on_arrival_days=20),)
    assert not simulate(with_products(plan, {"Platelets": 700}, longer)).proposal.figures.units["expired"]


def test_a_hospital_calls_for_an_emergency_trip_on_the_days_that_its_stock_does_not_cover():
    """With daily vans and normal demand, its level covers `service_level` of days, which is what the plan prices."""
    found = simulate(pooled(site_stock=True, demand_model="normal", simulated_years=200))
    assert found.proposal.figures.emergency_trips / (364 * found.years) == pytest.approx(0.03, abs=0.004)
    assert found.today.figures.emergency_trips == 0


def test_rotation_is_compared_with_the_same_days_without_it():
    def with_quiet_hospital(rotate_days):
        plan = pooled(site_stock=True, life_on_arrival_days=14, rotate_days=rotate_days, simulated_years=40)
        sites = tuple(replace(s, demand=1, demand_sd=3) if s.id == "B" else s for s in plan.case.sites)
        return replace(plan, case=replace(plan.case, sites=sites))

    plain, rotated = simulate(with_quiet_hospital(0)), simulate(with_quiet_hospital(5))
    assert rotated.without_rotation == plain.proposal.figures
    assert rotated.proposal.figures.units["expired"] < plain.proposal.figures.units["expired"] / 2
    assert "days left saves" in " ".join(RiskReport(with_quiet_hospital(5), rotated, None).sections()[0].sentences)
    assert "Nothing is rotated" in simulate(pooled(rotate_days=5, simulated_years=1)).warnings[0]


def test_substitution_meets_demand_that_would_be_lost():
    off, on = (
        simulate(with_products(pooled(20, 8, substitution=choice, simulated_years=20), {"RBC A+": 10, "RBC O+": 10}))
        for choice in ("none", "compatible")
    )
    assert off.proposal.figures.units["substituted"] == on.proposal.products[1].figures.units["substituted"] == 0
    assert on.proposal.products[0].figures.units["lost"] < off.proposal.products[0].figures.units["lost"] / 2


@pytest.mark.parametrize("site_stock", [False, True])
def test_the_check_prices_the_stock_that_closes_the_gap(site_stock):
    plan = pooled(40, 40, holding_cost=3, site_stock=site_stock, simulated_years=800)
    found = check_promise(plan)
    assert found.proposal.verdict == "short"
    assert found.gap.figures.service_level.value == pytest.approx(0.97, abs=0.005)
    assert found.gap.weekly_cost == pytest.approx(3 * found.gap.units)
    assert found.gap.raises == simulate(plan).gap.raises
    assert "would close the gap" in promise_sections(found)[0].warning


def test_the_check_raises_no_alarm_for_a_sound_plan_or_when_stopped():
    assert not promise_sections(check_promise(pooled(demand_model="normal")))[0].warning
    assert check_promise(pooled(0, 0)) is None
    watch = Watch()
    watch = replace(watch, on_progress=lambda progress: progress.fraction > 0.5 and watch.cancel.set())
    assert check_promise(pooled(40, 40), watch=watch) is None
