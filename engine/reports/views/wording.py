"""Sentences that every study shares."""

import math
from typing import NamedTuple

from engine.reports import formats
from engine.reports.nouns import nouns_of
from engine.studies.result import Result

MOST_FAULTS = 6


def currency_of(result: Result) -> str:
    return str(result.settings.get("currency") or "").strip()


class Difference(NamedTuple):
    is_saving: bool
    amount: str
    share: str
    """Such as " (3.0%)"; blank when the reference is nothing."""


def cost_difference(cost: float, reference: float, currency: str) -> Difference | None:
    """None when the two are the same."""
    change = abs(cost - reference)
    if change < 0.005:
        return None
    share = f" ({formats.percent(change / reference)})" if reference > 0 else ""
    return Difference(cost < reference, formats.money(change, currency), share)


def no_plan_headline(result: Result) -> str:
    if result.status == "infeasible":
        return "No plan can meet all the limits."
    advice = "" if faults(result) else " Allow more time, or loosen a limit."
    return f"No plan that meets all the limits was found.{advice}"


def faults(result: Result) -> list[str]:
    """Why there is no plan and what would give one, or the first rule that a given plan breaks."""
    problems = [*result.problems, *(result.proposal.broken if result.proposal else ())]
    messages = list(dict.fromkeys(problem.message for problem in problems if problem.level == "error"))
    if result.proposal:
        return messages[:1]
    rest = len(messages) - MOST_FAULTS
    return messages[:MOST_FAULTS] + ([f"The list of problems has {rest:,} more."] if rest > 0 else [])


def quality(result: Result) -> str:
    """How much better a plan could be, claiming no more than has been proved."""
    plan = nouns_of(result.study).plan
    if result.status == "optimal":
        return f"This is proven to be the cheapest {plan}, to within 0.01%."
    if result.method == "given":
        return "This plan was priced as it stands, with no search for a cheaper one."
    if result.bound is None or not result.objective or result.bound <= 0:
        return "This is the cheapest plan found; a cheaper one has not been ruled out."
    # Rounded up, so that the promise stays true.
    tenths = max(math.ceil(1000 * (1 - result.bound / result.objective) - 1e-9), 1)
    return f"No {plan} can be more than {formats.percent(tenths / 1000)} cheaper."
