"""Sentences that every study shares."""

import math

from engine.reports import formats
from engine.studies.result import Result


def currency_of(result: Result) -> str:
    return str(result.settings.get("currency") or "").strip()


def cost_difference(cost: float, reference: float, currency: str, period: str) -> str | None:
    """Such as "$120 a week (3.0%) less". None when the two are the same."""
    change = cost - reference
    if abs(change) < 0.005:
        return None
    share = f" ({formats.percent(abs(change) / reference)})" if reference > 0 else ""
    return f"{formats.money(abs(change), currency)} {period}{share} {'less' if change < 0 else 'more'}"


def no_plan_headline(result: Result) -> str:
    if result.status == "infeasible":
        return "No plan can meet all the limits."
    return "No plan that meets all the limits was found. Allow more time, or loosen a limit."


def faults(result: Result, most: int = 5) -> list[str]:
    """Why there is no plan, or which rules a given plan breaks."""
    problems = [*result.problems, *(result.proposal.broken if result.proposal else ())]
    messages = list(dict.fromkeys(problem.message for problem in problems if problem.level == "error"))
    rest = [f"And {formats.number(len(messages) - most)} more."] if len(messages) > most else []
    return messages[:most] + rest


def quality(result: Result) -> str:
    """How much better a plan could be, claiming no more than has been proved."""
    if result.status == "optimal":
        return "This is proven to be the cheapest plan, to within 0.01%."
    if result.bound is None or not result.objective or result.bound <= 0:
        return "This is the cheapest plan found; a cheaper one has not been ruled out."
    # Rounded up, so that the promise stays true.
    tenths = max(math.ceil(1000 * (1 - result.bound / result.objective) - 1e-9), 1)
    return f"No plan can be more than {formats.percent(tenths / 1000)} cheaper."
