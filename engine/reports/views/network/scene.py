"""A network plan on the map."""

from engine.reports import colours, formats
from engine.reports.scene import Layer, Point, Scene
from engine.reports.views.drawing import PlanDrawing, Record, noted
from engine.studies.result import Result


def network_scene(result: Result) -> Scene:
    return _Drawing(result).scene()


class _Drawing(PlanDrawing):
    def layers(self) -> tuple[Layer, ...]:
        trucks = self.lines("truck")
        return (
            Layer(key="weekly", label="Weekly truck routes", lines=trucks, colour=colours.TRUCK, dashed=True),
            Layer(key="daily", label="Daily van routes", lines=self.lines("van")),
        )

    def describe_bank(self, point: Point, bank: Record) -> Point:
        serves = f"{formats.count(bank['hospitals'], 'hospital')} with {formats.count(bank['vans'], 'van')}"
        supplies = (f"Serves {serves}", f"Supplies {formats.quantity(bank['demand'], 'units a week')}")
        safety = f"Safety stock: {formats.quantity(bank['safety_stock'], 'units')}"
        figures = {name: bank[name] for name in ("hospitals", "vans", "safety_stock")}
        notes = (*(supplies if bank["vans"] else ()), safety)
        return noted(point, *notes, bank=point.site, demand_served=bank["demand"], **figures)

    def describe_hospital(self, point: Point, hospital: Record) -> Point:
        drive = f"Emergency drive: {formats.minutes(hospital['emergency_minutes'])}"
        figures = {name: hospital[name] for name in ("bank", "emergency_km", "emergency_minutes")}
        return noted(point, f"Its bank: {self.case.site(hospital['bank']).label}", drive, **figures)

    def route_notes(self, route: Record) -> tuple[str, ...]:
        length = f"{formats.quantity(route['km'], 'km')}, {formats.minutes(route['minutes'])}"
        return (
            f"{formats.count(len(route['stops']), 'stop')}, {length}",
            f"Carries {formats.quantity(route['load'], 'units a run')}",
        )
