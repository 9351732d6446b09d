"""Checks that the operating studies, week and dispatch, share."""

from collections.abc import Iterator

from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error
from engine.case.tables import Order, TableRow, table_of
from engine.models.siting import named


def missing_tables(case: Case, study: str, *row_types: type[TableRow]) -> Iterator[Diagnostic]:
    """Yield an error for each table that the study needs and the case lacks."""
    for table in (table_of(row_type) for row_type in row_types if not case.records(row_type)):
        columns = ", ".join(name for name, field in table.columns.items() if field.required)
        need = f"The {study} study needs the {table.name} table, with at least the columns {columns}."
        if case.base and table.name in ("stock", "supply", "orders"):
            need = f"The {table.name} table has no rows for the base, {case.base}. Add some, and fill in their site."
        has_demand = any(site.demand for site in case.sites)
        yield error(need + " Or draw a trial from demand, with --trial." * has_demand, table.name)


def one_centre(case: Case) -> int:
    """Return the position of the only centre, or raise CaseError if there is not exactly one."""
    centres = [position for position, site in enumerate(case.sites) if site.role == "centre"]
    if not centres:
        fix = "Give the site that supplies the others the role centre."
        raise CaseError([error(f"There is no centre. {fix}", "sites", column="role")])
    if extra := [case.sites[position] for position in centres[1:]]:
        fault = "is a second centre, and this study has one. Choose one with the setting base."
        raise CaseError(error(f"{named(site)} {fault}", "sites", site.row, "role") for site in extra)
    return centres[0]


def check_order_sites(case: Case) -> Iterator[Diagnostic]:
    """Yield an error for each order that the centre itself places."""
    for order in case.records(Order):
        if case.site(order.site).role == "centre":
            message = "The centre supplies orders, and cannot place one. Name a hospital, or remove the row."
            yield error(message, "orders", order.row, "site")
