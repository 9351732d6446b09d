"""What a lock costs and what a proof showed, claiming no more than is known."""

from engine.analysis.locks import LockCost
from engine.reports import formats
from engine.reports.locks import lock_words
from engine.reports.nouns import nouns_of
from engine.reports.views import view_of, wording
from engine.studies.result import Result

WEAK_GAP = 0.05
# Quick searches of a hundred hospitals from different seeds differ by about this share, even when each has settled.
SEARCH_SPREAD = 0.005


def describe_lock_cost(cost: LockCost) -> str:
    return f"{_lock_cost(cost)} {nouns_of(cost.locked.study).left_out}".strip()


def _lock_cost(cost: LockCost) -> str:
    case, view = cost.locked.case, view_of(cost.locked)
    site = case.site(cost.site)
    choice = f"Your choice ({site.label} {lock_words(case, site, nouns_of(cost.locked.study).bank)})"
    if cost.free is None or cost.amount is None:
        return f"{choice} is kept. The search ended before its cost was known."
    difference = wording.cost_difference(cost.locked.objective or 0, cost.free.objective or 0, view.currency)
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
    if result.status == "optimal":
        return wording.quality(result)
    if (gap := wording.gap_of(result)) is None:
        better = nouns_of(result.study).better
        return f"Nothing could be proved in the time, so a {better} plan is not ruled out. More time may help."
    if gap > WEAK_GAP:
        return f"{wording.quality(result)} That is a weak guarantee, and does not mean that such a plan exists."
    return wording.quality(result)
