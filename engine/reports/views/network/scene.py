"""A network plan on the map."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from engine.reports import colours, formats
from engine.reports.scene import Layer, Line, Places, Point, Scene, scene_of_case
from engine.studies.result import Result

Record = Mapping[str, Any]


def network_scene(result: Result) -> Scene:
    sites = scene_of_case(result.case)
    if result.proposal is None:
        return sites
    drawing = _Drawing(result)
    return replace(
        sites,
        points=tuple(drawing.point(point) for point in sites.points),
        layers=(
            Layer(
                key="weekly",
                label="Weekly truck routes",
                lines=drawing.lines("truck"),
                colour=colours.TRUCK,
                dashed=True,
            ),
            Layer(key="daily", label="Daily van routes", lines=drawing.lines("van")),
        ),
        colour_key=tuple((result.case.site(bank).label, colour) for bank, colour in drawing.colours.items()),
    )


class _Drawing:
    def __init__(self, result: Result) -> None:
        self._case = result.case
        self._places = Places(result.case)
        self._routes = result.lists["routes"]
        self._banks = {bank["site"]: bank for bank in result.lists["banks"]}
        self._hospitals = {hospital["site"]: hospital for hospital in result.lists["hospitals"]}
        coloured = (site for site, bank in self._banks.items() if bank["kind"] != "direct")
        self.colours = colours.bank_colours(result.case, coloured)

    def point(self, point: Point) -> Point:
        if point.site in self._banks:
            return self._holding_stock(point, self._banks[point.site])
        if point.site in self._hospitals:
            return self._served(point, self._hospitals[point.site])
        if point.role == "hospital":
            return replace(point, role="unserved", colour=colours.ALERT)
        return replace(point, role="closed") if point.role == "depot" else point

    def lines(self, kind: str) -> tuple[Line, ...]:
        return tuple(self._line(route) for route in self._routes if route["kind"] == kind)

    def _holding_stock(self, point: Point, bank: Record) -> Point:
        serves = f"{formats.count(bank['hospitals'], 'hospital')} with {formats.count(bank['vans'], 'van')}"
        supplies = (f"Serves {serves}", f"Supplies {formats.quantity(bank['demand'], 'units a week')}")
        safety = f"Safety stock: {formats.quantity(bank['safety_stock'], 'units')}"
        figures = {name: bank[name] for name in ("hospitals", "vans", "safety_stock")}
        return replace(
            point,
            role=bank["kind"],
            colour=self.colours.get(point.site, colours.NEUTRAL),
            notes=(*point.notes, *(supplies if bank["vans"] else ()), safety),
            properties={**point.properties, "bank": point.site, "demand_served": bank["demand"], **figures},
        )

    def _served(self, point: Point, hospital: Record) -> Point:
        drive = f"Emergency drive: {formats.minutes(hospital['emergency_minutes'])}"
        figures = {name: hospital[name] for name in ("bank", "emergency_km", "emergency_minutes")}
        return replace(
            point,
            role="served",
            colour=self.colours[hospital["bank"]],
            notes=(*point.notes, f"Its bank: {self._case.site(hospital['bank']).label}", drive),
            properties={**point.properties, **figures},
        )

    def _line(self, route: Record) -> Line:
        length = f"{formats.quantity(route['km'], 'km')}, {formats.minutes(route['minutes'])}"
        return Line(
            label=f"{route['route']}, from {self._case.site(route['base']).label}",
            path=self._places.path([route["base"], *route["stops"], route["base"]]),
            colour=self.colours[route["base"]] if route["kind"] == "van" else colours.TRUCK,
            notes=(
                f"{formats.count(len(route['stops']), 'stop')}, {length}",
                f"Carries {formats.quantity(route['load'], 'units a run')}",
            ),
            properties=route,
        )
