"""A network plan and today's network, played through the same random days."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from engine.analysis.risk.figures import RISK, Estimate, figures_of, service_level
from engine.analysis.risk.kernels import CYCLES, GOOD_CYCLES, TALLIES, play
from engine.analysis.risk.records import NetworkOutcome, PlaceOutcome, Simulation, Verdict, legal_plan
from engine.analysis.risk.runs import Place, Rhythm, Runs, planned_places, rhythm_of, todays_places
from engine.case.diagnostics import CaseError, error
from engine.case.settings import RISK_SETTINGS, SETTINGS
from engine.case.words import listed
from engine.models.budget import Progress, Watch
from engine.models.network.problem import NetworkProblem
from engine.models.siting import Numbers
from engine.simulation.demand import FEWEST_HISTORY_DAYS, daily_demand
from engine.studies.result import Result

# Enough cycles to see this many shortages at the promised level, which fixes their rate within about 10%.
SHORTAGES, MOST_DAYS = 400, 400_000
DOUBLINGS = 8


def stock_needed(runs: Runs, run: int, place: Place, promise: float) -> int | None:
    """The least whole top-up level that reaches the promise on the days of `run`, or None if none does.

    It is found by playing the days again, since units that expire in mid-cycle defeat any formula.
    """
    rhythm = runs.rhythm
    days = rhythm.cycle * min(math.ceil(SHORTAGES / (1 - promise)), MOST_DAYS // rhythm.cycle)
    wanted = np.zeros(days)
    for hospital, rng in runs.streams(run, place.hospitals).items():
        wanted += runs.demand[hospital].draw(rng, days)
    # Even with no expiry, stock must cover this quantile of a cycle's demand.
    floor = float(np.quantile(wanted.reshape(-1, rhythm.cycle).sum(axis=1), promise, method="inverted_cdf"))
    high = max(math.floor(place.level) + 1, math.ceil(floor - 1e-9))
    low = high - 1
    for _ in range(DOUBLINGS):
        if _service(wanted, high, rhythm) >= promise:
            break
        low, high = high, 2 * high
    else:
        return None
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if _service(wanted, middle, rhythm) >= promise else (middle, high)
    return high


def _service(wanted: Numbers, level: int, rhythm: Rhythm) -> float:
    tally = np.zeros(TALLIES)
    play(wanted, float(level), 0, rhythm.cycle, rhythm.life, np.zeros(rhythm.slots), tally)
    return float(tally[GOOD_CYCLES] / tally[CYCLES])


RUNS, YEAR_DAYS = 40, 364


def simulate(result: Result, *, seed: int = 0, watch: Watch | None = None) -> Simulation | None:
    """Simulate a network plan and today's. A stop keeps the finished runs, or returns None if there are under two."""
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
        warnings=tuple(warnings(problem, runs)),
        assumptions=tuple(assumptions(problem, runs)),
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


KINDS = {
    "counts": "whole counts",
    "history": "the hospital's own days, resampled",
    "normal": "normal",
    "gamma": "smooth (gamma), since whole counts do not fit",
    "steady": "the same every day",
}


def assumptions(problem: NetworkProblem, runs: Runs) -> Iterator[str]:
    """Yield a sentence for each assumption that the simulation makes."""
    for name in (name for name in RISK_SETTINGS if name not in problem.case.settings):
        field = SETTINGS[name]
        yield f"{field.label} ({name}) was not given, and is taken as {f'{field.default} {field.unit}'.strip()}."
    kinds = Counter(daily.kind for daily in runs.demand.values())
    models = "; ".join(f"{KINDS[kind]} at {count:,} of {len(runs.demand):,}" for kind, count in kinds.most_common())
    yield f"Hospitals' daily demand: {models}. It is scaled to each one's weekly mean and deviation."
    yield "Hospitals and days are independent: there are no seasons, and no emergency that hits several at once."
    yield "A bank, its hospitals and all products are played as one stock, which each of them can use at once."
    yield "Top-ups arrive in full and on time. Places do not lend to each other, and blood groups are not told apart."


def _pooling(problem: NetworkProblem) -> Iterator[str]:
    if problem.settings.site_stock:
        yield (
            "The simulation pools the stock of a bank and its hospitals, as if all of it were on one shelf. It does "
            "not show a hospital running out between vans, so the service at such hospitals is overstated."
        )
    if problem.product_variance.shape[1] > 1:
        yield (
            "The plan holds safety stock for each product, but the simulation pools all products, as if one could "
            "stand in for another. The service for any one product is overstated."
        )
    if any(map(math.isfinite, problem.weekly_supply)):
        yield "The simulation tops every place up in full, even in a week when that would exceed a centre's supply."


def warnings(problem: NetworkProblem, runs: Runs) -> Iterator[str]:
    """Yield a sentence for each reason to read the simulation's figures with care."""
    settings, rhythm = problem.settings, runs.rhythm
    if settings.lead_time_weeks == 0:
        yield "The lead time is 0, so the plan has no safety stock. It is topped up daily, to one day's mean demand."
    elif not math.isclose(7 * settings.lead_time_weeks, rhythm.cycle, rel_tol=0.01):
        lead = f"{7 * settings.lead_time_weeks:.3g} days"
        yield f"Safety stock is sized for a lead time of {lead}, but top-ups come in whole days: every {rhythm.cycle}."
    if rhythm.life < rhythm.cycle:
        yield f"Units expire before the next top-up, which is {rhythm.cycle} days away. Shorten lead_time_weeks."
    if not problem.centres:
        yield "The case has no centre, so there is no network of today to compare with."
    yield from _pooling(problem)
    if unmatched := [problem.name(site) for site, daily in runs.demand.items() if not daily.is_matched]:
        cause = "a day cannot be negative" if settings.demand_model != "counts" else "a day's use is a whole number"
        yield f"Simulated demand departs from the given mean or deviation at {listed(unmatched)}, since {cause}."
    others = sum(daily.kind != "history" for daily in runs.demand.values())
    if settings.demand_model == "history" and others:
        lack = f"{others:,} of {len(runs.demand):,} hospitals lack a daily history of {FEWEST_HISTORY_DAYS} days"
        yield f"{lack}, so their demand is drawn from its mean and deviation."
