"""Shortage by component and blood group, the draw on O-, and what substitution would save."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

from engine.analysis.ranking import figure, maximises, total_of
from engine.case.blood import GROUPS
from engine.case.case import Case
from engine.case.substitution import BloodProduct, Substitution
from engine.models.evaluation import Record
from engine.reports.content.sections import Section
from engine.reports.content.view import Column, ViewTable
from engine.reports.text import formats
from engine.reports.views.common import cost_difference, currency_of
from engine.studies.registry import study_named
from engine.studies.result import Result

TITLE = "Blood groups"
SAVING_TITLE = "What would substitution save?"
_ORDER = (*GROUPS, "O", "A", "B", "AB")


@dataclass
class _Units:
    wanted: float = 0.0
    short: float = 0.0
    issued: float = 0.0
    substituted: float = 0.0


Grid = Mapping[tuple[str, str], _Units]
"""The units of each product less its group, and of each group."""


def group_sections(case: Case, study: str, records: Iterable[Record]) -> list[Section]:
    """Describe shortage by component and group, and O-'s share of red cells. Nothing is said if no product has a group.

    Each record has a `product`, the units of it that were `wanted`, `short` and `substituted` by other groups, and the
    units of it that were `issued` to anyone.
    """
    substitution = Substitution(case, study)
    grid: dict[tuple[str, str], _Units] = defaultdict(_Units)
    red_cells = set()
    for record in records:
        kind = substitution.product(record["product"])
        if kind.group:
            units = grid[name := without_group(record["product"], kind), kind.group]
            units.wanted += record["wanted"]
            units.short += record["short"]
            units.issued += record["issued"]
            units.substituted += record["substituted"]
            if kind.component == "red_cells":
                red_cells.add(name)
    if not grid:
        return []
    sentences = (
        _shortage(grid),
        *_o_negative({key: units for key, units in grid.items() if key[0] in red_cells}),
        *(_substituted(grid) if substitution.is_on else ()),
    )
    return [Section(title=TITLE, sentences=sentences, tables=(_table(grid, " a week" if study == "levels" else ""),))]


def without_group(product: str, kind: BloodProduct) -> str:
    """Name a product without its blood group, such as "RBC" for "RBC A+"."""
    if kind.group is None:
        return product
    if product.endswith(f" {kind.group}"):
        return product.removesuffix(f" {kind.group}")
    return formats.choice_text(kind.component or "blood")


def _shortage(grid: Grid) -> str:
    short = {key: units for key, units in grid.items() if units.short > 0 and units.wanted > 0}
    if not short:
        return "No blood group is short."
    (name, group), worst = max(short.items(), key=lambda item: (item[1].short / item[1].wanted, item[1].short))
    share = formats.percent(worst.short / worst.wanted)
    return f"The shortage is worst for {name} {group}, where {share} of the units wanted are not supplied."


def _o_negative(red_cells: Grid) -> Iterator[str]:
    issued, wanted = (sum(getattr(units, name) for units in red_cells.values()) for name in ("issued", "wanted"))
    own = [units for (_, group), units in red_cells.items() if group == "O-"]
    if issued and wanted:
        of_issues = formats.percent(sum(units.issued for units in own) / issued)
        of_demand = formats.percent(sum(units.wanted for units in own) / wanted)
        yield f"O- makes up {of_issues} of the red cells issued, and {of_demand} of those wanted."


def _substituted(grid: Grid) -> Iterator[str]:
    substituted, wanted = sum(units.substituted for units in grid.values()), sum(u.wanted for u in grid.values())
    if substituted and wanted:
        yield f"Another suitable group meets {formats.percent(substituted / wanted)} of the units wanted."
    else:
        yield "Substitution is allowed, but no unit is substituted."


def _table(grid: Grid, period: str) -> ViewTable:
    def cell(units: _Units | None) -> str:
        if units is None or not units.wanted:
            return formats.MISSING
        return f"{formats.number(units.short)} of {formats.number(units.wanted)}"

    groups = sorted({group for _, group in grid}, key=_ORDER.index)
    names = dict.fromkeys(name for name, _ in grid)
    rows = tuple((name, *(cell(grid.get((name, group))) for group in groups)) for name in names)
    return ViewTable(f"Units short{period}, of those wanted", tuple(map(Column, ("Component", *groups))), rows)


def saving_section(without: Result, with_it: Result) -> Section:
    """Compare a plan that uses only the groups asked for with one that may substitute."""
    study, currency = study_named(without.study), currency_of(without)
    label = "Score" if maximises(study.name) else f"Cost ({currency})" if currency else "Cost"
    rows = [(title, figure(without, name), figure(with_it, name)) for name, title in study.outcomes.items()]
    changes = tuple(
        f"{title}: {formats.number(after)} with substitution, against {formats.number(before)} without."
        for title, before, after in rows
        if formats.number(before) != formats.number(after)
    )
    rows.append((label, total_of(without), total_of(with_it)))
    cells = tuple((title, formats.number(before), formats.number(after)) for title, before, after in rows)
    return Section(
        title=SAVING_TITLE,
        sentences=(_saving(without, with_it), *changes),
        tables=(ViewTable("", tuple(map(Column, ("Figure", "Own group only", "With substitution"))), cells),),
        notes=("Each plan comes from a short search, so a small difference may be luck.",),
    )


def _saving(without: Result, with_it: Result) -> str:
    if maximises(without.study):
        more = figure(with_it, "sent") - figure(without, "sent")
        if more <= 0:
            return "No plan was found in which substitution sends more units."
        return f"Substitution sends {formats.count(more, 'more unit')}."
    difference = cost_difference(total_of(with_it), total_of(without), currency_of(without))
    if difference is None:
        return "Substitution leaves the cost as it is."
    verb = "saves" if difference.is_saving else "adds"
    return f"Substitution {verb} {difference.amount}{' a week' if without.study == 'levels' else ''}{difference.share}."
