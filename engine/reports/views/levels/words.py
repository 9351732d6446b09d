"""The answer to the levels question, in sentences and key figures."""

from collections.abc import Iterator, Sequence

from engine.models.evaluation import Evaluation, Record
from engine.reports.content.view import Metric
from engine.reports.text import formats
from engine.reports.views import common
from engine.reports.views.levels.figures import WEEKDAYS, by_component, mean_at_issue, weekly_levels
from engine.studies.result import Result

PERIOD = "a week"
MOST_ALERTS, MOST_LINES = 4, 24
NOT_MODELLED = "Not modelled: a shortage of donors, late deliveries, units reserved for a patient, and mass casualties."


def target_text(share: float) -> str:
    """Format a target fill rate with no needless decimals, such as 99% or 99.5%."""
    return f"{100 * share:.6g}%"


def headline(result: Result) -> str:
    """State the stock to keep, the demand that it meets and the waste, or say that there are no levels."""
    plan = result.proposal
    if plan is None:
        return common.no_plan_headline(result)
    figures, places = plan.figures, plan.lists["places"]
    where = result.case.site(places[0]["site"]).label if len(places) == 1 else formats.count(len(places), "place")
    expired = figures["expired_share"]
    waste = f"{formats.percent(expired)} of units expire" if expired and expired >= 5e-5 else "almost nothing expires"
    answer = (
        f"With about {formats.count(figures['stock'] or 0, 'unit')} kept overnight at {where}, "
        f"{formats.percent(figures['fill_rate'] or 0)} of demand is met, and {waste}."
    )
    if result.settings["target"] == "fill_rate" and figures["below_target"]:
        answer = f"The target is not met everywhere. {answer}" if len(plan.lists["outcomes"]) > 1 else answer
    return common.after_broken_rules(plan, answer)


def missed_targets(result: Result) -> tuple[str, ...]:
    """Return the study's warnings of where the target is missed, each with what would meet it."""
    missed = [each.message for each in result.problems if (each.level, each.column) == ("warning", "order_days")]
    rest = len(missed) - MOST_ALERTS
    more = [f"The target is missed in {formats.count(rest, 'more case')}, listed with the warnings."]
    return (*missed[:MOST_ALERTS], *(more if rest > 0 else ()))


def details(result: Result) -> tuple[str, ...]:
    """Return the sentences that follow the headline, including what is not modelled."""
    plan = result.proposal
    if plan is None:
        return tuple(common.faults(result))
    return (*common.faults(result), _rule(result), _aim(result, plan), *_findings(result, plan), NOT_MODELLED)


def briefing(result: Result) -> tuple[str, ...]:
    """List the levels themselves if they are few, and otherwise say where they are."""
    if result.proposal is None:
        return ()
    if len(result.lists["outcomes"]) > MOST_LINES:
        return ("For the levels themselves, add --out levels.xlsx or --door-sheets sheets.html.",)
    return tuple(
        f"{result.case.site(site).label}, {product}: "
        + ", ".join(f"{day} {level:,}" for day, level in zip(WEEKDAYS, week, strict=True) if level is not None)
        for site, own in weekly_levels(result).items()
        for product, week in own.items()
    )


def metrics(outcomes: Sequence[Record], figures: Record) -> tuple[Metric, ...]:
    """Return what blood services report, for all places or for one."""
    age, left = mean_at_issue(outcomes, "age_at_issue"), figures["days_left_at_issue"]
    found = [
        Metric("Fill rate", formats.percent(figures["fill_rate"]), f"{formats.number(figures['short'])} short a week"),
        Metric("Waste", formats.percent(figures["expired_share"]), "of units issued"),
        Metric("Days of stock", formats.number(figures["days_of_stock"], 1), formats.count(figures["stock"], "unit")),
        Metric("Life left at issue", _days(left))
        if age is None
        else Metric("Age at issue", _days(age), f"{_days(left)} left"),
    ]
    if figures["o_negative_share"] is not None:
        found.append(Metric("O- share", formats.percent(figures["o_negative_share"]), "of red cells issued"))
    return (*found, Metric("Emergency trips", formats.number(figures["emergency_trips"]), "a week"))


def arrival(result: Result) -> str:
    """Say when an order arrives, such as "the next day"."""
    lead = result.settings["order_lead_days"]
    return {0: "the same day", 1: "the next day"}.get(lead) or f"{formats.count(lead, 'day')} later"


def _days(value: float | None) -> str:
    return formats.MISSING if value is None else f"{formats.number(value, 1 if value < 100 else 0)} days"


def _rule(result: Result) -> str:
    return (
        "On each ordering day, a place orders its level, less its stock and any units on their way. "
        f"The order arrives {arrival(result)}."
    )


def _aim(result: Result, plan: Evaluation) -> str:
    tested = f"The figures come from {formats.count(plan.figures['weeks'] or 0, 'simulated week')}"
    if result.method == "given":
        return f"These levels were tested as they stand, with no search for better ones. {tested}."
    aim = "The levels are the cheapest found, counting the cost of shortages."
    if result.settings["target"] == "fill_rate":
        target = target_text(result.settings["target_fill_rate"])
        aim = f"The levels aim to meet {target} of the demand for each product at each place, at the least cost."
    return f"{aim} {tested} that played no part in choosing them."


def _findings(result: Result, plan: Evaluation) -> Iterator[str]:
    components = by_component(result)
    worst = max(components, key=lambda each: each["expired_share"] or 0, default=None)
    if worst and len(components) > 1 and (worst["expired_share"] or 0) >= 0.001:
        units = formats.quantity(worst["expired"], "units a week")
        yield f"Waste is highest for {worst['product']}: {formats.percent(worst['expired_share'])}, or {units}."
    if banks := {place["bank"] for place in plan.lists["places"]} - {None}:
        hospitals = formats.count(sum(place["bank"] is not None for place in plan.lists["places"]), "hospital")
        yield (
            f"The levels of {formats.count(len(banks), 'bank')} also cover the orders of {hospitals}. "
            "A hospital that runs out calls an emergency trip from its bank, and what that brings counts as met."
        )
