"""The answer to the network question, in sentences and key figures."""

from collections.abc import Callable, Iterator
from functools import lru_cache

from engine.analysis.review import review
from engine.models.evaluation import Evaluation, exceeds
from engine.reports.content.view import Metric
from engine.reports.text import formats
from engine.reports.views import common
from engine.studies.network import LONGEST_WORKING_DAY_MINUTES
from engine.studies.result import Result

Figure = Callable[[Evaluation], float | None]
PERIOD = "a week"
WEEKS_A_YEAR = 52
NOT_MODELLED = "Not modelled: blood group substitution and hospitals' receiving hours."


def has_several_centres(result: Result) -> bool:
    """Tell whether the plan has territories to tell apart. A result saved before there were any lists no centres."""
    return len(result.lists.get("centres", ())) > 1


def headline(result: Result) -> str:
    """State the answer in a sentence or two, or say that there is no plan."""
    plan = result.proposal
    if plan is None:
        return common.no_plan_headline(result)
    banks = _count(plan, "banks")
    if not banks and _no_bank_pays(result):
        return f"No local blood bank pays. {_without_banks(result, plan)}"
    subject = formats.count(banks, "local blood bank") if banks else "no local blood bank"
    if has_several_centres(result):
        subject = f"{len(plan.lists['centres'])} centres and {subject}"
    answer = f"With {subject}, the network {_price(result, plan)}. {_emergency(plan)}"
    return common.after_broken_rules(plan, answer)


def alerts(result: Result) -> tuple[str, ...]:
    """Warn of tours that nobody could drive in a day, where a reader of the first page alone will see it."""
    routes = result.lists.get("routes", ())
    tours = [route for route in routes if exceeds(route["minutes"] or 0, LONGEST_WORKING_DAY_MINUTES)]
    if not tours:
        return ()
    longest = max(tours, key=lambda route: route["minutes"])
    day = formats.duration(LONGEST_WORKING_DAY_MINUTES)
    return (
        f"No driver could do {formats.count(len(tours), 'tour')} of this plan within {day}: "
        f"{longest['route']} takes {formats.duration(longest['minutes'])}.",
    )


def details(result: Result) -> tuple[str, ...]:
    """Return the sentences that follow the headline, including what is not modelled."""
    plan = result.proposal
    if plan is None:
        return tuple(common.faults(result))
    quality = [common.quality(result)] if result.has_plan else []
    design = (
        *common.chosen_sites(result),
        _service(result, plan),
        *_supply(result, plan),
        *_against_today(result, plan),
    )
    return (*common.faults(result), *design, *quality, NOT_MODELLED)


def metrics(result: Result) -> tuple[Metric, ...]:
    """Return the plan's key figures."""
    plan, today = result.proposal, result.today
    if plan is None:
        return ()
    currency = common.currency_of(result)
    fleet = f"{formats.count(_count(plan, 'vans'), 'van')}, {formats.count(_count(plan, 'trucks'), 'truck')}"
    cost_today = f"Today: {formats.money(today.objective, currency)}" if today else ""
    shifts = [_longest_truck_tour(result, plan)] if result.settings.get("max_truck_minutes") else []
    return (
        Metric("Local blood banks", formats.number(_count(plan, "banks")), fleet),
        Metric("Cost a week", formats.money(plan.objective, currency), cost_today),
        *([_saving(today.objective - plan.objective, currency)] if today else []),
        _beside_today(result, "Longest emergency drive", _longest_drive, "min", "stock on site"),
        _beside_today(result, "Safety stock", _safety_stock, "units", "none"),
        *shifts,
    )


def _count(plan: Evaluation, figure: str) -> int:
    return int(plan.figures.get(figure) or 0)


def _longest_drive(plan: Evaluation) -> float | None:
    return plan.figures["longest_emergency_minutes"]


def _safety_stock(plan: Evaluation) -> float:
    """Total the safety stock, including what hospitals keep, so that the gain from pooling is not overstated."""
    return (plan.figures["safety_stock"] or 0) + (plan.figures.get("site_stock") or 0)


def _longest_truck_tour(result: Result, plan: Evaluation) -> Metric:
    longest = plan.figures.get("longest_truck_minutes")
    limit = f"Limit: {formats.duration(result.settings['max_truck_minutes'])}"
    return Metric("Longest truck tour", formats.duration(longest) if longest else "no trucks", limit)


@lru_cache(maxsize=2)
def _no_bank_pays(result: Result) -> bool:
    """Tell whether the plan has no bank although the search was free to open one, and the review finds none."""
    is_barred = result.settings.get("max_banks") == 0 or any(
        site.role != "centre" and (site.bank is False or site.served_by) for site in result.case.sites
    )
    if is_barred or result.method == "given" or not (found := review(result)):
        return False
    return result.status == "optimal" or found.first_bank is None or found.first_bank.factor > 1


def _without_banks(result: Result, plan: Evaluation) -> str:
    if _count(plan, "vans"):
        return f"With vans from {_the_centre(result)}, the network {_price(result, plan)}. {_emergency(plan)}"
    is_so_today = result.today and not _count(result.today, "banks") and not _count(result.today, "vans")
    return f"{'Keep supplying' if is_so_today else 'Supply'} every hospital directly: that {_price(result, plan)}."


def _the_centre(result: Result) -> str:
    return "the centres" if has_several_centres(result) else "the centre"


def _beside_today(result: Result, label: str, figure: Figure, unit: str, nothing: str) -> Metric:
    def text(plan: Evaluation | None) -> str:
        value = figure(plan) if plan else None
        if value == 0:
            return nothing
        return formats.quantity(value if value is None or value < 1 else round(value), unit)

    return Metric(label, text(result.proposal), f"Today: {text(result.today)}" if result.today else "")


def _saving(weekly: float, currency: str) -> Metric:
    # A second rounding could make it differ from the amount in the headline.
    amount = abs(weekly) if abs(weekly) >= 100 else round(abs(weekly), 2)
    label = "Extra cost a week" if amount and weekly < 0 else "Saving a week"
    return Metric(label, formats.money(amount, currency), f"{formats.money(WEEKS_A_YEAR * amount, currency)} a year")


def _price(result: Result, plan: Evaluation) -> str:
    currency = common.currency_of(result)
    cost = _weekly(result, plan.objective)
    if result.today is None:
        return f"costs {cost}"
    difference = common.cost_difference(plan.objective, result.today.objective, currency)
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


def _service(result: Result, plan: Evaluation) -> str:
    """Say how the hospitals get their blood."""
    kinds = {bank["site"]: bank["kind"] for bank in plan.lists["banks"]}
    hospitals = plan.lists["hospitals"]
    by_van = [kinds[hospital["bank"]] for hospital in hospitals if hospital["bank"] != hospital["site"]]
    direct = _count(plan, "direct_hospitals")
    centre = "a centre" if has_several_centres(result) else "the centre"
    groups = [
        (len(hospitals) - len(by_van) - direct, "is a bank", "are banks"),
        (by_van.count("bank"), "is served by van from a bank", "are served by van from a bank"),
        (by_van.count("centre"), f"is served by van from {centre}", f"are served by van from {centre}"),
        (direct, "keeps its own stock", "keep their own stock"),
    ]
    parts = [f"{formats.number(size)} {one if size == 1 else many}" for size, one, many in groups if size]
    if not parts:
        return "No hospital is served."
    if direct == len(hospitals) > 1:
        return f"All {formats.count(direct, 'hospital')} keep their own stock."
    return f"Of {formats.count(len(hospitals), 'hospital')}, {formats.listing(parts)}."


def _supply(result: Result, plan: Evaluation) -> Iterator[str]:
    """Describe what leaves the centres other than on a tour."""
    if freight := _count(plan, "freight_sites"):
        yield (
            f"Freight by air, rail or courier supplies {formats.count(freight, 'site')} that no truck can reach, "
            f"and costs {_weekly(result, plan.costs['freight'])}."
        )
    loads = [route for route in plan.lists["routes"] if route["kind"] == "full_load"]
    if sites := list(dict.fromkeys(result.case.site(route["stops"][0]).label for route in loads)):
        trips = f"{formats.count(len(loads), 'full truck load')} {PERIOD} {'goes' if len(loads) == 1 else 'go'}"
        yield f"Besides the truck tours, {trips} to {formats.listing(sites)}."
    if transfers := plan.lists.get("centre_transfers"):
        largest = max(transfers, key=lambda transfer: transfer["units"])
        sender, receiver = (result.case.site(largest[end]).label for end in ("from", "to"))
        cost = formats.money(plan.costs["centre_transfers"], common.currency_of(result))
        moved = f"{formats.count(plan.figures['transferred_units'] or 0, 'unit')} {PERIOD}, which costs {cost}."
        if len(transfers) == 1:
            yield f"{sender} sends {receiver} {moved}"
        else:
            most = f"The largest of the {len(transfers)} transfers is from {sender} to {receiver}."
            yield f"The centres send each other {moved} {most}"


def _weekly(result: Result, amount: float) -> str:
    return f"{formats.money(amount, common.currency_of(result))} {PERIOD}"


def _against_today(result: Result, plan: Evaluation) -> Iterator[str]:
    today = result.today
    if today is None:
        if not any(site.role == "centre" for site in result.case.sites):
            yield "The case has no centre, so there is no network of today to compare with."
        return
    centre_today = {hospital["site"]: hospital.get("centre") for hospital in today.lists["hospitals"]}
    pairs = ((hospital.get("centre"), centre_today.get(hospital["site"])) for hospital in plan.lists["hospitals"])
    if moved := sum(bool(new and old) and new != old for new, old in pairs):
        yield f"The plan gives {formats.count(moved, 'hospital')} another centre than today's."
    if today.broken:
        yield common.unlike_today(today)
    elif result.has_plan and plan.objective > today.objective + 0.005:
        yield "Today is priced without the locks and the rules on banks and trucks that bind a plan."
