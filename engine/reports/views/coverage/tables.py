"""A coverage plan's centres, routes, compartments and hospitals, by name."""

from collections import Counter, defaultdict
from collections.abc import Callable

from engine.models.coverage.plan import sent_by_centre, supplier_of
from engine.models.evaluation import Record
from engine.reports.content.scene import Scene
from engine.reports.content.view import Column, ViewTable
from engine.reports.views.common import Cells, currency_of, route_cells, table_of
from engine.reports.views.coverage.words import period
from engine.studies.result import Result

KINDS = {"bank": "New", "centre": "Blood centre"}


def coverage_tables(result: Result, scene: Scene) -> tuple[ViewTable, ...]:
    """List the plan in tables, leaving out any that would be empty."""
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
    banks = sorted(lists["banks"], key=lambda bank: -bank["demand"])
    tables = (
        table_of("Distribution centres", banks, _banks(result, unit), colour),
        _centres(result),
        table_of("Routes", lists["routes"], route_cells(result.case, figures), colour),
        table_of("Compartments", [route for route in lists["routes"] if route["fill"]], _fill(result), colour),
        table_of("Hospitals", lists["hospitals"], _hospitals(result), colour),
    )
    return tuple(table for table in tables if table.rows)


def _centres(result: Result) -> ViewTable:
    """List what each blood centre sends. A lone centre sends everything, and gets no row."""
    case, banks = result.case, result.lists["banks"]
    sent = sent_by_centre(case, banks)
    today = sent_by_centre(case, result.today.lists["banks"]) if result.today else {}
    new = Counter(supplier_of(case, bank) for bank in banks if bank["kind"] == "bank")
    cells: Cells = {
        Column("Blood centre"): lambda centre: case.site(centre["site"]).label,
        Column("Id"): "site",
        Column("New centres supplied", decimals=0): lambda centre: new[centre["site"]],
        Column("Sends", "units a week", 0): lambda centre: sent[centre["site"]],
        Column("Sends today", "units a week", 0): lambda centre: today.get(centre["site"]),
    }
    if any(case.site(centre).weekly_supply is not None for centre in sent):
        cells = {**cells, Column("Supply", "units a week", 0): lambda centre: case.site(centre["site"]).weekly_supply}
    return table_of("Blood centres", [{"site": centre} for centre in sent if len(sent) > 1], cells)


def _banks(result: Result, unit: str) -> Cells:
    def source(bank: Record) -> str:
        return "" if bank["kind"] == "centre" else result.case.site(bank["centre"]).label

    several_centres = any("centre" in bank for bank in result.lists["banks"])
    return {
        Column("Site"): "name",
        Column("Id"): "site",
        Column("Role"): lambda bank: KINDS[bank["kind"]],
        **({Column("Supplied from"): source} if several_centres else {}),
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
