"""The short review under a network's answer: what an experienced planner would ask of it."""

import math
from collections import Counter
from weakref import WeakKeyDictionary

from engine.analysis.review import STEP, Dependence, Review, review
from engine.case.settings import SETTINGS
from engine.reports.text import formats
from engine.studies.result import Result

MOST_VALUES = 3
LIMIT_NAMES = {
    "max_reach_minutes": "the emergency drive",
    "max_reach_km": "the emergency distance",
    "max_route_minutes": "a van's tour",
    "van_capacity": "a van's load",
    "vans_per_bank": "vans at a bank",
    "truck_capacity": "a truck's load",
    "capacity": "a bank's capacity",
    "weekly_supply": "a centre's supply",
}
VALUE_NAMES = {
    "demand_sd": "the variation of demand",
    "service_level": "the accepted chance of a stock-out",
    "runs_per_week": "the number of van runs",
}
# A page draws the same result many times, and so does each of its exports.
_WRITTEN: WeakKeyDictionary[Result, tuple[str, ...]] = WeakKeyDictionary()


def review_of(result: Result) -> tuple[str, ...]:
    """Give the review of a legal network plan as plain sentences, or nothing for any other result."""
    if result not in _WRITTEN:
        found = review(result)
        parts = (_floor(result, found), _banks(found), _remote(result, found), _saving(found)) if found else ()
        _WRITTEN[result] = tuple(filter(None, parts))
    return _WRITTEN[result]


def _floor(result: Result, found: Review) -> str:
    cost = result.objective or 0
    # Rounding down keeps "at least" true.
    share = math.floor(100 * min(1, found.floor / cost) + 1e-9) if cost > 0 else 0
    if not share:
        return "Almost all of the cost depends on the plan." if cost > 0 else ""
    amount = _money(found, min(found.floor, cost))
    pays = f"any plan pays {amount} a week or more for handling and stock"
    return f"At least {share}% of the cost cannot be planned away: {pays}."


def _banks(found: Review) -> str:
    problem, banks = found.problem, len(found.banks)
    settings = problem.settings
    if not banks:
        return _no_bank(found)
    if banks == settings.min_banks == settings.max_banks:
        return f"The number of banks is set: Fewest banks and Most banks are both {banks}."
    if banks == settings.max_banks:
        return f"The plan has as many banks as Most banks allows ({banks}). Raise it to see whether more would pay."
    if banks == settings.min_banks:
        return f"The plan has as few banks as Fewest banks allows ({banks}). Lower it to see whether fewer would do."
    if problem.must_open[list(found.banks)].all():
        return "Your locks decide the number of banks: the plan opens no other."
    if blocked := Counter(merger.limits for merger in found.mergers if merger.limits):
        # One limit that holds a bank open by itself says more than several that do so together.
        names = min(blocked, key=lambda names: (len(names), -blocked[names]))
        limits = formats.listing([f"{LIMIT_NAMES[name]}{_limit_value(found, name)}" for name in names], len(names))
        subject = f"The limits on {limits} together seem" if names[1:] else f"The limit on {limits} seems"
        lead = f"{subject} to decide the number of banks."
        if 2 * blocked.total() < banks:
            lead = f"Costs seem to decide most of the banks. {subject} to keep others open."
        which = "the bank" if banks == 1 else f"{blocked[names]:,} of the {banks:,} banks"
        without = f"Without {'them' if names[1:] else 'it'}, by a quick estimate"
        return f"{lead} {without}, {which} would cost less merged into a neighbour."
    if found.mergers:
        merger = max(found.mergers, key=lambda each: each.saving)
        return (
            f"By a quick estimate, serving the hospitals of {problem.name(merger.bank)} from "
            f"{problem.name(merger.into)} would cost less, if trucks and supply allow it. A longer search may tell."
        )
    return (
        "Costs seem to decide the number of banks. By a quick estimate, no limit keeps one open: merging any bank "
        "into a neighbour would cost more even with the limits lifted."
    )


def _limit_value(found: Review, name: str) -> str:
    # These two differ from site to site.
    if name in ("capacity", "weekly_supply"):
        return ""
    return f" ({formats.setting_with_unit(getattr(found.problem.settings, name), SETTINGS[name].unit)})"


def _no_bank(found: Review) -> str:
    problem, first = found.problem, found.first_bank
    settings = problem.settings
    if settings.max_banks == 0:
        return "There is no local bank because Most banks is 0."
    if not (problem.may_run_vans & ~problem.is_centre).any():
        return "There is no local bank because your locks allow none."
    if first is None:
        return (
            "No local bank pays in this plan, and a higher holding cost is unlikely to change that: "
            "beyond the reach of a centre's vans, no group of hospitals was found that would hold less stock together."
        )
    where = f"at {problem.name(first.site)}, for {formats.count(first.hospitals, 'hospital')}"
    if first.factor <= 1 and problem.holding_cost.any():
        return f"This plan has no local bank, but by a quick estimate one could pay {where}. Search for longer."
    if problem.holding_cost.any() and (problem.holding_cost != settings.holding_cost).any():
        level = f"about {_rounded(first.factor):g} times today's holding costs"
    else:
        cost = _money(found, _rounded(first.factor * (settings.holding_cost or 1)))
        level = f"a holding cost of about {cost} a unit a week, against {_money(found, settings.holding_cost)} now"
    return f"No local bank pays at these costs. By a quick estimate, the first would pay at {level}: {where}."


def _remote(result: Result, found: Review) -> str:
    problem = found.problem
    shift, remote = problem.settings.max_truck_minutes, problem.is_remote & problem.is_hospital
    if not len(problem.centres):
        return ""
    if not remote.any():
        if shift is None:
            return "No hospital is beyond every truck, but nothing limits a truck's shift."
        return f"No hospital is beyond every truck: each can be reached within a shift of {formats.minutes(shift)}."
    count = int(remote.sum())
    holders = {bank["site"] for bank in result.lists["banks"]}
    freight = sum(problem.id(site) in holders for site in problem.hospitals if remote[site])
    ways = [f"{n:,} by {way}" for n, way in ((freight, "freight"), (count - freight, "a bank's van")) if n]
    within = "by road" if shift is None else f"within {formats.minutes(shift)}"
    return (
        f"{count:,} of {formats.count(len(problem.hospitals), 'hospital')} {'is' if count == 1 else 'are'} beyond "
        f"every truck: none can get there and back {within}. The plan supplies {formats.listing(ways)}."
    )


def _saving(found: Review) -> str:
    if not found.dependences:
        return ""
    # A value that hardly matters is no reason to doubt the saving, even if it is the only assumed one.
    assumed = [each for each in found.dependences if each.is_assumed and abs(each.change) >= 0.005 * found.saving]
    shown = (assumed or found.dependences)[:MOST_VALUES]
    lead = "Of the assumed values, the saving depends" if assumed else "The saving depends"
    given = "" if assumed else ", which the case itself gives"
    names = formats.listing([_value_name(each) for each in shown])
    amounts = formats.listing([_money(found, _rounded(abs(each.change))) for each in shown])
    fragile = " So a small error could undo it." if abs(shown[0].change) > found.saving else ""
    error = f"With the same routes, an error of {STEP:.0%} in {'each' if shown[1:] else 'it'}"
    moves = f"moves the saving of {_money(found, found.saving)} a week by about {amounts}"
    return f"{lead} most on {names}{given}. {error} {moves}.{fragile}"


def _value_name(dependence: Dependence) -> str:
    return VALUE_NAMES.get(dependence.name) or f"the {SETTINGS[dependence.name].label.lower()}"


def _rounded(estimate: float) -> float:
    """An estimate keeps two digits, so that it does not pass for an exact figure."""
    return float(f"{estimate:.2g}")


def _money(found: Review, amount: float) -> str:
    return formats.money(amount, found.problem.settings.currency)
