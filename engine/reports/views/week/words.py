"""The answer to the week's question, in sentences and key figures."""

from collections import Counter
from collections.abc import Iterator

from engine.models.evaluation import Evaluation, Record
from engine.reports.content.view import Metric
from engine.reports.text import formats
from engine.reports.text.formats import Calendar
from engine.reports.views import common
from engine.reports.views.week.trucks import has_tours
from engine.studies.result import Result

STRATEGIES = {False: "Centralised", True: "With pick-ups"}
NOT_MODELLED = "Not modelled: hospitals' receiving hours."
UNKNOWN_CAUSE = "no single cause"
MOST_URGENT_NAMED = 3
ROUGH_GAP = 0.05


def counts(plan: Evaluation) -> dict[str, int]:
    """Return the plan's figures as whole numbers."""
    return {name: round(value or 0) for name, value in plan.figures.items()}


def period(result: Result) -> str:
    """Name the period that the costs cover, such as "over 7 days"."""
    return f"over {formats.count(result.settings['days'], 'day')}"


def strategy(result: Result) -> str:
    """Name the plan's strategy, which depends on whether pick-ups are allowed."""
    return STRATEGIES[bool(result.settings["pickups"])]


def is_rough(result: Result) -> bool:
    """Tell whether a much cheaper plan has not been ruled out."""
    searched = result.status == "feasible" and result.method != "given"
    return searched and (result.bound or 0) < (1 - ROUGH_GAP) * (result.objective or 0)


def headline(result: Result) -> str:
    """State the answer in a sentence or two, or say that there is no plan."""
    plan = result.proposal
    if plan is None:
        return common.no_plan_headline(result)
    figures, cost = counts(plan), formats.money(plan.objective, common.currency_of(result))
    trips = formats.count(figures["trucks"], "truck trip")
    if figures.get("stops", 0) > figures["trucks"]:
        trips += f" ({figures['stops']:,} stops)"
    if figures["pickups"]:
        trips += f" and {formats.count(figures['pickups'], 'pick-up')}"
    answer = f"{_urgent(plan)} With {trips}, the plan meets {_met(plan)} of the units ordered".strip()
    answer = f"{answer} and costs {cost} {period(result)}."
    if plan.broken:
        return common.after_broken_rules(plan, answer)
    return f"{answer} It may be far from the cheapest." if is_rough(result) else answer


def details(result: Result) -> tuple[str, ...]:
    """Return the sentences that follow the headline, including what is not modelled."""
    if result.proposal is None:
        return tuple(common.faults(result))
    quality = [common.quality(result)] if result.has_plan else []
    if is_rough(result) and has_tours(result) and common.has_useful_bound(result):
        quality.append("With several stops that guarantee is often weak. Search for longer to see if the cost falls.")
    elif is_rough(result):
        quality.append("Search for longer before you rely on this plan.")
    findings = (*_urgent_shortages(result), *_losses(result), *_substitution(result), _stops(result))
    return (*common.faults(result), *findings, *quality, NOT_MODELLED)


def substitutes(result: Result) -> list[Record]:
    """Return the rows of `use` in which the product is not the one ordered. Older results do not record the order."""
    return [row for row in result.lists["use"] if row.get("ordered") not in (None, row["product"])]


def metrics(result: Result) -> tuple[Metric, ...]:
    """Return the plan's key figures."""
    plan = result.proposal
    if plan is None:
        return ()
    figures, number = counts(plan), formats.number
    urgent, routine = figures["urgent_ordered"], figures["ordered"] - figures["urgent_ordered"]
    return (
        Metric("Urgent units short", number(figures["urgent_short"], 0), f"of {number(urgent, 0)} ordered"),
        Metric(
            "Routine units short",
            number(figures["short"] - figures["urgent_short"], 0),
            f"of {number(routine, 0)} ordered",
        ),
        Metric("Units expired", number(figures["expired"], 0)),
        Metric("Truck trips", number(figures["trucks"], 0), f"and {formats.count(figures['pickups'], 'pick-up')}"),
        Metric("Cost", formats.money(plan.objective, common.currency_of(result)), strategy(result).lower()),
    )


def _met(plan: Evaluation) -> str:
    ordered, short = counts(plan)["ordered"], counts(plan)["short"]
    # Rounded down, so that a shortage never reads as 100%.
    return formats.percent(1000 * (ordered - short) // ordered / 1000) if short else "all"


def _urgent(plan: Evaluation) -> str:
    if short := counts(plan)["urgent_short"]:
        return f"{formats.count(short, 'urgent unit')} {'goes' if short == 1 else 'go'} short."
    return "Every urgent order is met." if counts(plan)["urgent_ordered"] else ""


def _urgent_shortages(result: Result) -> Iterator[str]:
    calendar, urgent = Calendar(result.case), [row for row in result.lists["shortages"] if row["urgent"]]
    for row in urgent[:MOST_URGENT_NAMED]:
        yield (
            f"{calendar.name(row['day'])}: {result.case.site(row['site']).label} lacks "
            f"{formats.count(row['units'], 'urgent unit')} of {row['product']} ({row['cause'] or UNKNOWN_CAUSE})."
        )
    if len(urgent) > MOST_URGENT_NAMED:
        yield f"The table of shortages has {formats.count(len(urgent) - MOST_URGENT_NAMED, 'more urgent order')}."


def _stops(result: Result) -> str:
    if not has_tours(result):
        return "Each truck drives to one site and back. Allowing it more stops may cost less."
    most, limit = result.settings.get("max_stops", 1), result.settings.get("max_truck_minutes")
    stops = f"A truck may make up to {formats.count(most, 'stop')}"
    if limit is not None:
        return f"{stops}, and must be back within {formats.duration(limit)}."
    return f"{stops}. No limit is set on the length of a tour, so check that each fits a driver's shift."


def _substitution(result: Result) -> Iterator[str]:
    if units := sum(row["units"] for row in substitutes(result)):
        yield (
            f"The plan uses {formats.count(units, 'unit')} of another blood group than was ordered. "
            "The hospital's laboratory must accept each substitute."
        )
    elif result.settings.get("substitution") == "compatible":
        yield "Other blood groups are allowed, but the plan uses none."
    else:
        yield "An order is met only by the very product ordered, since other blood groups are not allowed."


def _losses(result: Result) -> Iterator[str]:
    for name, lead in (("shortages", "Units short"), ("expiries", "Units expired")):
        causes: Counter[str] = Counter()
        for row in result.lists[name]:
            causes[row["cause"] or UNKNOWN_CAUSE] += row["units"]
        if causes:
            parts = (f"{formats.number(units, 0)} ({cause})" for cause, units in causes.most_common())
            yield f"{lead}, by cause: {formats.listing(list(parts))}."
