from dataclasses import replace

import numpy as np
import pytest

from engine import Case, CaseError, Watch, evaluate, solve
from engine.case.tables import Demand, Product, Site
from engine.models.levels.problem import weekdays_in
from engine.studies.levels import case_for_network
from tests.network.line import line


def hospital(product="RBC", weekly=70, **settings):
    site = Site(id="h", demand=weekly, demand_sd=weekly**0.5, row=2)
    return Case(sites=(site,), demand=(Demand(site="h", product=product, demand=weekly),)).with_settings(**settings)


def levels_of(result, product=None):
    return {r["weekday"]: r["level"] for r in result.lists["levels"] if product in (None, r["product"])}


# The settings are scenario A of Farrington, Wong, Li and Utley (2025). Each cost is the exact one of the best level.
@pytest.mark.parametrize(
    ("life", "lead", "issue_order", "level", "daily_cost"),
    [(2, 1, "newest_first", 5, 16.063), (2, 1, "oldest_first", 7, 15.132), (2, 2, "oldest_first", 9, 15.344)],
)
def test_the_least_cost_level_is_the_published_one(life, lead, issue_order, level, daily_cost):
    product = Product(
        id="P", life_on_arrival_days=life, unit_cost=3, shortage_cost=5, disposal_cost=7, site_holding_cost=1
    )
    case = hospital(
        "P", 28, target="cost", demand_model="gamma", max_order=10, order_lead_days=lead, issue_order=issue_order
    )
    result = solve("levels", replace(case, products=(product,)), iterations=5000)
    assert levels_of(result) == dict.fromkeys(range(1, 8), level)
    assert result.objective / 7 == pytest.approx(daily_cost, rel=0.005)
    assert sum(result.costs.values()) == pytest.approx(result.objective)


def test_with_no_lead_time_the_level_is_the_least_whose_poisson_loss_meets_the_target():
    days = np.arange(80)
    chances = np.exp(np.cumsum(np.log(10 / np.maximum(days, 1))) - np.log(10) - 10)
    fill = [1 - chances @ np.maximum(0, days - level) / 10 for level in range(30)]
    result = solve("levels", hospital(order_lead_days=0), iterations=3000)
    level = next(level for level in range(30) if fill[level] >= 0.99)
    assert set(levels_of(result).values()) == {level}
    assert result.lists["outcomes"][0]["fill_rate"] == pytest.approx(fill[level], abs=0.001)


def test_the_level_before_a_long_gap_is_higher():
    levels = levels_of(solve("levels", hospital(order_days="Mon, Wed & Fri"), iterations=500))
    assert list(levels) == [1, 3, 5]
    assert levels[5] > levels[1] == levels[3]


def test_weekly_platelets_miss_the_target_and_get_the_days_that_would_do():
    result = solve("levels", hospital("Platelets", order_days="Mon"), iterations=500)
    assert result.lists["outcomes"][0]["fill_rate"] == pytest.approx(3 / 7, abs=0.02)
    assert any(f"The fewest delivery days that would do are {n} a week" in result.problems[0].message for n in (3, 4))


def test_substitution_lets_a_small_hospital_keep_fewer_groups():
    case = hospital(weekly=6, group_shares="england")
    alone, together = (
        solve("levels", case.with_settings(substitution=s), iterations=1000) for s in ("none", "compatible")
    )
    kept = [{r["product"] for r in result.lists["levels"] if r["level"]} for result in (alone, together)]
    assert len(kept[0]) == 8 > len(kept[1])
    assert "RBC O-" in kept[1]
    assert together.objective < alone.objective
    assert min(record["fill_rate"] for record in together.lists["outcomes"]) > 0.985


def test_a_bank_covers_its_hospitals_orders():
    case = line(allow_direct=False, centre_is_bank=False, lead_time_weeks=1).with_site("A", bank=True)
    network = solve("network", case.with_site("B", served_by="A").with_site("D", served_by="A"), iterations=200)
    result = solve("levels", case_for_network(case, network), iterations=500)
    outcomes = {record["site"]: record for record in result.lists["outcomes"]}
    assert [sum(r["site"] == site for r in result.lists["levels"]) for site in "ABD"] == [1, 5, 5]
    assert outcomes["A"]["bought"] - sum(r["expired"] for r in outcomes.values()) == pytest.approx(160, rel=0.01)
    assert (outcomes["B"]["bank"], outcomes["B"]["bought"]) == ("A", 0)
    assert all(place["days_of_stock"] > 0 for place in result.lists["places"])
    assert all(record["meets_target"] for record in outcomes.values())


def test_a_seed_gives_one_plan_which_evaluates_to_its_price():
    case = hospital(group_shares="india")
    first, second = (solve("levels", case, iterations=100, seed=4) for _ in range(2))
    assert first.lists == second.lists
    assert evaluate(case, first.to_dict()).objective == first.objective
    assert "outside its order_days" in evaluate(case.with_settings(order_days="Mon"), first).problems[0].message


@pytest.mark.parametrize(
    ("text", "days"),
    [("Mon Wed Fri", (0, 2, 4)), ("mon-fri", (0, 1, 2, 3, 4)), ("Sat to Mon", (0, 5, 6)), ("1;7", (0, 6)),
     ("Tues/Thurs", (1, 3)), ("Pazartesi, Cuma", (0, 4)), ("often", None), ("T", None)],
)  # fmt: skip
def test_order_days_are_read_as_people_write_them(text, days):
    assert weekdays_in(text) == days


def test_a_search_that_is_stopped_says_so_and_keeps_sensible_levels():
    watch = Watch()
    watch.cancel.set()
    result = solve("levels", hospital(), watch=watch)
    assert any("cut short" in problem.message for problem in result.problems)
    assert all(20 < level < 35 for level in levels_of(result).values())


def test_bad_input_is_named():
    with pytest.raises(CaseError, match="needs a shortage_cost"):
        solve("levels", hospital(target="cost"))
    with pytest.raises(CaseError, match="row 2, column order_days"):
        solve("levels", hospital().with_site("h", order_days="often"))
