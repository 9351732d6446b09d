"""A network plan on the map."""

from collections import defaultdict
from dataclasses import replace

from engine.models.evaluation import Record
from engine.reports.content import colours
from engine.reports.content.scene import Layer, Line, Point, Position, Scene, Territory
from engine.reports.text import formats
from engine.reports.views.drawing import PlanDrawing, with_notes
from engine.reports.views.network.words import has_several_centres
from engine.studies.result import Result

BY_CENTRE = "Colour and shading show the supplying centre"


def network_scene(result: Result, *, by_bank: bool = False) -> Scene:
    """Draw a plan. With several centres, colour tells their territories apart, unless `by_bank` is set."""
    return _Drawing(result, by_centre=has_several_centres(result) and not by_bank).scene()


class _Drawing(PlanDrawing):
    def __init__(self, result: Result, *, by_centre: bool) -> None:
        super().__init__(result)
        self.centres = {centre["site"]: centre for centre in result.lists.get("centres", ())}
        self.centre_colours = colours.bank_colours(self.case, self.centres) if by_centre else {}
        if self.centre_colours:
            supplied = {site: self.centre_colours.get(b["centre"], colours.NEUTRAL) for site, b in self.banks.items()}
            self.colours = supplied | self.centre_colours

    def scene(self) -> Scene:
        scene = super().scene()
        scene = replace(scene, points=tuple(map(self._describe_centre, scene.points)))
        if not self.centre_colours:
            return scene
        key = tuple((self.case.site(centre).label, colour) for centre, colour in self.centre_colours.items())
        return replace(scene, colour_key=key, colour_note=BY_CENTRE)

    def layers(self) -> tuple[Layer, ...]:
        territories = Layer(key="territories", label="Centres' territories", lines=(), territories=self._territories())
        colour = colours.NEUTRAL if self.centre_colours else colours.FREIGHT
        freight = Layer(
            key="freight", label="Freight", lines=self._supply("freight", colour), colour=colour, kind="freight"
        )
        trucks = self._supply("truck", colours.TRUCK) + self._supply("full_load", colours.TRUCK)
        transfers = tuple(map(self._transfer, self.result.lists.get("centre_transfers", ())))
        between = Layer(
            key="transfers", label="Transfers between centres", lines=transfers, colour=colours.CENTRE, kind="transfer"
        )
        return (
            *(layer for layer in (territories, freight) if layer.lines or layer.territories),
            Layer(key="weekly", label="Weekly truck routes", lines=trucks, colour=colours.TRUCK, dashed=True),
            Layer(key="daily", label="Daily van routes", lines=self.lines("van")),
            *([between] if transfers else []),
        )

    def describe_bank(self, point: Point, bank: Record) -> Point:
        serves = f"{formats.count(bank['hospitals'], 'hospital')} with {formats.count(bank['vans'], 'van')}"
        supplies = (f"Serves {serves}", f"Supplies {formats.quantity(bank['demand'], 'units a week')}")
        safety = f"Safety stock: {formats.quantity(bank['safety_stock'], 'units')}"
        names = ("hospitals", "vans", "safety_stock", "centre", "supply")
        figures = {name: bank[name] for name in names if name in bank}
        notes = [*(supplies if bank["vans"] else ()), safety]
        if bank.get("supply") and bank.get("centre"):
            notes.append(f"By {bank['supply']} from {self.case.site(bank['centre']).label}")
        if bank.get("supply") == "freight" and point.role == "direct":
            point = replace(point, role="remote", colour=self.centre_colours.get(bank["centre"], colours.FREIGHT))
        return with_notes(point, *notes, bank=point.site, demand_served=bank["demand"], **figures)

    def describe_hospital(self, point: Point, hospital: Record) -> Point:
        drive = f"Emergency drive: {formats.minutes(hospital['emergency_minutes'])}"
        names = ("bank", "emergency_km", "emergency_minutes", "centre", "site_stock")
        notes = [f"Its bank: {self.case.site(hospital['bank']).label}", drive]
        if hospital.get("site_stock"):
            notes.append(f"Stock on site: {formats.quantity(hospital['site_stock'], 'units')}")
        return with_notes(point, *notes, **{name: hospital[name] for name in names if name in hospital})

    def route_notes(self, route: Record) -> tuple[str, ...]:
        km = formats.quantity(route["km"], "km")
        if route["kind"] == "freight":
            return (
                f"To {self.case.site(route['stops'][0]).label}, {km} in a straight line",
                f"Carries {formats.quantity(route['load'], 'units a week')}",
            )
        return (
            f"{formats.count(len(route['stops']), 'stop')}, {km}, {formats.duration(route['minutes'])}",
            f"Carries {formats.quantity(route['load'], 'units a run')}",
        )

    def _supply(self, kind: str, colour: str) -> tuple[Line, ...]:
        return tuple(
            replace(
                line,
                colour=self.centre_colours.get(line.properties["base"], colour),
                path=line.path[:2] if kind == "freight" else line.path,
            )
            for line in self.lines(kind)
        )

    def _transfer(self, transfer: Record) -> Line:
        sender, receiver = (self.case.site(transfer[end]) for end in ("from", "to"))
        return Line(
            label=f"Transfer from {sender.label} to {receiver.label}",
            path=self.places.path([sender.id, receiver.id]),
            colour=colours.CENTRE,
            notes=(f"{formats.quantity(transfer['units'], 'units a week')}, {formats.quantity(transfer['km'], 'km')}",),
            properties=transfer,
        )

    def _territories(self) -> tuple[Territory, ...]:
        centre_of = {site: record.get("centre") for site, record in (self.hospitals | self.banks).items()}
        members: dict[str | None, list[Position]] = defaultdict(list)
        for site, centre in (centre_of | {centre: centre for centre in self.centres}).items():
            if position := self.places.of(site):
                members[centre].append(position)
        return tuple(
            Territory(site=centre, label=self.case.site(centre).label, colour=colour, sites=tuple(members[centre]))
            for centre, colour in self.centre_colours.items()
            if members[centre]
        )

    def _describe_centre(self, point: Point) -> Point:
        if not (centre := self.centres.get(point.site)):
            return point
        amounts = {
            "Its hospitals use": centre["demand"],
            "Weekly supply:": centre["weekly_supply"],
            "Receives from other centres:": centre["received"] or None,
            "Sends to other centres:": centre["sent_on"] or None,
        }
        notes = (f"{words} {formats.quantity(units, 'units')}" for words, units in amounts.items() if units is not None)
        figures = {name: centre[name] for name in ("weekly_supply", "received", "sent_on")}
        return with_notes(
            replace(point, colour=self.centre_colours.get(point.site, point.colour)),
            f"Its territory has {formats.count(centre['hospitals'], 'hospital')}",
            *notes,
            territory_hospitals=centre["hospitals"],
            territory_demand=centre["demand"],
            **figures,
        )
