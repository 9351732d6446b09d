"""What a simulation assumes, and the reasons to read its figures with care."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from engine.analysis.risk.places import Network, Place, van_days
from engine.case.settings import SETTINGS
from engine.case.words import amount, listed
from engine.simulation.forecast import FEWEST_HISTORY_DAYS

KINDS = {
    "counts": "whole counts",
    "history": "the hospital's own days, resampled",
    "normal": "normal",
    "gamma": "smooth (gamma)",
    "steady": "the same every day",
}


def assumptions(network: Network) -> Iterator[str]:
    """Yield a sentence for each assumption that the simulation makes."""
    case, settings, blood = network.problem.case, network.problem.settings, network.blood
    lives: dict[int, list[str]] = defaultdict(list)
    for product in (name for name in network.products if blood.stated(name, "life_on_arrival_days") is None):
        lives[blood.life(product)].append(product)
    if lives and "life_on_arrival_days" not in case.settings:
        is_one = len(network.products) == 1
        taken = "; ".join(f"{life} days" + ("" if is_one else f" for {listed(own)}") for life, own in lives.items())
        yield f"{SETTINGS['life_on_arrival_days'].label} (life_on_arrival_days) was not given, and is taken as {taken}."
    for name in (name for name in ("simulated_years", "demand_model") if name not in case.settings):
        field = SETTINGS[name]
        yield f"{field.label} ({name}) was not given, and is taken as {f'{field.default} {field.unit}'.strip()}."
    kinds = Counter(kind for own in network.daily.values() for kind in dict.fromkeys(d.kind for d in own.values()))
    models = "; ".join(f"{KINDS[kind]} at {count:,} of {len(network.daily):,}" for kind, count in kinds.most_common())
    yield f"Hospitals' daily demand: {models}. It is scaled to each one's weekly mean and deviation."
    yield "Hospitals and days are independent: there are no seasons, and no emergency that hits several at once."
    if settings.site_stock:
        yield "A hospital that runs out between vans gets an emergency trip in time, if its bank has the units."
    else:
        yield "A bank and its hospitals share one stock, which each of them can use at once."
    if len(network.products) > 1:
        swaps = "A compatible group may stand in" if blood.substitution.is_on else "None stands in for another"
        yield f"Each product has its own stock, and counts equally in the service level. {swaps}."
    yield "Top-ups arrive in full and on time, and places do not lend to each other."


def warnings(network: Network, places: Sequence[Place]) -> Iterator[str]:
    """Yield a sentence for each reason to read the simulation's figures with care."""
    problem, settings, cycle = network.problem, network.problem.settings, network.cycle
    if settings.lead_time_weeks == 0:
        yield "The lead time is 0, so the plan has no safety stock. It is topped up daily, to one day's mean demand."
    elif not math.isclose(7 * settings.lead_time_weeks, cycle, rel_tol=0.01):
        lead = f"{7 * settings.lead_time_weeks:.3g} days"
        yield f"Safety stock is sized for a lead time of {lead}, but top-ups come in whole days: every {cycle}."
    if brief := [
        product
        for column, product in enumerate(network.products)
        if any(place.demand[column] and place.lives[column] < cycle for place in places)
    ]:
        units = f"Units of {listed(brief)}" if len(network.products) > 1 else "Units"
        yield f"{units} expire before the next top-up, which is {cycle} days away. Shorten lead_time_weeks."
    if not problem.centres:
        yield "The case has no centre, so there is no network of today to compare with."
    if any(map(math.isfinite, problem.weekly_supply)):
        yield "The simulation tops every place up in full, even in a week when that would exceed a centre's supply."
    yield from _van_warnings(network, has_tiers=any(place.on_site for place in places))
    yield from _demand_warnings(network)
    yield from (diagnostic.message for diagnostic in network.blood.substitution.check(network.products))


def _van_warnings(network: Network, *, has_tiers: bool) -> Iterator[str]:
    settings = network.problem.settings
    period, days = van_days(settings)
    if has_tiers and not math.isclose(played := 7 * len(days) / period, settings.runs_per_week, rel_tol=0.01):
        yield (
            f"Stock on site is sized for {amount(settings.runs_per_week)} van runs a week, but the simulation plays "
            f"{played:.3g}, on whole days. Its count of emergency trips is therefore rough."
        )
    if settings.rotate_days and not has_tiers:
        yield "Nothing is rotated, since no hospital on a van's route keeps stock of its own (site_stock)."


def _demand_warnings(network: Network) -> Iterator[str]:
    model, daily = network.problem.settings.demand_model, network.daily
    if unmatched := [network.problem.name(h) for h in daily if not all(d.is_matched for d in daily[h].values())]:
        cause = "a day's use is a whole number" if model in ("counts", "gamma") else "a day cannot be negative"
        yield f"Simulated demand departs from the given mean or deviation at {listed(unmatched)}, since {cause}."
    others = sum(any(each.kind != "history" for each in own.values()) for own in daily.values())
    if model == "history" and others:
        lack = f"{others:,} of {len(daily):,} hospitals lack a daily history of {FEWEST_HISTORY_DAYS} days"
        yield f"{lack} for some product, so that demand is drawn from its mean and deviation."
