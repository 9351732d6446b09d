"""A network plan and today's network, played through the same random days."""

import math
from collections.abc import Sequence

import numpy as np

from engine.analysis.risk import notes
from engine.analysis.risk.demand import daily_demand
from engine.analysis.risk.figures import RISK, Estimate, figures_of, service_level
from engine.analysis.risk.given import legal_plan
from engine.analysis.risk.needed import stock_needed
from engine.analysis.risk.places import Place, planned_places, rhythm_of, todays_places
from engine.analysis.risk.records import NetworkOutcome, PlaceOutcome, Simulation, Verdict
from engine.analysis.risk.runs import Runs
from engine.case.problems import CaseError, error
from engine.case.settings import RISK_SETTINGS
from engine.models.budget import Progress, Watch
from engine.models.network.problem import NetworkProblem
from engine.models.siting import Numbers
from engine.studies.result import Result

RUNS, YEAR_DAYS = 40, 364


def simulate(result: Result, *, seed: int = 0, watch: Watch | None = None) -> Simulation | None:
    """Under the settings of the result's case. Stopping keeps the finished runs; with under two it gives None."""
    watch = watch or Watch()
    problem, plan = legal_plan(result)
    if seed < 0:
        raise CaseError([error("The seed must be 0 or more.")])
    planned = planned_places(problem, plan)
    if not planned:
        raise CaseError([error("Every hospital's demand is 0, so there is nothing to simulate.", "sites")])
    today = todays_places(problem) if problem.centres else []
    runs = _runs(problem, seed)
    tallies = _play(runs, planned + today, watch)
    if len(tallies) < 2:
        return None
    proposal = _outcome(problem, runs, planned, tallies[:, : len(planned)], watch)
    before = _outcome(problem, runs, today, tallies[:, len(planned) :], watch) if today else None
    return Simulation(
        seed=seed,
        years=len(tallies) * runs.cycles * runs.rhythm.cycle / YEAR_DAYS,
        stopped=watch.cancel.is_set(),
        cycle_days=runs.rhythm.cycle,
        promised=problem.settings.service_level,
        settings={name: getattr(problem.settings, name) for name in RISK_SETTINGS},
        proposal=proposal,
        today=before,
        warnings=tuple(notes.warnings(problem, runs)),
        assumptions=tuple(notes.assumptions(problem, runs)),
    )


def _runs(problem: NetworkProblem, seed: int) -> Runs:
    settings, history, rhythm = problem.settings, problem.case.history, rhythm_of(problem.settings)
    demand = {
        h: daily_demand(problem.demand[h], problem.variance[h], history.get(problem.id(h)), settings.demand_model)
        for h in problem.hospitals
    }
    return Runs(demand, rhythm, math.ceil(settings.simulated_years * YEAR_DAYS / (rhythm.cycle * RUNS)), seed)


def _play(runs: Runs, places: Sequence[Place], watch: Watch) -> Numbers:
    """[run, place, tally]."""
    tallies = []
    for run in range(RUNS):
        watch.on_progress(Progress("Playing out the days", 0.9 * run / RUNS))
        if (tally := runs.tally(run, places, watch.cancel)) is None:
            break
        tallies.append(tally)
    return np.array(tallies)


def _outcome(
    problem: NetworkProblem, runs: Runs, places: Sequence[Place], tallies: Numbers, watch: Watch
) -> NetworkOutcome:
    watch.on_progress(Progress("Finding the stock that would be enough", 0.9))
    promise, outcomes = problem.settings.service_level, []
    for place, own in zip(places, tallies.swapaxes(0, 1), strict=True):
        # Among a hundred sound places, a plain 95% test would blame two or three.
        verdict = _verdict(service_level(own, RISK / len(places)), promise)
        needed = stock_needed(runs, RUNS, place, promise) if verdict == "short" and not watch.cancel.is_set() else None
        site, name = problem.id(place.site), problem.name(place.site)
        outcomes.append(PlaceOutcome(site, name, len(place.hospitals), place.level, verdict, needed, figures_of(own)))
    figures = figures_of(tallies.sum(axis=1))
    return NetworkOutcome(_verdict(figures.service_level, promise), figures, tuple(outcomes))


def _verdict(achieved: Estimate, promise: float) -> Verdict:
    return "short" if achieved.high < promise else "met" if achieved.low >= promise else "close"
