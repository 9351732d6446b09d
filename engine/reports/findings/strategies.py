"""What pick-ups save, claiming no more than is known."""

from engine.reports.text import formats
from engine.reports.views import common
from engine.reports.views.week.words import counts, is_rough, period
from engine.studies.result import Result


def describe_saving(centralised: Result, with_pickups: Result) -> str:
    """Say what pick-ups save over centralised delivery, and how much of that is certain."""
    currency, cost = common.currency_of(centralised), with_pickups.objective or 0
    difference = common.cost_difference(cost, centralised.objective or 0, currency)
    if difference is None or not difference.is_saving:
        proven = with_pickups.status == "optimal"
        return "Pick-ups save nothing here." if proven else "No saving from pick-ups has been found so far."
    saving = f"Pick-ups save {difference.amount}{difference.share} {period(centralised)}."
    if not is_rough(centralised):
        return saving
    # A poor centralised plan would flatter pick-ups.
    certain = (centralised.bound or 0) - cost
    sure = f"only {formats.money(certain, currency)} of that is" if certain > 0 else "that is not yet"
    return f"{saving} The centralised plan may be far from its cheapest, so {sure} certain."


def summary(result: Result) -> tuple[str, ...]:
    """Sum up one strategy's plan in a few lines, for comparing it with the other's."""
    assert result.proposal
    figures = counts(result.proposal)
    short, urgent, expired = (formats.number(figures[name], 0) for name in ("short", "urgent_short", "expired"))
    return (
        f"{formats.count(figures['trucks'], 'truck trip')}, {formats.count(figures['pickups'], 'pick-up')}. "
        f"Units short: {short} ({urgent} urgent). Expired: {expired}.",
        _quality(result),
    )


def _quality(result: Result) -> str:
    if not is_rough(result) or common.has_useful_bound(result):
        return common.quality(result)
    return "A longer search may find a much cheaper plan."
