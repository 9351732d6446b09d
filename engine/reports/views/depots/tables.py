"""A depots plan's depots, routes and hospitals, by name."""

from engine.reports.content.scene import Scene
from engine.reports.content.view import Column, ViewTable
from engine.reports.views.common import Cells, currency_of, route_cells, table_of
from engine.reports.views.depots.words import PERIOD, reorders
from engine.studies.result import Result

DEMAND = Column("Demand", "units a week", 0)
LOTS: Cells = {
    Column("Lot size", "units", 0): "lot_size",
    Column("Trips a week", decimals=1): "trips",
    Column("Safety stock", "units", 1): "safety_stock",
    Column("Reorder point", "units", 1): "reorder_point",
}
# One trip a week carries the week's demand, and there is no reorder point.
LOADS: Cells = {Column("Lot size", "units", 0): "lot_size", Column("Trips a week", decimals=0): "trips"}


def depots_tables(result: Result, scene: Scene) -> tuple[ViewTable, ...]:
    """List the plan's depots, routes and hospitals in tables."""
    if result.proposal is None:
        return ()
    colour_of, lists = {point.site: point.colour for point in scene.points}, result.lists
    unit = f"{currency_of(result)} {PERIOD}".strip()
    depots = sorted(lists["banks"], key=lambda depot: -depot["demand"])
    return (
        table_of("Depots", depots, _depots(result, unit), lambda depot: colour_of[depot["site"]]),
        table_of("Routes", lists["routes"], _routes(result, unit), lambda route: colour_of[route["base"]]),
        table_of("Hospitals", lists["hospitals"], _hospitals(result), lambda hospital: colour_of[hospital["site"]]),
    )


def _depots(result: Result, unit: str) -> Cells:
    stock: Cells = {} if reorders(result) else {Column("Minimum stock", "units", 0): "min_stock"}
    return {
        Column("Depot"): "name",
        Column("Id"): "site",
        Column("Hospitals", decimals=0): "hospitals",
        Column("Routes", decimals=0): "vans",
        DEMAND: "demand",
        **stock,
        Column("Depot cost", unit, 0): "cost",
    }


def _routes(result: Result, unit: str) -> Cells:
    mixed = any("vehicle" in route for route in result.lists["routes"])
    vehicle: Cells = {Column("Vehicle"): "vehicle"} if mixed else {}
    lots = LOTS if reorders(result) else LOADS
    rest: Cells = {Column("Length", "km", 1): "km", Column("Cost", unit, 0): "cost", DEMAND: "demand"}
    return route_cells(result.case, {**vehicle, **lots, **rest})


def _hospitals(result: Result) -> Cells:
    return {
        Column("Hospital"): "name",
        Column("Id"): "site",
        Column("Depot"): lambda hospital: result.case.site(hospital["bank"]).label,
        Column("Route"): "route",
        DEMAND: "demand",
        Column("Share of each lot", "units", 1): "lot_share",
    }
