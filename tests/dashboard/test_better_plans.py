"""The plans already seen, the background search and the stored plan. The tests play the part of the workers."""

from dataclasses import replace

import pytest

from dashboard.state import background_search, preload
from dashboard.state.run import StudyRun
from dashboard.state.week_run import WeekRun
from dashboard.state.workspace import Workspace
from engine import sample_case, solve
from engine.analysis.strategies import Strategies
from engine.case.diagnostics import CaseError
from engine.jobs.job import Job, JobError
from engine.reports.findings.changes import describe_offer
from engine.studies.registry import STUDIES
from engine.studies.solving import reprice
from tests.dashboard.driving import settle, words
from tests.network.line import line

BY_VAN = {"routes": [{"kind": "van", "base": "C", "stops": ["A", "B", "D"]}]}
BY_TRUCK = {"routes": [{"kind": "truck", "base": "C", "stops": ["A", "B", "D"]}]}
CASE = line()
# Five runs of 40 km make the van's plan 200 dearer for each unit of this cost. The truck's plan does not change.
FREE_VANS, DEAR_VANS = (CASE.with_settings(van_cost_per_km=cost) for cost in (0, 50))


@pytest.fixture(autouse=True)
def background_on(monkeypatch):
    monkeypatch.setenv(background_search.SECONDS_VARIABLE, "30")
    monkeypatch.setattr(background_search, "PAUSE_SECONDS", 0)


def submit(call):
    return Job(call, lambda: True)


def priced(lists, case):
    plan = STUDIES["network"].price(case, lists, None, strict=True)
    assert plan.has_plan
    return plan


def search_finds(run, lists, case):
    run.follow(case)
    run.job.end("done", priced(lists, case))
    run.follow(case)
    return run


def round_finds(run, plan):
    run.keep_improving()
    run.background.job.end("done", plan)
    run.keep_improving()


def kind(result):
    return result.lists["routes"][0]["kind"]


@pytest.fixture
def run():
    """A run that shows the dearer plan."""
    return search_finds(StudyRun("network", submit), BY_VAN, DEAR_VANS)


def test_a_slider_goes_back_to_the_best_plan_seen_and_keeps_it_against_a_worse_search():
    run = search_finds(StudyRun("network", submit), BY_VAN, FREE_VANS)
    first = run.result.objective
    assert kind(search_finds(run, BY_TRUCK, DEAR_VANS).result) == "truck"
    run.follow(FREE_VANS)
    assert (kind(run.result), run.result.objective) == ("van", first)
    assert kind(run.job.call.kwargs["start"]) == "van"
    assert search_finds(run, BY_TRUCK, FREE_VANS).result.objective == first
    assert not run.repriced


def test_a_cheaper_plan_seen_before_is_not_shown_where_it_breaks_a_limit():
    run = search_finds(search_finds(StudyRun("network", submit), BY_VAN, FREE_VANS), BY_TRUCK, DEAR_VANS)
    run.follow(FREE_VANS.with_settings(max_route_minutes=30))
    assert kind(run.result) == "truck" and not run.out_of_date


def test_a_better_plan_is_offered_and_shown_only_when_accepted(run):
    shown, better = run.result, priced(BY_TRUCK, DEAR_VANS)
    round_finds(run, better)
    run.follow(DEAR_VANS)
    assert run.result is shown and run.job is None
    saving = round(shown.objective - better.objective)
    assert describe_offer(shown, run.offer) == f"A plan that costs {saving:,} less was found."
    run.accept_offer()
    assert (kind(run.result), run.before, run.offer) == ("truck", shown, None)


def test_a_change_withdraws_the_offer_and_stops_the_search_but_keeps_its_plan(run):
    round_finds(run, priced(BY_TRUCK, DEAR_VANS))
    job = run.background.job
    assert job.call.gives_way
    run.follow(CASE.with_settings(van_cost_per_km=40))
    assert job.stopped_at and run.offer is None
    assert kind(run.result) == "truck"


def test_a_round_that_gave_way_is_run_again_and_the_search_then_ends(run):
    run.keep_improving()
    run.background.job.stop()
    for _ in background_search.ROUND_SHARES:
        assert not run.background.is_over
        round_finds(run, run.result)
    assert run.background.is_over and run.offer is None


def test_a_round_that_fails_ends_the_search_in_silence(run):
    run.keep_improving()
    run.background.job.end("failed", error=JobError("lost"))
    run.keep_improving()
    assert run.background.is_over and not run.problems


def test_there_is_no_background_search_after_a_long_search_or_a_stop(run):
    run.improve()
    assert search_finds(run, BY_VAN, DEAR_VANS).background is None
    run.follow(CASE)
    run.job.begin()
    run.job.stop()
    assert search_finds(run, BY_VAN, CASE).background is None


def test_the_operator_is_told_of_a_bad_time(monkeypatch):
    monkeypatch.setenv(background_search.SECONDS_VARIABLE, "soon")
    with pytest.raises(CaseError, match="whole number"):
        background_search.background_seconds()


def test_an_accepted_week_is_also_on_its_strategys_card():
    case = sample_case("anatolia-7").with_settings(pickups=False)
    better = solve("week", case, iterations=200)
    idle = STUDIES["week"].price(case, {"trips": [], "shipments": [], "use": []}, None, strict=False)
    run = WeekRun("week", submit)
    for _ in ("rough", "quick"):
        run.follow(case)
        run.job.end("done", Strategies({False: idle}, {True: ()}))
    run.follow(case)
    round_finds(run, better)
    run.accept_offer()
    assert run.strategies.plans[False].objective == run.result.objective == better.objective < idle.objective


def test_the_page_offers_the_plan_and_its_button_shows_it(app):
    run = app.run().session_state["run.network"]
    good = settle(app, "network")
    run.background.stop()
    run.result = reprice(replace(good, proposal=good.today), good.case)
    assert app.run().session_state["run.network"].result.objective > good.objective
    assert "less was found" in words(app)
    app.button(key="offer.accept").click().run()
    assert run.result.objective == good.objective
    assert "less was found" not in words(app) and "The cost fell" in words(app)


def test_the_stored_plan_is_legal_and_stands_in_only_until_the_search_ends():
    workspace, run = Workspace(), StudyRun("network", submit)
    preload.show_stored_plan(run, workspace)
    run.follow(workspace.case)
    assert run.is_stored_plan and run.result.objective < run.result.today.objective
    assert not run.saved().is_final
    run.job.end("done", run.result)
    run.follow(workspace.case)
    assert not run.is_stored_plan and run.before is None


def test_the_stored_plan_is_left_out_where_it_breaks_a_limit():
    assert preload.stored_plan(Workspace().case.with_settings(capacity=1)) is None
