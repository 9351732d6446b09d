"""What differs between two results, in words."""

from engine.analysis.ranking import maximises
from engine.reports import formats
from engine.reports.nouns import nouns_of
from engine.reports.scores import score_change, standing
from engine.reports.views import View, view_of
from engine.reports.views.wording import cost_difference
from engine.studies.result import Result


def describe_change(before: Result, after: Result) -> str:
    """The banks opened and closed, and the change in cost or score."""
    if after.objective is None:
        return "There is still no plan." if before.objective is None else "There is no longer a plan."
    if maximises(after.study):
        return score_change(before, after) if before.proposal else f"There is now a plan, with {standing(after)}."
    view = view_of(after)
    # The total that the page shows. A study in two stages has only the first in its objective.
    total = view.cost_total.proposal or 0
    cost = f"{formats.money(total, view.currency)} {view.period}"
    if before.objective is None:
        return f"There is now a plan, at {cost}."
    earlier = view_of(before)
    banks = _bank_changes(_banks(earlier), _banks(view), nouns_of(after.study).bank)
    if not after.lists.get("banks") and not before.lists.get("banks"):
        banks = ""
    difference = cost_difference(total, earlier.cost_total.proposal or 0, view.currency)
    if difference is None:
        return f"{banks} The cost stays at {cost}.".strip()
    verb = "fell" if difference.is_saving else "rose"
    return f"{banks} The cost {verb} by {difference.amount}{difference.share}, to {cost}.".strip()


def _banks(view: View) -> dict[str, str]:
    return {point.site: point.label for point in view.scene.points if point.role == "bank"}


def _bank_changes(before: dict[str, str], after: dict[str, str], noun: str) -> str:
    opened = [label for site, label in after.items() if site not in before]
    closed = [label for site, label in before.items() if site not in after]
    sentences = [
        f"{verb} {formats.count(len(labels), noun)}: {formats.listing(labels)}."
        for verb, labels in (("Opened", opened), ("Closed", closed))
        if labels
    ]
    return " ".join(sentences) or f"No {noun} opened or closed."
