"""A coverage plan on the map."""

from dataclasses import replace

from engine.models.coverage.plan import supplier_of
from engine.models.evaluation import Record
from engine.reports.content import colours
from engine.reports.content.scene import Layer, Line, Point, Scene
from engine.reports.text import formats
from engine.reports.views.drawing import PlanDrawing, with_notes
from engine.studies.result import Result


def coverage_scene(result: Result) -> Scene:
    """Draw the distribution centres, their hospitals, the supply runs and the van routes."""
    return _Drawing(result).scene()


class _Drawing(PlanDrawing):
    def __init__(self, result: Result) -> None:
        super().__init__(result)
        # In a given plan, a van may start somewhere that is no distribution centre.
        self.colours |= {
            r["base"]: colours.ALERT for r in result.lists.get("routes", ()) if r["base"] not in self.banks
        }

    def layers(self) -> tuple[Layer, ...]:
        supply = tuple(
            Line(
                label=f"Weekly supply of {bank['name']}",
                path=self.places.path([supplier_of(self.case, bank), site]),
                colour=colours.TRUCK,
            )
            for site, bank in self.banks.items()
            if bank["kind"] != "centre"
        )
        tours = tuple(
            # A GIS takes only flat figures.
            replace(
                line, properties={key: value for key, value in line.properties.items() if not isinstance(value, dict)}
            )
            for line in self.lines("van")
        )
        return (
            Layer(key="weekly", label="Weekly supply runs", lines=supply, colour=colours.TRUCK, dashed=True),
            Layer(key="daily", label="Van routes", lines=tours),
        )

    def describe_bank(self, point: Point, bank: Record) -> Point:
        serves = f"Serves {formats.count(bank['hospitals'], 'hospital')} with {formats.count(bank['vans'], 'van')}"
        supplies = f"Supplies {formats.quantity(bank['demand'], 'units a week')}"
        figures = {name: bank[name] for name in ("hospitals", "vans")}
        point = with_notes(point, serves, supplies, bank=point.site, demand_served=bank["demand"], **figures)
        if bank["kind"] == "bank" and "centre" in bank:
            return with_notes(point, f"Supplied from {self.case.site(bank['centre']).label}", centre=bank["centre"])
        return point

    def describe_hospital(self, point: Point, hospital: Record) -> Point:
        source = f"Served from {self.case.site(hospital['bank']).label}"
        drive = f"Emergency drive: {formats.minutes(hospital['emergency_minutes'])}"
        figures = {name: hospital[name] for name in ("bank", "emergency_km", "emergency_minutes")}
        return with_notes(point, source, drive, **figures)

    def route_notes(self, route: Record) -> tuple[str, ...]:
        length = f"{formats.quantity(route['km'], 'km')}, {formats.minutes(route['minutes'])}"
        fills = (f"Compartment for {product}: {share:.0%} full" for product, share in route["fill"].items())
        return (f"{formats.count(len(route['stops']), 'stop')}, {length}", *fills)
