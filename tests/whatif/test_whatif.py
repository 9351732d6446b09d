from dataclasses import replace
from itertools import pairwise

import pytest

import engine
from engine.analysis.whatif.batch import Options
from engine.analysis.whatif.changes import changed
from engine.analysis.whatif.scenarios import compare_scenarios, sweep
from engine.analysis.whatif.sensitivity import sensitivity
from engine.case.saving import case_workbook
from engine.case.tables import Order, ScenarioChange, Site, Vehicle
from tests.dispatch.cases import shift
from tests.network.line import line

QUICK = Options(iterations=1500)


def test_a_curve_never_shows_noise_as_a_trend():
    # So few iterations that the searches alone would be all over the place.
    points = sweep("network", engine.sample_case(), {"fixed_cost": range(300, 307)}, Options(iterations=40))
    costs = [point.result.objective for point in points]
    assert all(0 <= after - before <= 10 for before, after in pairwise(costs))
    assert len({round(point.result.today.objective, 6) for point in points}) == 1


@pytest.mark.slow
def test_two_names_give_every_combination_and_a_point_with_no_plan_spoils_no_other():
    points = sweep("network", line(), {"capacity": ["10", "none"], "demand_factor": ["1", "2"]}, QUICK)
    assert [tuple(point.changes.values()) for point in points] == [(10, 1), (10, 2), (None, 1), (None, 2)]
    assert [point.result.status for point in points] == ["infeasible", "infeasible", "feasible", "feasible"]
    assert points[3].result.costs["handling"] == pytest.approx(160)
    assert points[3].to_dict()["settings"]["demand_factor"] == 2


@pytest.mark.slow
def test_a_stop_keeps_the_finished_points():
    watch = engine.Watch(lambda progress: progress.fraction and watch.cancel.set())
    points = sweep("network", line(), {"fixed_cost": range(9)}, QUICK, watch=watch)
    assert points[4].result.has_plan
    assert "stopped" in points[0].result.problems[0].message


def test_multipliers_keep_whole_units_and_their_total():
    case = shift([{"site": "A", "units": 1}] * 10)
    copy, _ = changed(case, "dispatch", {"demand_factor": 1.2, "fleet_size": 3, "priority_factor": 2})
    assert sum(order.units for order in copy.records(Order)) == 12
    assert len({van.id for van in copy.records(Vehicle)}) == 3
    assert (copy.site("A").priority, copy.site("B").priority) == (4, 2)


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"demand_facter": 2}, "demand_factor"), ({"demand_factor": "nan"}, "multiplier"), ({"days": 3}, "network study")],
)
def test_a_change_that_makes_no_sense_is_refused(changes, words):
    with pytest.raises(engine.CaseError, match=words):
        changed(line(), "network", changes)


@pytest.mark.slow
def test_scenarios_are_saved_with_the_case_and_compared(tmp_path):
    rows = (
        ScenarioChange(scenario="Growth", setting="demand_factor", value="1.5"),
        ScenarioChange(scenario="Growth", setting="days", value="3"),
        ScenarioChange(scenario="Bank at D", setting="bank", value="yes", site="D"),
    )
    (tmp_path / "case.xlsx").write_bytes(case_workbook(replace(line(), other_tables={"scenarios": rows})))
    base, growth, locked = compare_scenarios("network", engine.read_case(tmp_path / "case.xlsx"), QUICK)
    assert growth.result.costs["handling"] == pytest.approx(1.5 * base.result.costs["handling"])
    assert (locked.name, locked.result.costs["fixed"] >= 100) == ("Bank at D", True)


@pytest.mark.slow
def test_the_thirteen_instances_with_break_even_and_regret():
    case = line(centre_is_bank=False, van_capacity=15, fixed_cost=20)
    found = sensitivity("network", case, QUICK)
    assert len(found.points) == 13
    base, drivers = found.base.result, {driver.name: driver for driver in found.drivers}
    # The saving falls by the fixed cost for each unit of the factor.
    saving = base.today.objective - base.objective
    assert drivers["fixed_factor"].break_even == pytest.approx(1 + saving / base.costs["fixed"], rel=1e-3)
    assert drivers["service_level"].high.changes["service_level"] == pytest.approx(1 - 0.02275 / 3, abs=1e-5)
    regrets = {regret.point.name: regret for regret in found.regrets}
    assert regrets["Fixed costs × 0.5"].amount == pytest.approx(0)
    assert regrets["Demand × 2"].kept.case.site("A").bank is True
    assert max(found.open_shares.values()) > 0.5


def with_second_centre(*changes, **settings):
    case = line(**settings).with_site("C", weekly_supply=200)
    sites = (*case.sites, Site(id="E", role="centre", x=40, y=0, weekly_supply=200))
    return replace(case, sites=sites, other_tables={"scenarios": changes})


def test_multipliers_reach_the_working_rules_and_switch_none_on():
    case = with_second_centre(emergency_cost_per_km=2)
    copy, _ = changed(case, "network", {"routing_factor": 2, "supply_factor": 0.5})
    settings = copy.settings_for("network")
    assert (settings.emergency_cost_per_km, settings.freight_cost, copy.site("E").weekly_supply) == (4, None, 100)
    with pytest.raises(engine.CaseError, match="No centre has a weekly_supply"):
        changed(line(), "network", {"supply_factor": 2})


def test_a_scenario_can_pin_a_site_to_a_centre_and_cut_a_centres_supply():
    case = with_second_centre(
        ScenarioChange(scenario="Pin", setting="supplied_by", value="E", site="A"),
        ScenarioChange(scenario="Cut", setting="weekly_supply", value="60", site="C"),
    )
    base, pinned, cut = (point.result.lists for point in compare_scenarios("network", case, QUICK))
    assert [lists["hospitals"][0]["centre"] for lists in (base, pinned, cut)] == ["C", "E", "E"]
    wrong = with_second_centre(ScenarioChange(scenario="Cut", setting="weekly_supply", value="-5", site="C"))
    with pytest.raises(engine.CaseError, match="weekly_supply"):
        compare_scenarios("network", wrong, QUICK)
