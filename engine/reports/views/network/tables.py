"""A network plan's centres, banks, routes, freight and hospitals, by name."""

from collections import Counter
from collections.abc import Callable

from engine.models.evaluation import Record
from engine.reports.content import colours
from engine.reports.content.scene import Scene
from engine.reports.content.view import Column, ViewTable
from engine.reports.views.common import Cells, currency_of, route_cells, table_of
from engine.reports.views.network.words import has_several_centres
from engine.studies.result import Result

KINDS = {"bank": "Blood bank", "centre": "Blood centre"}
DEMAND = Column("Demand", "units a week", 0)


def network_tables(result: Result, scene: Scene) -> tuple[ViewTable, ...]:
    """List the plan, leaving out any table that would be empty."""
    if result.proposal is None:
        return ()
    plan = _Listing(result, scene)
    tables = plan.centres(), plan.transfers(), plan.banks(), plan.routes(), plan.freight(), plan.hospitals()
    return tuple(table for table in tables if table.rows)


class _Listing:
    """The tables of a network plan, with a method for each."""

    def __init__(self, result: Result, scene: Scene) -> None:
        self.result, self.lists = result, result.lists
        self.colour_of = {point.site: point.colour for point in scene.points}
        self.cost = Column("Cost", f"{currency_of(result)} a week".strip(), 0)
        self.several = has_several_centres(result)
        self.centre_cell: Cells = {Column("Centre"): self._name("centre")} if self.several else {}
        # A register with no ids of its own has them made from its names.
        ids_say_more = any(not site.id.startswith(site.label) for site in result.case.sites if site.role != "centre")
        self.id_cell: Cells = {Column("Id"): "site"} if ids_say_more else {}

    def centres(self) -> ViewTable:
        centres = self.lists.get("centres", ())
        banks = Counter(bank.get("centre") for bank in self.lists["banks"] if bank["kind"] == "bank")
        trips = Counter((route["kind"], route["base"]) for route in self.lists["routes"])
        cells: dict[Column, str | Callable[[Record], object]] = {
            Column("Centre"): self._name("site"),
            Column("Hospitals", decimals=0): "hospitals",
            Column("Banks", decimals=0): lambda centre: banks[centre["site"]],
            Column("Trucks", decimals=0): lambda c: trips["truck", c["site"]] + trips["full_load", c["site"]],
        }
        if any(kind == "freight" for kind, _ in trips):
            cells[Column("Sites by freight", decimals=0)] = lambda centre: trips["freight", centre["site"]]
        cells[DEMAND] = "demand"
        if self.lists.get("centre_transfers"):
            cells[Column("Receives", "units a week", 0)] = "received"
            cells[Column("Sends on", "units a week", 0)] = "sent_on"
        if is_limited := any(centre["weekly_supply"] is not None for centre in centres):
            cells[Column("Supply", "units a week", 0)] = "weekly_supply"
            cells[Column("Supply used", "%", 0)] = _share_used
        return table_of("Centres", centres if self.several or is_limited else (), cells, self._colour("site"))

    def transfers(self) -> ViewTable:
        cells: Cells = {
            Column("From"): self._name("from"),
            Column("To"): self._name("to"),
            Column("Amount", "units a week", 0): "units",
            Column("Straight line", "km", 0): "km",
            self.cost: "cost",
        }
        transfers = sorted(self.lists.get("centre_transfers", ()), key=lambda transfer: -transfer["units"])
        return table_of("Transfers between centres", transfers, cells, self._colour("from"))

    def banks(self) -> ViewTable:
        cells: Cells = {
            Column("Site"): "name",
            **self.id_cell,
            Column("Role"): lambda bank: KINDS[bank["kind"]],
            **self.centre_cell,
            Column("Hospitals", decimals=0): "hospitals",
            DEMAND: "demand",
            Column("Safety stock", "units", 0): "safety_stock",
            Column("Vans", decimals=0): "vans",
            Column("Bank and stock cost", self.cost.unit, 0): "cost",
        }
        banks = sorted((bank for bank in self.lists["banks"] if bank["kind"] in KINDS), key=lambda b: -b["demand"])
        return table_of("Banks", banks, cells, self._colour("site"))

    def routes(self) -> ViewTable:
        figures: Cells = {
            Column("Length", "km", 1): "km",
            Column("Time", "hours", 1): lambda route: None if route["minutes"] is None else route["minutes"] / 60,
            Column("Load", "units a run", 0): "load",
            self.cost: "cost",
        }
        return table_of(
            "Routes",
            [route for route in self.lists["routes"] if route["kind"] != "freight"],
            route_cells(self.result.case, figures),
            lambda route: self.colour_of[route["base"]] if self.several or route["kind"] == "van" else colours.TRUCK,
        )

    def freight(self) -> ViewTable:
        cells: Cells = {
            Column("To"): lambda route: self.result.case.site(route["stops"][0]).label,
            Column("From"): self._name("base"),
            Column("Straight line", "km", 0): "km",
            Column("Load", "units a week", 0): "load",
            self.cost: "cost",
        }
        freight = sorted((r for r in self.lists["routes"] if r["kind"] == "freight"), key=lambda r: -r["cost"])
        return table_of("Freight", freight, cells, lambda route: self.colour_of[route["stops"][0]])

    def hospitals(self) -> ViewTable:
        """List the hospitals, largest first, since a report prints only the start of a long table."""
        own_stock = {bank["site"]: bank["safety_stock"] for bank in self.lists["banks"]}
        delivered_by = {
            stop: "Freight" if route["kind"] == "freight" else route["route"]
            for route in self.lists["routes"]
            if route["kind"] != "full_load"
            for stop in route["stops"]
        }
        bank_name = self._name("bank")
        cells: Cells = {
            Column("Hospital"): "name",
            **self.id_cell,
            **self.centre_cell,
            Column("Stock held at"): lambda h: "On site" if h["bank"] == h["site"] else bank_name(h),
            Column("Delivered by"): lambda h: delivered_by.get(h["site"], ""),
            DEMAND: "demand",
            Column("Safety stock on site", "units", 0): lambda h: own_stock.get(h["site"], h.get("site_stock") or 0),
        }
        hospitals = sorted(self.lists["hospitals"], key=lambda hospital: -hospital["demand"])
        if any(hospital["bank"] != hospital["site"] for hospital in hospitals):
            drive = Column("Emergency drive", "minutes", 0), Column("Emergency distance", "km", 1)
            cells = {**cells, drive[0]: "emergency_minutes", drive[1]: "emergency_km"}
        return table_of("Hospitals", hospitals, cells, self._colour("site"))

    def _name(self, field: str) -> Callable[[Record], str]:
        return lambda record: self.result.case.site(record[field]).label if record[field] else ""

    def _colour(self, field: str) -> Callable[[Record], str]:
        return lambda record: self.colour_of[record[field]]


def _share_used(centre: Record) -> float | None:
    used = centre["demand"] + centre["sent_on"] - centre["received"]
    return 100 * used / centre["weekly_supply"] if centre["weekly_supply"] else None
