"""The answer to the depots question, in sentences and key figures."""

from collections.abc import Iterator

from engine.models.evaluation import Evaluation
from engine.reports.content.view import Metric
from engine.reports.text import formats
from engine.reports.views import common
from engine.studies.result import Result

PERIOD = "a week"
NOT_MODELLED = "Not modelled: expiry, blood group substitution and hospitals' receiving hours."


def reorders(result: Result) -> bool:
    """Tell whether the plan uses the reorder policy."""
    return bool(result.settings["policy"] == "reorder")


def headline(result: Result) -> str:
    """State the answer in a sentence or two, or say that there is no plan."""
    plan = result.proposal
    if plan is None:
        return common.no_plan_headline(result)
    depots = formats.count(len(plan.lists["banks"]), "depot")
    routes = formats.count(len(plan.lists["routes"]), "route")
    cost = formats.money(plan.objective, common.currency_of(result))
    answer = f"With {depots} and {routes}, supply costs {cost} {PERIOD}. {_rhythm(plan)}".strip()
    return common.after_broken_rules(plan, answer)


def details(result: Result) -> tuple[str, ...]:
    """Return the sentences that follow the headline, including what is not modelled."""
    if result.proposal is None:
        return tuple(common.faults(result))
    quality = [common.quality(result)] if result.has_plan else []
    design = (*common.chosen_sites(result), *_policy(result, result.proposal))
    return (*common.faults(result), *design, *quality, NOT_MODELLED)


def metrics(result: Result) -> tuple[Metric, ...]:
    """Return the plan's key figures."""
    plan = result.proposal
    if plan is None:
        return ()
    figures, sites = plan.figures, sum(site.role == "depot" for site in result.case.sites)
    stock = "safety_stock" if reorders(result) else "min_stock"
    driven = "" if figures["van_km"] is None else f"{formats.quantity(figures['van_km'], 'km')} in all"
    return (
        Metric("Depots open", formats.number(figures["banks"]), f"of {formats.count(sites, 'possible site')}"),
        Metric("Cost a week", formats.money(plan.objective, common.currency_of(result))),
        Metric(
            "Routes", formats.number(figures["vans"]), f"to {formats.count(len(plan.lists['hospitals']), 'hospital')}"
        ),
        Metric("Trips a week", formats.number(figures["trips"]), driven),
        Metric("Safety stock" if reorders(result) else "Minimum stock", formats.quantity(figures[stock], "units")),
    )


def _rhythm(plan: Evaluation) -> str:
    running = [route for route in plan.lists["routes"] if route["trips"]]
    if not running:
        return ""
    trips, lots = (_span([route[name] for route in running]) for name in ("trips", "lot_size"))
    return f"A route runs {'once' if trips == '1' else f'{trips} times'} a week, with {lots} units a trip."


def _span(values: list[float]) -> str:
    ends = (round(value, 1) if value >= 1 else value for value in (min(values), max(values)))
    return " to ".join(dict.fromkeys(map(formats.number, ends)))


def _policy(result: Result, plan: Evaluation) -> Iterator[str]:
    if not reorders(result):
        yield "Each route runs once a week with its hospitals' whole demand. Each open depot holds its minimum stock."
        return
    yield (
        "When the stock on a route falls to its reorder point, order one lot; each stop gets its share by demand. "
        f"Safety stock gives a {formats.percent(result.settings['service_level'])} chance of lasting until it arrives."
    )
    routes, capacity = plan.lists["routes"], result.settings["van_capacity"]
    if full := sum(route["lot_size"] == capacity for route in routes):
        which = "every route" if full == len(routes) else f"{full:,} of the {len(routes):,} routes"
        yield f"On {which} the lot fills the van, so the van's capacity decides how often it runs."
    if any(route["trips"] is None for route in routes):
        yield "Nothing limits or prices the lots of some routes, so their trips cannot be counted. Check the costs."
