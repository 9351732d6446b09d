"""Who goes short and why, what each van does, the batches that leave, and the fill."""

from collections import Counter

from engine.models.evaluation import Record
from engine.reports.content.view import Column, ViewTable
from engine.reports.views.common import Cells, table_of
from engine.reports.views.dispatch.day import Day, batches, expiry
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
        *([_below_fair_share(day)] if day.fair_shares else []),
        _vans(day),
        *([_trips(day)] if day.has_reloads else []),
        *([_batches(day)] if day.has_expiry else []),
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


def _below_fair_share(day: Day) -> ViewTable:
    cells: Cells = {
        Column("Hospital"): lambda row: day.name(row["site"]),
        Column("Fair share", "routine units", 0): "share",
        Column("Gets", decimals=0): "sent",
    }
    below = [row for row in day.fair_shares if row["sent"] < row["share"]]
    return table_of(
        "Hospitals below their fair share", sorted(below, key=lambda row: row["sent"] / row["share"]), cells
    )


def _vans(day: Day) -> ViewTable:
    routes = day.lists["routes"]
    waiting: Cells = {Column("Waiting", "minutes", 0): "waiting_minutes"}
    load: Cells = {Column("Load", decimals=0): "load", Column("Capacity", decimals=0): "capacity"}
    stops: Cells = {Column("Stops in order"): lambda route: " → ".join(map(day.name, route["stops"]))}
    if day.has_reloads:
        # The table of trips has each load beside the capacity, and the stops.
        load, stops = {Column("Trips", decimals=0): "trips", Column("Units in all", decimals=0): "load"}, {}
    cells: Cells = {
        Column("Van"): "vehicle",
        **_shift(day),
        Column("Leaves"): "leaves_clock",
        Column("Back"): lambda route: "Out of service" if route["lost"] else route["returns_clock"],
        Column("Due back"): "return_by_clock",
        **load,
        Column("Distance", "km", 0): "km",
        **(waiting if any(route["waiting_minutes"] for route in routes) else {}),
        **stops,
    }
    return table_of("Vans", routes, cells, lambda route: day.colours[route["vehicle"]])


def _trips(day: Day) -> ViewTable:
    def stops(trip: Record) -> str:
        return " → ".join(f"{day.name(visit['site'])} {visit['starts_clock']}" for visit in day.of_trip("visits", trip))

    def back(trip: Record) -> str | None:
        route = day.of_route("routes", trip)[0]
        return "Out of service" if route["lost"] and trip["trip"] == route["trips"] else trip["returns_clock"]

    cells: Cells = {
        Column("Van"): "vehicle",
        **_shift(day),
        Column("Trip", decimals=0): "trip",
        Column("Leaves"): "leaves_clock",
        Column("Back"): back,
        Column("Load", decimals=0): "load",
        Column("Capacity", decimals=0): lambda trip: day.of_route("routes", trip)[0]["capacity"],
        Column("Stops in order"): stops,
    }
    return table_of("Trips", day.lists["trips"], cells, lambda trip: day.colours[trip["vehicle"]])


def _batches(day: Day) -> ViewTable:
    def carriers(batch: Record) -> str:
        units: Counter[str] = Counter()
        for row in batch["deliveries"]:
            units[day.van_name(row) if row["vehicle"] else f"Collected by {day.name(row['site'])}"] += row["units"]
        return "; ".join(f"{name}: {count:,}" for name, count in units.items())

    cells: Cells = {
        Column("Product"): "product",
        Column("Expires"): lambda batch: expiry(batch) or "No date",
        Column("Units", decimals=0): "units",
        Column("Units by van"): carriers,
    }
    return table_of("Batches that leave", batches(day.lists["deliveries"]), cells)
