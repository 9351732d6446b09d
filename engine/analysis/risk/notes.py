"""What a simulation took for granted, and where it had to depart from the case."""

import math
from collections import Counter
from collections.abc import Iterator

from engine.analysis.risk.demand import FEWEST_HISTORY_DAYS
from engine.analysis.risk.runs import Runs
from engine.case.settings import RISK_SETTINGS, SETTINGS
from engine.case.words import listed
from engine.models.network.problem import NetworkProblem

KINDS = {
    "counts": "whole counts",
    "history": "the hospital's own days, resampled",
    "normal": "normal",
    "gamma": "smooth (gamma), since whole counts do not fit",
    "steady": "the same every day",
}


def assumptions(problem: NetworkProblem, runs: Runs) -> Iterator[str]:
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
