"""The sentences and tables that every study's view shares."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from engine.analysis.ranking import maximises
from engine.case.case import Case
from engine.models.evaluation import Evaluation
from engine.reports.content.view import Column, CostRow, ViewTable
from engine.reports.text import formats
from engine.reports.text.names import nouns_of
from engine.reports.views.drawing import Record
from engine.studies.result import Result

MOST_FAULTS = 6
MOST_SITES_NAMED = 10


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


def after_broken_rules(plan: Evaluation, answer: str) -> str:
    return f"This plan breaks {formats.count(len(plan.broken), 'rule')}. {answer}" if plan.broken else answer


def unlike_today(today: Evaluation) -> str:
    limits = formats.count(len(today.broken), "limit")
    return f"Today's network breaks {limits}, so its cost is not like for like. {today.broken[0].message}"


def chosen_sites(result: Result) -> tuple[str, ...]:
    """The sites that a design opens, in words: paper has no tooltips. Of many, the largest are named."""
    banks = [bank for bank in result.lists["banks"] if bank["kind"] == "bank"]
    if len(banks) > MOST_SITES_NAMED:
        banks.sort(key=lambda bank: -bank["demand"])
    names = [result.case.site(bank["site"]).label for bank in banks]
    if not names:
        return ()
    noun = nouns_of(result.study).bank
    subject = f"{noun} is" if len(names) == 1 else f"{noun}s are"
    return (f"The {subject} at {formats.listing(names, MOST_SITES_NAMED)}.",)


def quality(result: Result) -> str:
    """How much better a plan could be, claiming no more than has been proved."""
    nouns, gap = nouns_of(result.study), gap_of(result)
    if result.status == "optimal":
        return f"This is proven to be the {nouns.best} {nouns.plan}, to within 0.01%."
    if result.method == "given":
        verb = "scored" if maximises(result.study) else "priced"
        return f"This plan was {verb} as it stands, with no search for a {nouns.better} one."
    if gap is None:
        return f"This is the {nouns.best} plan found; a {nouns.better} one has not been ruled out."
    share = gap_text(gap)
    if maximises(result.study):
        return f"No plan with as many urgent units can score more than {share} higher."
    return f"No {nouns.plan} can be more than {share} cheaper."


def gap_text(gap: float) -> str:
    """Rounded up, so that the promise stays true."""
    return formats.percent(max(math.ceil(1000 * gap - 1e-9), 1) / 1000)


def gap_of(result: Result) -> float | None:
    """By what share the objective could at most improve. None when nothing is proved."""
    if result.bound is None or not result.objective or result.bound <= 0:
        return None
    return abs(1 - result.bound / result.objective)


def objective_text(study: str, value: float | None, currency: str) -> str:
    return f"a score of {formats.number(value)}" if maximises(study) else formats.money(value, currency)


Cells = Mapping[Column, str | Callable[[Record], Any]]
"""For each column, the field of a record that fills it, or how to work its cell out."""
DESIGN_FIELDS = {"banks": ("site",), "routes": ("kind", "base", "stops"), "hospitals": ("site",)}


def table_of(
    title: str, records: Sequence[Record], cells: Cells, colour: Callable[[Record], str] | None = None
) -> ViewTable:
    rows = (tuple(record[how] if isinstance(how, str) else how(record) for how in cells.values()) for record in records)
    return ViewTable(title, tuple(cells), tuple(rows), tuple(map(colour, records)) if colour else ())


def route_cells(case: Case, figures: Cells) -> Cells:
    """The stops go last, since a long list of them would push the figures out of view."""
    return {
        Column("Route"): "route",
        Column("From"): lambda route: case.site(route["base"]).label,
        Column("Stops", decimals=0): lambda route: len(route["stops"]),
        **figures,
        Column("Stops in order"): lambda route: " → ".join(case.site(stop).label for stop in route["stops"]),
    }


def cost_rows(result: Result, labels: Mapping[str, str]) -> tuple[CostRow, ...]:
    """In the order of `labels`. A cost with no label is an error, since leaving it out would falsify the total."""
    today = result.today.costs if result.today else {}
    names = sorted({*today, *result.costs}, key=list(labels).index)
    return tuple(CostRow(labels[name], today.get(name), result.costs.get(name)) for name in names)
