"""The answer to the network question, in sentences and key figures."""

from collections.abc import Iterator

from engine.models.evaluation import Evaluation
from engine.reports import formats
from engine.reports.views import wording
from engine.reports.views.view import Metric
from engine.studies.result import Result

PERIOD = "a week"
WEEKS_A_YEAR = 52
NOT_MODELLED = "Not modelled: blood group substitution, hospitals' receiving hours, and more than one centre."


def headline(result: Result) -> str:
    plan = result.proposal
    if plan is None:
        return wording.no_plan_headline(result)
    banks = _count(plan, "banks")
    subject = formats.count(banks, "local blood bank") if banks else "no local blood bank"
    answer = f"With {subject}, the network {_price(result, plan)}. {_emergency(plan)}"
    return wording.after_broken_rules(plan, answer)


def details(result: Result) -> tuple[str, ...]:
    plan = result.proposal
    if plan is None:
        return tuple(wording.faults(result))
    quality = [wording.quality(result)] if result.has_plan else []
    design = (*wording.chosen_sites(result), _service(plan), *_against_today(result, plan))
    return (*wording.faults(result), *design, *quality, NOT_MODELLED)


def metrics(result: Result) -> tuple[Metric, ...]:
    plan, today = result.proposal, result.today
    if plan is None:
        return ()
    currency = wording.currency_of(result)
    fleet = f"{formats.count(_count(plan, 'vans'), 'van')}, {formats.count(_count(plan, 'trucks'), 'truck')}"
    cost_today = f"Today: {formats.money(today.objective, currency)}" if today else ""
    return (
        Metric("Local blood banks", formats.number(_count(plan, "banks")), fleet),
        Metric("Cost a week", formats.money(plan.objective, currency), cost_today),
        *([_saving(today.objective - plan.objective, currency)] if today else []),
        _beside_today(result, "Longest emergency drive", "longest_emergency_minutes", "min", "stock on site"),
        _beside_today(result, "Safety stock", "safety_stock", "units", "none"),
    )


def _count(plan: Evaluation, figure: str) -> int:
    return int(plan.figures[figure] or 0)


def _beside_today(result: Result, label: str, figure: str, unit: str, nothing: str) -> Metric:
    def text(plan: Evaluation | None) -> str:
        value = plan.figures[figure] if plan else None
        if value == 0:
            return nothing
        return formats.quantity(value if value is None or value < 1 else round(value), unit)

    return Metric(label, text(result.proposal), f"Today: {text(result.today)}" if result.today else "")


def _saving(weekly: float, currency: str) -> Metric:
    amount = round(abs(weekly), 2)
    label = "Extra cost a week" if amount and weekly < 0 else "Saving a week"
    return Metric(label, formats.money(amount, currency), f"{formats.money(WEEKS_A_YEAR * amount, currency)} a year")


def _price(result: Result, plan: Evaluation) -> str:
    currency = wording.currency_of(result)
    cost = f"{formats.money(plan.objective, currency)} {PERIOD}"
    if result.today is None:
        return f"costs {cost}"
    difference = wording.cost_difference(plan.objective, result.today.objective, currency)
    if difference is None:
        return f"costs the same as today, {cost}"
    if difference.is_saving:
        return f"saves {difference.amount} {PERIOD}{difference.share} against today"
    return f"costs {difference.amount} more {PERIOD}{difference.share} than today"


def _emergency(plan: Evaluation) -> str:
    longest = plan.figures["longest_emergency_minutes"]
    if longest is None:
        return "A hospital has no road straight from its bank."
    if not _count(plan, "vans") and not plan.broken:
        return "Every hospital keeps its own stock."
    return f"The longest emergency drive is {formats.minutes(longest)}."


def _service(plan: Evaluation) -> str:
    """How the hospitals get their blood."""
    kinds = {bank["site"]: bank["kind"] for bank in plan.lists["banks"]}
    hospitals = plan.lists["hospitals"]
    by_van = [kinds[hospital["bank"]] for hospital in hospitals if hospital["bank"] != hospital["site"]]
    direct = _count(plan, "direct_hospitals")
    groups = [
        (len(hospitals) - len(by_van) - direct, "is a bank", "are banks"),
        (by_van.count("bank"), "is served by van from a bank", "are served by van from a bank"),
        (by_van.count("centre"), "is served by van from the centre", "are served by van from the centre"),
        (direct, "keeps its own stock", "keep their own stock"),
    ]
    parts = [f"{formats.number(size)} {one if size == 1 else many}" for size, one, many in groups if size]
    if not parts:
        return "No hospital is served."
    return f"Of {formats.count(len(hospitals), 'hospital')}, {formats.listing(parts)}."


def _against_today(result: Result, plan: Evaluation) -> Iterator[str]:
    today = result.today
    if today is None:
        if not any(site.role == "centre" for site in result.case.sites):
            yield "The case has no centre, so there is no network of today to compare with."
        return
    if today.broken:
        yield wording.unlike_today(today)
    elif result.has_plan and plan.objective > today.objective + 0.005:
        yield "Today is priced without the locks and the rules on banks and trucks that bind a plan."
