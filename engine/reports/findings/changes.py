"""How two results differ in words: a change of inputs, the cost of a lock, or what a proof showed."""

from engine.analysis.locks import LockCost
from engine.analysis.marginal_gains import MarginalGain
from engine.analysis.ranking import figure, maximises, total_of, urgent_sent
from engine.reports.content.view import View
from engine.reports.text import formats
from engine.reports.text.names import lock_words, nouns_of
from engine.reports.views import common, view_of
from engine.reports.views.common import cost_difference
from engine.studies.result import Result

WEAK_GAP = 0.05
# Quick searches of a hundred hospitals from different seeds differ by about this share, even when each has settled.
SEARCH_SPREAD = 0.005


def standing(result: Result) -> str:
    """State a dispatch plan's urgent units and score, by which it is ranked."""
    return f"{formats.count(urgent_sent(result), 'urgent unit')} and a score of {formats.number(result.objective)}"


def _score_change(before: Result, after: Result) -> str:
    """Say how the urgent units, all units and score changed, in the order in which they rank plans."""
    pairs = {
        "Urgent units sent": (urgent_sent(before), urgent_sent(after)),
        "All units sent": (figure(before, "sent"), figure(after, "sent")),
        "The score": (before.objective or 0, after.objective or 0),
    }
    sentences = [
        f"{what} {'rose' if new > old else 'fell'} from {formats.number(old)} to {formats.number(new)}."
        for what, (old, new) in pairs.items()
        if formats.number(old) != formats.number(new)
    ]
    return " ".join(sentences) or "The number of units sent and the score stay the same."


def describe_extra(extra: MarginalGain) -> str:
    """Say what one addition to the day's resources would gain, if the gain is clear."""
    if not extra.is_clear:
        if extra.urgent > 0 or extra.fair > 0 or extra.score > 1e-6:
            return "No clear gain: the difference is no more than searching again might give."
        return "No gain was found."
    gains = [formats.count(extra.urgent, "more urgent unit")] if extra.urgent else []
    if extra.fair > 0:
        gains.append(f"{formats.count(extra.fair, 'more unit')} within fair shares")
    if extra.units:
        gains.append(formats.count(abs(extra.units), "more unit" if extra.units > 0 else "fewer unit") + " in all")
    lead = f"Sends {formats.listing(gains)}." if gains else "Sends as many units, of more value."
    change = formats.number(abs(extra.score), 0 if abs(extra.score) >= 10 else None)
    return f"{lead} The score {'rises' if extra.score >= 0 else 'falls'} by {change}."


def describe_change(before: Result, after: Result) -> str:
    """Say which banks opened and closed between two results, and how the cost or score changed."""
    if after.objective is None:
        return "There is still no plan." if before.objective is None else "There is no longer a plan."
    if maximises(after.study):
        return _score_change(before, after) if before.proposal else f"There is now a plan, with {standing(after)}."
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


def describe_offer(shown: Result, better: Result) -> str:
    """Say in one short line what a better plan for the same inputs gains."""
    if not maximises(better.study):
        saving = formats.money(total_of(shown) - total_of(better), common.currency_of(better))
        return f"A plan that costs {saving} less was found."
    if (urgent := urgent_sent(better) - urgent_sent(shown)) > 0:
        return f"A plan that sends {formats.count(urgent, 'more urgent unit')} was found."
    if figure(better, "fair_units") > figure(shown, "fair_units"):
        return "A plan with fairer shares was found."
    return f"A plan that scores {formats.number((better.objective or 0) - (shown.objective or 0))} more was found."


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


def describe_lock_cost(cost: LockCost) -> str:
    """Say what the planner's locks cost, compared with a plan that is free of them."""
    return f"{_lock_cost(cost)} {nouns_of(cost.locked.study).left_out}".strip()


def _lock_cost(cost: LockCost) -> str:
    case, view = cost.locked.case, view_of(cost.locked)
    site = case.site(cost.site)
    choice = f"Your choice ({site.label} {lock_words(case, site, nouns_of(cost.locked.study).bank)})"
    if cost.free is None or cost.amount is None:
        return f"{choice} is kept. The search ended before its cost was known."
    difference = common.cost_difference(cost.locked.objective or 0, cost.free.objective or 0, view.currency)
    if difference is None or difference.is_saving:
        return f"{choice} costs nothing: no cheaper plan was found without it."
    if cost.amount <= cost.noise:
        return (
            f"{choice} has no clear cost. The plan is {difference.amount} {view.period} dearer, "
            f"but repeated searches differed by {formats.money(cost.noise, view.currency)}."
        )
    doubt = f" Repeated searches differed by {formats.money(cost.noise, view.currency)}." if cost.noise >= 0.5 else ""
    if cost.amount < SEARCH_SPREAD * (cost.free.objective or 0):
        doubt = " So small a difference may be partly the luck of a quick search."
    if cost.locked.status == cost.free.status == "optimal":
        doubt = ""
    return (
        f"{choice} costs about {difference.amount} {view.period}{difference.share}, "
        f"against the best plan found without it.{doubt}"
    )


def describe_proof(result: Result) -> str:
    """Say what an attempt to prove a plan the best has shown."""
    if result.status == "optimal":
        return common.quality(result)
    if (gap := common.gap_of(result)) is None or not common.is_useful(gap):
        better = nouns_of(result.study).better
        return f"Nothing useful could be proved in the time, so a {better} plan is not ruled out. More time may help."
    if gap > WEAK_GAP:
        return f"{common.quality(result)} That is a weak guarantee, and does not mean that such a plan exists."
    return common.quality(result)
