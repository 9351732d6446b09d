"""Several blood centres: brute force, a hand calculation, and what the planner is told."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from engine import CaseError, evaluate, export, solve
from engine.case.tables import Site
from engine.reports.views import view_of
from tests.coverage.cases import line, scattered

CENTRES = (0, 1, 2)


def random_case(seed):
    """The first three sites are centres, and five hospitals follow."""
    random = np.random.default_rng(seed)
    limits = {"max_reach_km": int(random.choice([15, 30])), "budget": 3200}
    chosen = {name: value for name, value in limits.items() if random.random() < 0.7}
    case = scattered(seed, 7, urgent_share=float(random.choice([0.01, 0.5])), **chosen)
    case = replace(case, demand=tuple(row for row in case.demand if row.site not in ("H0", "H1")))
    case = case.with_site("H0", role="centre", demand=None).with_site("H1", role="centre", demand=None)
    for column in ("supplied_by", "supplied_by", "current_centre", "current_centre"):
        case = case.with_site(f"H{random.integers(2, 7)}", **{column: str(random.choice(["C", "H0", "H1"]))})
    for site, cell in (("H0", {"bank": False}), ("H2", {"bank": True}), ("H3", {"served_by": "H1"})):
        if random.random() < 0.3:
            case = case.with_site(site, **cell)
    return case


def trip_to_centre(case, site, column):
    trips = case.distances[site] + case.distances[:, site]
    named = getattr(case.sites[site], column)
    return trips[case.index[named]] if named else min(trips[centre] for centre in CENTRES)


def cost_of(case, new):
    """Written from the rules alone, with none of the model's code."""
    given, km, sites = case.settings, case.distances, case.sites
    if 1000 * len(new) > given.get("budget", 1e9) or any(site.bank and n not in new for n, site in enumerate(sites)):
        return math.inf
    total = sum(2000 + 104 * trip_to_centre(case, site, "supplied_by") for site in new)
    opened = [*new, *(centre for centre in CENTRES if sites[centre].bank is not False)]
    for h in range(3, 8):
        banks = [bank for bank in ([h] if h in new else opened) if sites[h].served_by in (None, sites[bank].id)]
        trips = [km[bank, h] + km[h, bank] for bank in banks if km[bank, h] <= given.get("max_reach_km", 1e9)]
        total += 104 * given["urgent_share"] * sites[h].demand * min(trips, default=math.inf)
    return total


@pytest.mark.parametrize("seed", range(24))
def test_equals_brute_force(seed):
    case = random_case(seed)
    best = min(cost_of(case, new) for size in range(6) for new in combinations(range(3, 8), size))
    result = solve("coverage", case, method="search" if seed % 4 else "exact", iterations=5)
    if math.isinf(best):
        assert (result.status, result.problems[0].level) == ("infeasible", "error")
        return
    assert (result.status, result.objective) == ("optimal", pytest.approx(best))
    trips = np.array([case.sites[h].demand * trip_to_centre(case, h, "current_centre") for h in range(3, 8)])
    assert result.today.objective == pytest.approx(104 * case.settings["urgent_share"] * trips[trips < np.inf].sum())


def two_centres(**settings):
    """The line of C, A at 10 km, B at 100 and D at 110, with a second centre E at 150."""
    case = line(**settings)
    return replace(case, sites=(*case.sites, Site(id="E", name="East", role="centre", x=150, y=0)))


def sources(evaluation):
    return {bank["site"]: bank["centre"] for bank in evaluation.lists["banks"]}


def test_a_new_centre_is_supplied_from_the_nearest():
    result = solve("coverage", two_centres(), iterations=5)
    assert sources(result.proposal) == {"C": "C", "D": "E", "E": "E"}
    assert (result.costs["setup"], result.costs["supply"], result.proposal.figures["banks"]) == (1000, 104 * 80, 1)
    view = view_of(result)
    assert [line.path for line in view.scene.layers[0].lines] == [((150, 0), (110, 0))]
    table = next(table for table in view.tables if table.title == "Blood centres")
    assert [row[1:] for row in table.rows] == [("C", 0, 52, 52), ("E", 1, 30, 30)]


def test_a_pin_changes_the_supply_run_and_so_the_choice():
    result = solve("coverage", two_centres().with_site("D", supplied_by="C"), iterations=5)
    assert (sources(result.proposal)["B"], result.costs["supply"]) == ("E", 104 * 100)


def test_today_follows_current_centre_and_else_the_nearest():
    result = solve("coverage", two_centres(max_reach_km=60).with_site("B", current_centre="C"), iterations=5)
    assert [hospital["bank"] for hospital in result.today.lists["hospitals"]] == ["C", "C", "E"]
    assert [hospital["bank"] for hospital in result.lists["hospitals"]] == ["C", "E", "E"]
    assert not result.today.broken


def test_the_centres_alone_cost_the_same_as_today():
    result = solve("coverage", two_centres(max_reach_km=60), iterations=5)
    assert result.lists["routes"] == result.today.lists["routes"]


def test_weekly_supply_is_checked_but_changes_no_plan():
    case = two_centres().with_site("E", weekly_supply=25).with_site("C", weekly_supply=52)
    result = solve("coverage", case, iterations=5)
    short, general = (problem.message for problem in result.problems if problem.column == "weekly_supply")
    assert short.startswith("East would send 30 units a week, but its weekly supply is 25.")
    assert "does not plan within weekly_supply" in general
    assert short in view_of(result).details
    assert sources(result.proposal)["D"] == "E"


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_an_exported_plan_prices_the_same(tmp_path, suffix):
    result = solve("coverage", two_centres(), iterations=5)
    export(result, tmp_path / f"plan{suffix}")
    priced = evaluate(two_centres(), tmp_path / f"plan{suffix}")
    assert (priced.status, priced.costs, priced.today.costs) == ("feasible", result.costs, result.today.costs)


def test_a_pin_with_no_road_is_named():
    case = two_centres(max_reach_km=5).with_site("D", supplied_by="E")
    km = np.abs(np.subtract.outer(*[[float(site.x) for site in case.sites]] * 2))
    km[3, 4] = np.inf
    result = solve("coverage", replace(case, distances=km), iterations=5)
    assert (result.status, result.problems[0].column) == ("infeasible", "supplied_by")
    assert "no road from its supplied_by centre (East)" in result.problems[0].message


@pytest.mark.parametrize("column", ["supplied_by", "current_centre"])
def test_only_a_centre_can_be_named(column):
    with pytest.raises(CaseError, match=column):
        solve("coverage", two_centres().with_site("B", **{column: "A"}), iterations=5)
