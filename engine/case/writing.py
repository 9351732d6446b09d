"""A case as plain tables, which read back as the same case."""

import math
from collections.abc import Sequence
from dataclasses import replace

from engine.case.case import Case, Matrix
from engine.case.reading.demand import totals_by_site
from engine.case.reading.grid import Row, as_cell
from engine.case.reading.settings import cell_of
from engine.case.tables import TABLES, Record, Table


def tables_of(case: Case) -> dict[str, tuple[Row, ...]]:
    """The rows of each table that the case has, header first."""
    case = _demand_in_one_place(case.as_given())
    tables = {}
    for name, table in TABLES.items():
        if table.layout == "records" and (records := case.records(table.record)):
            tables[name] = _record_rows(table, records)
        elif table.layout == "matrix" and (matrix := getattr(case, name)) is not None:
            tables[name] = square_rows([site.id for site in case.sites], matrix)
    if not case.sample_limits:
        tables["settings"] = (
            ("setting", "value"),
            *((name, cell_of(v)) for name, v in case.settings.items()),
        )
    return tables


def _demand_in_one_place(case: Case) -> Case:
    """Totals that came from the demand table stay there, unless a what-if has changed them since."""
    totals = totals_by_site(case.demand)
    sites, in_table = [], set()
    for site in case.sites:
        mean, deviation = totals.get(site.id, (math.nan, None))
        if site.demand == mean and deviation in (None, site.demand_sd):
            in_table.add(site.id)
            site = replace(site, demand=None, demand_sd=site.demand_sd if deviation is None else None)
        sites.append(site)
    return replace(case, sites=tuple(sites), demand=tuple(row for row in case.demand if row.site in in_table))


def _record_rows(table: Table, records: Sequence[Record]) -> tuple[Row, ...]:
    names = tuple(name for name in table.columns if any(getattr(r, name) is not None for r in records))
    return (names, *(tuple(as_cell(getattr(record, name)) for name in names) for record in records))


def square_rows(ids: list[str], matrix: Matrix) -> tuple[Row, ...]:
    rows = zip(ids, matrix.tolist(), strict=True)
    return (("id", *ids), *((id, *(v if math.isfinite(v) else "" for v in values)) for id, values in rows))
