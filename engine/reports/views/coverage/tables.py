"""A coverage plan's centres, routes, compartments and hospitals, by name."""

from collections import defaultdict
from collections.abc import Callable

from engine.reports.scene import Scene
from engine.reports.views.coverage.words import period
from engine.reports.views.drawing import Record
from engine.reports.views.listing import Cells, route_cells, table_of
from engine.reports.views.view import Column, Table
from engine.reports.views.wording import currency_of
from engine.studies.result import Result

KINDS = {"bank": "New", "centre": "Blood centre"}


def coverage_tables(result: Result, scene: Scene) -> tuple[Table, ...]:
    if result.proposal is None:
        return ()
    colour_of = {point.site: point.colour for point in scene.points}

    def colour(record: Record) -> str:
        return colour_of[record.get("base") or record["site"]]

    lists, unit = result.lists, f"{currency_of(result)} {period(result)}".strip()
    figures = {
        Column("Length", "km", 1): "km",
        Column("Time", "minutes", 0): "minutes",
        Column("Cost", unit, 0): "cost",
    }
    tables = (
        table_of("Distribution centres", sorted(lists["banks"], key=lambda b: -b["demand"]), _banks(unit), colour),
        table_of("Routes", lists["routes"], route_cells(result.case, figures), colour),
        table_of("Compartments", [route for route in lists["routes"] if route["fill"]], _fill(result), colour),
        table_of("Hospitals", lists["hospitals"], _hospitals(result), colour),
    )
    return tuple(table for table in tables if table.rows)


def _banks(unit: str) -> Cells:
    return {
        Column("Site"): "name",
        Column("Id"): "site",
        Column("Role"): lambda bank: KINDS[bank["kind"]],
        Column("Hospitals", decimals=0): "hospitals",
        Column("Demand", "units a week", 0): "demand",
        Column("Vans", decimals=0): "vans",
        Column("Site and supply cost", unit, 0): "cost",
    }


def _fill(result: Result) -> Cells:
    def percent(product: str) -> Callable[[Record], float]:
        return lambda route: 100 * route["fill"][product]

    products = (product for route in result.lists["routes"][:1] for product in route["fill"])
    return {
        Column("Route"): "route",
        Column("From"): lambda route: result.case.site(route["base"]).label,
        Column("Load", "units a delivery", 0): "load",
        **{Column(product, "% full", 0): percent(product) for product in products},
    }


def _hospitals(result: Result) -> Cells:
    vans = defaultdict(list)
    for route in result.lists["routes"]:
        for stop in route["stops"]:
            vans[stop].append(route["route"])
    today = {h["site"]: h["emergency_minutes"] for h in result.today.lists["hospitals"]} if result.today else {}
    return {
        Column("Hospital"): "name",
        Column("Id"): "site",
        Column("Served from"): lambda h: "On site" if h["bank"] == h["site"] else result.case.site(h["bank"]).label,
        Column("Van"): lambda hospital: ", ".join(vans[hospital["site"]]),
        Column("Demand", "units a week", 0): "demand",
        Column("Emergency distance", "km", 1): "emergency_km",
        Column("Emergency drive", "minutes", 0): "emergency_minutes",
        Column("Drive today", "minutes", 0): lambda hospital: today.get(hospital["site"]),
    }
