"""A depots plan on the map."""

from engine.models.evaluation import Record
from engine.reports.content.scene import Layer, Point, Scene
from engine.reports.text import formats
from engine.reports.views.drawing import PlanDrawing, with_notes
from engine.studies.result import Result


def depots_scene(result: Result) -> Scene:
    """Draw the depots, their hospitals and the van routes."""
    return _Drawing(result).scene()


class _Drawing(PlanDrawing):
    def layers(self) -> tuple[Layer, ...]:
        return (Layer(key="routes", label="Van routes", lines=self.lines("van")),)

    def describe_bank(self, point: Point, bank: Record) -> Point:
        notes = [
            f"Serves {formats.count(bank['hospitals'], 'hospital')} on {formats.count(bank['vans'], 'route')}",
            f"Supplies {formats.quantity(bank['demand'], 'units a week')}",
        ]
        if bank["min_stock"]:
            notes.append(f"Holds at least {formats.quantity(bank['min_stock'], 'units')}")
        figures = {name: bank[name] for name in ("hospitals", "vans", "min_stock")}
        return with_notes(point, *notes, bank=point.site, demand_served=bank["demand"], **figures)

    def describe_hospital(self, point: Point, hospital: Record) -> Point:
        return with_notes(
            point,
            f"Its depot: {self.case.site(hospital['bank']).label}, on {hospital['route']}",
            f"Gets {formats.quantity(hospital['lot_share'], 'units a delivery')}",
            **{name: hospital[name] for name in ("bank", "route", "lot_share")},
        )

    def route_notes(self, route: Record) -> tuple[str, ...]:
        trips = route["trips"]
        often = {None: "continuously", 1: "once a week"}.get(trips) or formats.quantity(trips, "times a week")
        notes = [
            f"{formats.count(len(route['stops']), 'stop')}, {formats.quantity(route['km'], 'km')}",
            f"Delivers {formats.quantity(route['lot_size'], 'units')}, {often}",
        ]
        if route["reorder_point"] is not None:
            notes.append(f"Safety stock: {formats.quantity(route['safety_stock'], 'units')}")
            notes.append(f"Reorder at {formats.quantity(route['reorder_point'], 'units')}")
        if route.get("vehicle"):
            notes.append(f"Vehicle: {route['vehicle']}")
        return tuple(notes)
