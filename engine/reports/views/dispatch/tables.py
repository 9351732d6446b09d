"""Who goes short and why, what each van does, and the fill."""

from engine.models.evaluation import Record
from engine.reports.content.view import Column, ViewTable
from engine.reports.views.common import Cells, table_of
from engine.reports.views.dispatch.day import Day
from engine.studies.result import Result

_FILL: Cells = {
    Column("Ordered", decimals=0): "ordered",
    Column("Sent", decimals=0): "sent",
    # Rounded down, so that a shortage never reads as 100%.
    Column("Filled", "%", 0): lambda total: 100 * total["sent"] // total["ordered"],
}


def dispatch_tables(result: Result) -> tuple[ViewTable, ...]:
    """List the unfilled orders, the vans and the fill rates in tables."""
    if result.proposal is None:
        return ()
    day = Day(result)
    hospital: Cells = {Column("Hospital"): lambda row: day.name(row["site"])}
    return (
        _unfilled(day),
        _left_out(day),
        *([_substitutes(day)] if day.substitutes else []),
        _vans(day),
        table_of("Fill by hospital", day.fills_by("site"), {**hospital, **_FILL}),
        table_of("Fill by product", day.fills_by("product"), {Column("Product"): "product", **_FILL}),
    )


def _shift(day: Day) -> Cells:
    return {Column("Shift", decimals=0): "shift"} if len(day.shifts) > 1 else {}


def _unfilled(day: Day) -> ViewTable:
    weights = {order.id: order.weight for order in day.first.orders}
    cells: Cells = {
        Column("Order"): "order",
        Column("Urgency"): lambda row: "URGENT" if row["urgent"] else "Routine",
        **_shift(day),
        Column("Hospital"): lambda row: day.name(row["site"]),
        Column("Product"): lambda row: row["product"] + (", irradiated" if row["irradiated"] else ""),
        Column("Ordered", decimals=0): "ordered",
        Column("Short", decimals=0): "units",
        Column("Score a unit", decimals=1): lambda row: weights[row["order"]],
        Column("Cause"): lambda row: row["cause"].capitalize(),
        Column("Why"): "reason",
    }
    return table_of("Unfilled orders", day.lists["unfilled"], cells)


def _left_out(day: Day) -> ViewTable:
    def reasons(total: Record) -> str:
        rows = [row for row in day.lists["unfilled"] if row["site"] == total["site"]]
        products = {
            cause: ", ".join(dict.fromkeys(row["product"] for row in rows if row["cause"] == cause))
            for cause in dict.fromkeys(row["cause"] for row in rows)
        }
        return " ".join(f"{cause.capitalize()}: {names}." for cause, names in products.items())

    cells: Cells = {
        Column("Hospital"): lambda total: day.name(total["site"]),
        Column("Units ordered", decimals=0): "ordered",
        Column("Cause, by product"): reasons,
    }
    return table_of("Hospitals that get nothing", [total for total in day.fills_by("site") if not total["sent"]], cells)


def _substitutes(day: Day) -> ViewTable:
    cells: Cells = {
        Column("Order"): "order",
        Column("Urgency"): lambda row: "URGENT" if row["urgent"] else "Routine",
        **_shift(day),
        Column("Hospital"): lambda row: day.name(row["site"]),
        Column("Ordered"): "substitute_for",
        Column("Sent instead"): "product",
        Column("Units", decimals=0): "units",
    }
    return table_of("Substitutes", day.substitutes, cells)


def _vans(day: Day) -> ViewTable:
    cells: Cells = {
        Column("Van"): "vehicle",
        **_shift(day),
        Column("Leaves"): "leaves_clock",
        Column("Back"): "returns_clock",
        Column("Due back"): "return_by_clock",
        Column("Load", decimals=0): "load",
        Column("Capacity", decimals=0): "capacity",
        Column("Distance", "km", 0): "km",
        Column("Stops in order"): lambda route: " → ".join(map(day.name, route["stops"])),
    }
    return table_of("Vans", day.lists["routes"], cells, lambda route: day.colours[route["vehicle"]])
