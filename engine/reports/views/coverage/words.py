"""The answer to the coverage question, in sentences and key figures."""

import math
from collections.abc import Callable, Iterator

from engine.case.travel import travel_for
from engine.models.coverage.evaluate import TwoStages
from engine.models.coverage.plan import supplier_of, supply_shortfalls
from engine.models.evaluation import Evaluation
from engine.models.outcome import PROOF_GAP
from engine.reports.content.view import Metric
from engine.reports.text import formats
from engine.reports.views import common
from engine.studies.result import Result

NOT_MODELLED = "Not modelled: stock and its expiry, blood group substitution and hospitals' receiving hours."
LONG_HOURS = 10


def period(result: Result) -> str:
    """Name the period that the costs cover, such as "over 5 years"."""
    return f"over {formats.count(result.settings['years'], 'year')}"


def headline(result: Result) -> str:
    """State the answer in a sentence or two, or say that there is no plan."""
    plan, today = result.proposal, result.today
    if plan is None:
        return common.no_plan_headline(result)
    banks = plan.figures["banks"]
    subject = formats.count(banks, "new distribution centre") if banks else "no new distribution centre"
    longest, before = (each.figures["longest_emergency_minutes"] if each else None for each in (plan, today))
    drive = "a hospital has no straight road for emergencies"
    if longest is not None:
        drive = f"the longest emergency drive is {formats.minutes(longest)}"
        drive += f", against {formats.number(before, 0)} today" if banks and before else ""
    answer = f"With {subject}, {drive}. The plan {_price(result, plan)}."
    return common.after_broken_rules(plan, answer)


def details(result: Result) -> tuple[str, ...]:
    """Return the sentences that follow the headline, including what is not modelled."""
    plan = result.proposal
    if plan is None:
        return tuple(common.faults(result))
    design = (*common.chosen_sites(result), *_service(result, plan), *_long_drives(result), *_against_today(result))
    return (*common.faults(result), *design, *_quality(result, plan), NOT_MODELLED)


def metrics(result: Result) -> tuple[Metric, ...]:
    """Return the plan's key figures."""
    plan, today = result.proposal, result.today
    if plan is None:
        return ()

    def metric(label: str, figure: str, text: Callable[[float | None], str]) -> Metric:
        return Metric(label, text(plan.figures[figure]), f"Today: {text(today.figures[figure])}" if today else "")

    def minutes(value: float | None) -> str:
        return formats.quantity(None if value is None else round(value), "min")

    currency = common.currency_of(result)
    return (
        metric("New distribution centres", "banks", formats.number),
        metric(f"Cost {period(result)}", "total_cost", lambda cost: formats.money(cost, currency)),
        metric("Longest emergency drive", "longest_emergency_minutes", minutes),
        metric("Total emergency time", "total_emergency_minutes", minutes),
        metric("Routing time a delivery", "routing_minutes", minutes),
        metric("Vans", "vans", formats.number),
    )


def _price(result: Result, plan: Evaluation) -> str:
    currency, total = common.currency_of(result), plan.figures["total_cost"] or 0
    cost = f"{formats.money(total, currency)} {period(result)}"
    if result.today is None:
        return f"costs {cost}"
    difference = common.cost_difference(total, result.today.figures["total_cost"] or 0, currency)
    if difference is None:
        return f"costs the same as today, {cost}"
    return (
        f"costs {cost}, {difference.amount}{difference.share} {'less' if difference.is_saving else 'more'} than today"
    )


def _service(result: Result, plan: Evaluation) -> Iterator[str]:
    yield from (shortfall.message for shortfall in supply_shortfalls(result.case, plan.lists["banks"]))
    if standby := sum(bank["standby_vans"] for bank in plan.lists["banks"]):
        yield f"{formats.count(standby, 'van')} will have no tour: each distribution centre keeps one for emergencies."
    stops = [stop for route in plan.lists["routes"] for stop in route["stops"]]
    if large := [result.case.site(stop).label for stop in dict.fromkeys(stops) if stops.count(stop) > 1]:
        yield f"One van is not enough for {formats.listing(large)}: full loads go direct, and the rest on a tour."


def _long_drives(result: Result) -> Iterator[str]:
    """Warn of long drives, since nothing limits a supply run and a van's shift may have no limit set."""
    case = result.case
    tours = [(route["minutes"], route["base"]) for route in result.lists["routes"]]
    yield from _over_a_shift(result, tours, "van tour", "from", "Set a limit on the length of a tour.")
    if new := [bank for bank in result.lists["banks"] if bank["kind"] == "bank"]:
        minutes = travel_for(case, case.settings_for("coverage")).minutes
        ends = [(case.index[supplier_of(case, bank)], case.index[bank["site"]]) for bank in new]
        runs = [(minutes[centre, bank] + minutes[bank, centre], case.sites[bank].id) for centre, bank in ends]
        advice = "Only the km are priced, with no second driver, night away or flight."
        yield from _over_a_shift(result, runs, "weekly supply run", "to", advice)


def _over_a_shift(result: Result, drives: list[tuple[float, str]], noun: str, way: str, advice: str) -> Iterator[str]:
    if long := [(minutes, site) for minutes, site in drives if 60 * LONG_HOURS < minutes < math.inf]:
        minutes, site = max(long)
        subject = f"{formats.count(len(long), noun)} would take over {LONG_HOURS} hours there and back"
        yield f"{subject}. The longest, {way} {result.case.site(site).label}, takes {minutes / 60:,.1f} hours. {advice}"


def _against_today(result: Result) -> Iterator[str]:
    if today := result.today:
        rate = formats.percent(result.settings["interest_rate"])
        yield f"{_today_is(result)} Later years are discounted at {rate} a year."
        if today.broken:
            yield common.unlike_today(today)


def _today_is(result: Result) -> str:
    centres = sum(site.role == "centre" for site in result.case.sites)
    if centres == 1:
        return "Today is the blood centre alone, with no limit on reach."
    is_stated = any(site.current_centre for site in result.case.sites)
    source = "its current centre, or else the nearest" if is_stated else "the nearest"
    return f"Today is the {centres} blood centres alone, with no limit on reach: each hospital is served from {source}."


def _quality(result: Result, plan: Evaluation) -> Iterator[str]:
    if not result.has_plan:
        return
    if result.method == "given" or not isinstance(plan, TwoStages):
        yield common.quality(result)
        return
    sites = _claim("choice of centres", plan.objective, result.bound)
    yield f"The centres are chosen first, without the cost of vans and their tours. {sites}"
    yield _claim("set of van routes for these centres", plan.routing_objective, plan.routing_bound)


def _claim(subject: str, cost: float, bound: float | None) -> str:
    if bound is not None and cost - bound <= PROOF_GAP * cost + 1e-9:
        return f"This is proven to be the cheapest {subject}, to within 0.01%."
    if not bound or not common.is_useful(1 - bound / cost):
        return f"This is the cheapest {subject} that was found; a cheaper one has not been ruled out."
    return f"No {subject} can be more than {common.gap_text(1 - bound / cost)} cheaper."
