"""The sentences and tables that every study's view shares."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from engine.analysis.ranking import maximises
from engine.case.case import Case
from engine.models.evaluation import Evaluation, Record
from engine.reports.content.view import Column, CostRow, ViewTable
from engine.reports.text import formats
from engine.reports.text.names import nouns_of
from engine.studies.result import Result

MOST_FAULTS = 6
MOST_SITES_NAMED = 10
# A bound that is further from the plan than this tells a planner nothing, so no sentence quotes it.
USEFUL_GAP = 0.1
Cells = Mapping[Column, str | Callable[[Record], Any]]
"""For each column, the field of a record that fills it, or how to work its cell out."""
DESIGN_FIELDS = {"banks": ("site",), "routes": ("kind", "base", "stops"), "hospitals": ("site",)}


def currency_of(result: Result) -> str:
    """Return the result's currency, which is blank if the case names none."""
    return str(result.settings.get("currency") or "").strip()


class Difference(NamedTuple):
    """The gap between a cost and a reference cost, formatted for a sentence."""

    is_saving: bool
    amount: str
    share: str
    """Such as " (3.0%)"; blank when the reference is nothing."""


def cost_difference(cost: float, reference: float, currency: str) -> Difference | None:
    """Compare a cost with a reference cost, returning None if they are the same."""
    change = abs(cost - reference)
    if change < 0.005:
        return None
    share = f" ({formats.percent(change / reference)})" if reference > 0 else ""
    return Difference(cost < reference, formats.money(change, currency), share)


def no_plan_headline(result: Result) -> str:
    """Say that there is no plan, and whether it is proved that none exists."""
    if result.status == "infeasible":
        return "No plan can meet all the limits."
    advice = "" if faults(result) else " Allow more time, or loosen a limit."
    return f"No plan that meets all the limits was found.{advice}"


def faults(result: Result) -> list[str]:
    """Explain why there is no plan and what would give one, or name the first rule that a given plan breaks."""
    diagnostics = [*result.problems, *(result.proposal.broken if result.proposal else ())]
    messages = list(dict.fromkeys(each.message for each in diagnostics if each.level == "error"))
    if result.proposal:
        return messages[:1]
    rest = len(messages) - MOST_FAULTS
    return messages[:MOST_FAULTS] + ([f"The list of problems has {rest:,} more."] if rest > 0 else [])


def after_broken_rules(plan: Evaluation, answer: str) -> str:
    """Put the number of rules that a plan breaks, if any, in front of the `answer`."""
    return f"This plan breaks {formats.count(len(plan.broken), 'rule')}. {answer}" if plan.broken else answer


def unlike_today(today: Evaluation) -> str:
    """Warn that today's network breaks limits, so that its cost is not a fair comparison."""
    limits = formats.count(len(today.broken), "limit")
    return f"Today's network breaks {limits}, so its cost is not like for like. {today.broken[0].message}"


def chosen_sites(result: Result) -> tuple[str, ...]:
    """Name the sites that a design opens, or the largest if there are many, since paper has no tooltips."""
    banks = [bank for bank in result.lists["banks"] if bank["kind"] == "bank"]
    if len(banks) > MOST_SITES_NAMED:
        banks.sort(key=lambda bank: -bank["demand"])
    names = [result.case.site(bank["site"]).label for bank in banks]
    if not names:
        return ()
    noun = nouns_of(result.study).bank
    subject = f"{noun} is" if len(names) == 1 else f"{noun}s are"
    return (f"The {subject} at {formats.listing(names, MOST_SITES_NAMED)}.",)


def is_proved(result: Result) -> bool:
    """Say whether a plan is proved the best in every respect, which for dispatch includes the least driving."""
    figures = result.proposal.figures if result.proposal else {}
    return result.status == "optimal" and (result.study != "dispatch" or figures.get("least_driving_proved") == 1)


def quality(result: Result) -> str:
    """Say how much better a plan could be, claiming no more than has been proved."""
    nouns, gap = nouns_of(result.study), gap_of(result)
    has_fair_shares = maximises(result.study) and bool(result.settings.get("min_share"))
    if is_proved(result):
        return f"This is proven to be the {nouns.best} {nouns.plan}, to within 0.01%."
    if result.status == "optimal":
        ranks = (
            "The urgent units, the fair shares and the score" if has_fair_shares else "The urgent units and the score"
        )
        return f"{ranks} are proven the highest possible, to within 0.01%. Less driving has not been ruled out."
    if result.method == "given":
        verb = "scored" if maximises(result.study) else "priced"
        return f"This plan was {verb} as it stands, with no search for a {nouns.better} one."
    if gap is None or not is_useful(gap):
        return f"This is the {nouns.best} plan found; a {nouns.better} one has not been ruled out."
    share = gap_text(gap)
    if maximises(result.study):
        fair = " and as much of the fair shares" if has_fair_shares else ""
        return f"No plan with as many urgent units{fair} can score more than {share} higher."
    return f"No {nouns.plan} can be more than {share} cheaper."


def is_useful(gap: float) -> bool:
    """Say whether an optimality gap is small enough to be worth a planner's reading."""
    return gap <= USEFUL_GAP + 1e-12


def has_useful_bound(result: Result) -> bool:
    """Say whether a result has a bound that is close enough to quote."""
    return (gap := gap_of(result)) is not None and is_useful(gap)


def gap_text(gap: float) -> str:
    """Format an optimality gap, rounded up so that the guarantee stays true."""
    return formats.percent(max(math.ceil(1000 * gap - 1e-9), 1) / 1000)


def gap_of(result: Result) -> float | None:
    """Return the largest share by which the objective could improve, or None if nothing is proved."""
    if result.bound is None or not result.objective or result.bound <= 0:
        return None
    return abs(1 - result.bound / result.objective)


def objective_text(study: str, value: float | None, currency: str) -> str:
    """Format an objective as money, or as a score for a study that maximises."""
    return f"a score of {formats.number(value)}" if maximises(study) else formats.money(value, currency)


def table_of(
    title: str, records: Sequence[Record], cells: Cells, colour: Callable[[Record], str] | None = None
) -> ViewTable:
    """Build a table with a row for each record and a column for each entry of `cells`."""
    rows = (tuple(record[how] if isinstance(how, str) else how(record) for how in cells.values()) for record in records)
    return ViewTable(title, tuple(cells), tuple(rows), tuple(map(colour, records)) if colour else ())


def route_cells(case: Case, figures: Cells) -> Cells:
    """Return the columns of a table of routes. The stops go last, so that they do not push `figures` out of view."""
    return {
        Column("Route"): "route",
        Column("From"): lambda route: case.site(route["base"]).label,
        Column("Stops", decimals=0): lambda route: len(route["stops"]),
        **figures,
        Column("Stops in order"): lambda route: " → ".join(case.site(stop).label for stop in route["stops"]),
    }


def cost_rows(result: Result, labels: Mapping[str, str]) -> tuple[CostRow, ...]:
    """List the costs in the order of `labels`. One with no label raises, since omitting it would falsify the total."""
    today = result.today.costs if result.today else {}
    names = sorted({*today, *result.costs}, key=list(labels).index)
    return tuple(CostRow(labels[name], today.get(name), result.costs.get(name)) for name in names)
