from dataclasses import replace

import pytest

from engine.analysis.comparison import compare
from engine.analysis.locks import price_lock
from engine.analysis.ranking import with_best_bound
from engine.models.budget import Watch
from engine.reports.findings.changes import describe_lock_cost, describe_proof
from engine.studies.solving import solve
from tests.network.line import line


def locked(site_id, **cells):
    case = line()
    return replace(case, sites=tuple(replace(s, **cells) if s.id == site_id else s for s in case.sites))


def best(case):
    return solve("network", case, iterations=2000)


def test_a_lock_is_priced_against_the_best_free_plan_not_against_a_poor_start():
    case, poor = locked("D", bank=True), best(locked("B", served_by="D"))
    cost = price_lock("network", case, "D", time_limit=0.6, start=poor)
    assert poor.objective > best(line()).objective
    assert cost.amount == pytest.approx(best(case).objective - best(line()).objective)
    assert "costs about" in describe_lock_cost(cost)
    assert "no clear cost" in describe_lock_cost(replace(cost, noise=2 * cost.amount))


def test_a_lock_that_the_best_plan_obeys_costs_nothing():
    cost = price_lock("network", locked("D", bank=False), "D", time_limit=0.6)
    assert "costs nothing" in describe_lock_cost(cost)


def test_a_stopped_comparison_keeps_only_the_runs_that_finished():
    watch = Watch(lambda progress: progress.stage.startswith("Run 3") and watch.cancel.set())
    comparison = compare("network", line(), ["search"], range(4), 0.15, watch=watch)
    assert ([result.seed for result in comparison.results], comparison.planned) == ([0, 1], 4)
    assert comparison.best.objective == pytest.approx(best(line()).objective)


@pytest.mark.parametrize(
    ("share", "words"),
    [
        (0, "Nothing useful could be proved"),
        (0.89, "Nothing useful could be proved"),
        (0.9, "more than 10.0% cheaper. That is a weak guarantee"),
        (0.99, "more than 1.0% cheaper"),
        (1, "proven"),
    ],
)
def test_an_earlier_bound_is_kept_and_told_for_what_it_is(share, words):
    plan = best(line())
    assert words in describe_proof(with_best_bound(plan, replace(plan, bound=share * plan.objective)))
