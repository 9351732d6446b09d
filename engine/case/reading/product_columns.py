"""Demand with a column for each product: which products, and the ways in which their sum could be wrong."""

import math
from collections import defaultdict
from dataclasses import replace
from itertools import combinations
from typing import Any

from engine.case import aliases
from engine.case.problems import Problem, error, warning
from engine.case.reading.columns import Columns
from engine.case.reading.grid import text_of
from engine.case.reading.history import dates_of
from engine.case.reading.months import is_monthly
from engine.case.reading.numbers import readings
from engine.case.reading.product_names import may_overlap, mentions_product
from engine.case.reading.references import Directory
from engine.case.reading.sheet import Sheet
from engine.case.tables import TABLES
from engine.case.words import listed, quoted, words_of

_TOTAL_WORDS = set(words_of(" ".join(aliases.TOTALS)))
_QUANTITY_WORDS = set(words_of(" ".join((*aliases.UNITS, *aliases.DEMAND, "blood products transfused"))))


def product_heads(sheet: Sheet, products: Directory | None, problems: list[Problem]) -> dict[int, Any]:
    if products is None:
        # Only a products table could say that two names are distinct.
        problems += _overlaps(sheet)
        return sheet.products_across
    heads = {}
    for at, name in sheet.products_across.items():
        if id := products.find(name):
            heads[at] = id
        else:
            fault = products.why_not(name)
            problems.append(replace(fault, table="demand", row=sheet.header_row, column=sheet.header[at]))
    return heads


def product_problems(sheet: Sheet, demand: Columns, others: list[int], *, is_whole: bool) -> list[Problem]:
    """`others` are the columns of figures that were not read. A total is checked once the rest `is_whole`."""
    problems = _period_problems(sheet, demand)
    for at in others:
        header, words = sheet.header[at], set(words_of(sheet.header[at]))
        if mentions_product(header):
            fix = "If it is one product's demand, head it with that name alone. If not, delete it."
            problems.append(_at_header(sheet, at, f"{quoted(header)} is more than a product's name. {fix}"))
        elif is_whole and words & _TOTAL_WORDS and words <= _TOTAL_WORDS | _QUANTITY_WORDS:
            problems += _total_problems(sheet, at, demand)
    return problems


def _overlaps(sheet: Sheet) -> list[Problem]:
    fix = "Delete one, or list both in a products table if they are distinct."
    return [
        _at_header(sheet, at, f"{quoted(one)} and {quoted(other)} may count the same units twice. {fix}")
        for (_, one), (at, other) in combinations(sheet.products_across.items(), 2)
        if may_overlap(one, other)
    ][:1]


def _period_problems(sheet: Sheet, demand: Columns) -> list[Problem]:
    """A product's name does not say what time its figures cover."""
    figures, dated = f"The figures under {listed(map(quoted, sheet.products_across.values()))}", dates_of(demand)
    if "date" not in sheet.mapping:
        message = f"{figures} were read as units a week. For any other period, convert them first."
        return [warning(message, "demand", sheet.header_row)]
    if len({cell.day for cell in dated}) == 1 and not is_monthly(dated, sheet):
        fix = "If they are weekly, remove the date column. If not, add the other days."
        return [error(f"{figures} all have one date. {fix}", "demand", sheet.header_row, "date")]
    return []


def _total_problems(sheet: Sheet, at: int, demand: Columns) -> list[Problem]:
    figure = "units" if "date" in sheet.mapping else "demand"
    parts = defaultdict(list)
    for row, units in zip(demand.rows, demand.values[figure], strict=True):
        parts[row].append(units)
    for row, cell in zip(sheet.rows, sheet.cells_at(at), strict=True):
        totals, summed = readings(text_of(cell), TABLES["demand"].columns[figure]).values(), math.fsum(parts[row])
        # Each figure may have been rounded.
        if totals and all(abs(total - summed) > len(sheet.products_across) / 2 for total in totals):
            found = f"{quoted(sheet.header[at])} is {text_of(cell)} here, but the products add up to {summed:g}."
            fix = f"Correct it, delete that column, or head it {figure} to use it instead of them."
            return [error(f"{found} {fix}", "demand", row, sheet.header[at])]
    return []


def _at_header(sheet: Sheet, at: int, message: str) -> Problem:
    return error(message, "demand", sheet.header_row, sheet.header[at])
