"""A network plan's banks, routes and hospitals, by name."""

from engine.reports import colours
from engine.reports.scene import Scene
from engine.reports.views.listing import route_cells, table_of
from engine.reports.views.view import Column, Table
from engine.reports.views.wording import currency_of
from engine.studies.result import Result

KINDS = {"bank": "Blood bank", "centre": "Blood centre", "direct": "Own stock only"}


def network_tables(result: Result, scene: Scene) -> tuple[Table, ...]:
    if result.proposal is None:
        return ()
    colour_of = {point.site: point.colour for point in scene.points}
    cost = Column("Cost", f"{currency_of(result)} a week".strip(), 0)
    return _banks(result, colour_of, cost), _routes(result, colour_of, cost), _hospitals(result, colour_of)


def _banks(result: Result, colour_of: dict[str, str], cost: Column) -> Table:
    banks = sorted(result.lists["banks"], key=lambda bank: (bank["kind"] == "direct", -bank["demand"]))
    figures = {
        "hospitals": Column("Hospitals", decimals=0),
        "demand": Column("Demand", "units a week", 0),
        "safety_stock": Column("Safety stock", "units", 0),
        "vans": Column("Vans", decimals=0),
        "cost": Column("Bank and stock cost", cost.unit, 0),
    }
    return Table(
        "Banks",
        (Column("Site"), Column("Id"), Column("Role"), *figures.values()),
        tuple((bank["name"], bank["site"], KINDS[bank["kind"]], *(bank[name] for name in figures)) for bank in banks),
        tuple(colour_of[bank["site"]] for bank in banks),
    )


def _routes(result: Result, colour_of: dict[str, str], cost: Column) -> Table:
    figures = {
        Column("Length", "km", 1): "km",
        Column("Time", "minutes", 0): "minutes",
        Column("Load", "units a run", 0): "load",
        cost: "cost",
    }
    return table_of(
        "Routes",
        result.lists["routes"],
        route_cells(result.case, figures),
        lambda route: colour_of[route["base"]] if route["kind"] == "van" else colours.TRUCK,
    )


def _hospitals(result: Result, colour_of: dict[str, str]) -> Table:
    hospitals = result.lists["hospitals"]
    van_of = {stop: r["route"] for r in result.lists["routes"] if r["kind"] == "van" for stop in r["stops"]}
    figures = {
        "demand": Column("Demand", "units a week", 0),
        "emergency_minutes": Column("Emergency drive", "minutes", 0),
        "emergency_km": Column("Emergency distance", "km", 1),
    }
    rows = tuple(
        (
            hospital["name"],
            hospital["site"],
            "On site" if hospital["bank"] == hospital["site"] else result.case.site(hospital["bank"]).label,
            van_of.get(hospital["site"], ""),
            *(hospital[name] for name in figures),
        )
        for hospital in hospitals
    )
    return Table(
        "Hospitals",
        (Column("Hospital"), Column("Id"), Column("Stock held at"), Column("Van"), *figures.values()),
        rows,
        tuple(colour_of[hospital["site"]] for hospital in hospitals),
    )
