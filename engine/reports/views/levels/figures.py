"""A result's levels and outcomes, gathered as a planner reads them."""

import math
from collections import defaultdict
from collections.abc import Sequence

from engine.case.substitution import Substitution
from engine.models.evaluation import Record
from engine.reports.findings.groups import without_group
from engine.studies.result import Result

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
Week = list[int | None]
"""A level for each weekday from Monday, with None where the place does not order."""


def weekly_levels(result: Result) -> dict[str, dict[str, Week]]:
    """Return the levels by site and then by product."""
    levels: dict[str, dict[str, Week]] = defaultdict(lambda: defaultdict(lambda: [None] * 7))
    for record in result.lists["levels"]:
        levels[record["site"]][record["product"]][record["weekday"] - 1] = record["level"]
    return {site: dict(own) for site, own in levels.items()}


def by_component(result: Result) -> list[Record]:
    """Add up the outcomes of each product's groups at all places."""
    substitution, outcomes = Substitution(result.case, "levels"), defaultdict(list)
    for record in result.lists["outcomes"]:
        outcomes[record["product"]].append(record)
    alike: dict[str, list[Record]] = defaultdict(list)
    for product, own in outcomes.items():
        alike[without_group(product, substitution.product(product))] += own
    return [{"product": name, **_totals(own)} for name, own in alike.items()]


def mean_at_issue(outcomes: Sequence[Record], name: str) -> float | None:
    """Return the mean age or life left over all issued units, or None unless it is known for each of them."""
    issued = [record for record in outcomes if record["issued"]]
    if not issued or any(record[name] is None for record in issued):
        return None
    return math.fsum(record[name] * record["issued"] for record in issued) / math.fsum(r["issued"] for r in issued)


def group_records(result: Result) -> list[Record]:
    """Return the outcomes with the fields that the grid of blood groups reads."""
    fields = ("product", "short", "issued", "substituted")
    return [
        {"wanted": record["demand"], **{name: record[name] for name in fields}} for record in result.lists["outcomes"]
    ]


def _totals(outcomes: Sequence[Record]) -> Record:
    total = {name: math.fsum(r[name] for r in outcomes) for name in ("demand", "short", "expired", "bought", "stock")}
    return total | {
        "fill_rate": 1 - total["short"] / total["demand"] if total["demand"] else None,
        "expired_share": total["expired"] / total["bought"] if total["bought"] else None,
        "days_of_stock": 7 * total["stock"] / total["bought"] if total["bought"] else None,
        **{name: mean_at_issue(outcomes, name) for name in ("age_at_issue", "days_left_at_issue")},
    }
