"""A week's trucks and pick-ups on the map: all days together, or one."""

from collections.abc import Sequence
from dataclasses import replace

from engine.models.evaluation import Record
from engine.reports.content.scene import SYMBOLS, Layer, Line, Places, Point, Scene, scene_of_case
from engine.reports.text import formats
from engine.reports.text.formats import Calendar
from engine.reports.views.drawing import with_notes
from engine.reports.views.week.trucks import Truck, has_tours, trucks_of
from engine.studies.result import Result

STOP_NUMBERS = "Numbers give each truck's order of stops."


def week_scene(result: Result) -> Scene:
    """Draw the week's trips with a layer for each day, of which a map shows one at a time."""
    if result.proposal is None:
        return scene_of_case(result.case)
    calendar, layers = Calendar(result.case), []
    first = min((trip["day"] for trip in result.lists["trips"]), default=1)
    for day in calendar.days:
        scene = trips_scene(result, [day])
        lines = tuple(line for layer in scene.layers for line in layer.lines)
        layers.append(
            Layer(key=f"day-{day}", label=calendar.name(day), lines=lines, points=scene.points, visible=day == first)
        )
    note = f"Solid: a truck. Dashed: a pick-up. {STOP_NUMBERS if has_tours(result) else ''}".strip()
    return replace(_sites(result, calendar.days), layers=tuple(layers), note=note)


def trips_scene(result: Result, days: Sequence[int]) -> Scene:
    """Draw the trucks and pick-ups of the given days. On a single day, each tour has a colour and numbered stops."""
    scene, drawing = _sites(result, days), _Lines(result)
    trucks = [truck for truck in trucks_of(result) if truck.day in days]
    fetched = tuple(drawing.pickup(trip) for trip in _on(result, "trips", days) if trip["via"])
    pickups = Layer(key="pickups", label="Pick-ups", lines=fetched, colour=SYMBOLS["fetching"].colour, dashed=True)
    if len(days) > 1 or not has_tours(result):
        colour = SYMBOLS["host"].colour
        lines = tuple(drawing.truck(truck, colour) for truck in trucks)
        return replace(scene, layers=(Layer(key="trucks", label="Trucks", lines=lines, colour=colour), pickups))
    tours = (
        Layer(
            key=f"truck-{truck.number}",
            label=truck.title(result.case),
            lines=(drawing.truck(truck, truck.colour),),
            colour=truck.colour,
        )
        for truck in trucks
    )
    points = tuple(_numbered(point, trucks) for point in scene.points)
    return replace(scene, points=points, layers=(*tours, pickups), note=STOP_NUMBERS if trucks else "")


def _numbered(point: Point, trucks: list[Truck]) -> Point:
    for truck in (truck for truck in trucks if point.site in truck.sites):
        number = truck.sites.index(point.site) + 1
        colour = truck.colour if point.role == "host" else point.colour
        point = replace(point, colour=colour, badges=(*point.badges, (str(number), truck.colour)))
        point = with_notes(point, f"{truck.name}, stop {number}")
    return point


def _on(result: Result, name: str, days: Sequence[int]) -> list[Record]:
    return [row for row in result.lists[name] if row["day"] in days]


def _sites(result: Result, days: Sequence[int]) -> Scene:
    scene, trips, shortages = scene_of_case(result.case), _on(result, "trips", days), _on(result, "shortages", days)

    def described(point: Point) -> Point:
        own, short = ([row for row in rows if row["site"] == point.site] for rows in (trips, shortages))
        # Choices of banks belong to the design studies.
        point = replace(point, lock="")
        if point.role != "hospital" and not own and not short:
            return point
        units, lacking = (sum(row["units"] for row in rows) for rows in (own, short))
        urgent = sum(row["units"] for row in short if row["urgent"])
        role = "host" if any(trip["via"] is None for trip in own) else "fetching" if own else "idle"
        role = "short" if urgent else role
        notes = [f"Gets {formats.count(units, 'unit')}"] if own else []
        if lacking:
            notes.append(f"{formats.count(lacking, 'unit')} short, {formats.number(urgent, 0)} urgent")
        point = replace(point, role=role, colour=SYMBOLS[role].colour)
        return with_notes(point, *notes, received=units, short=lacking, urgent_short=urgent)

    return replace(scene, points=tuple(map(described, scene.points)))


class _Lines:
    """This draws the line of a truck or a pick-up."""

    def __init__(self, result: Result) -> None:
        self.case, self.places, self.calendar = result.case, Places(result.case), Calendar(result.case)
        self.centre = next(site.id for site in self.case.sites if site.role == "centre")

    def truck(self, truck: Truck, colour: str) -> Line:
        load, last = formats.count(truck.total("truck_load") or 0, "unit"), truck.stops[-1]
        if len(truck.stops) == 1:
            way_back, notes = [], [f"{load}, {formats.minutes(last['minutes'])} one way"]
        else:
            way_back = [self.centre]
            notes = [truck.route(self.case), f"{load}, {formats.duration(truck.tour_minutes)} there and back"]
        totals = {field: truck.total(field) for field in ("units", "truck_load", "km", "minutes", "cost")}
        return Line(
            label=f"{self.calendar.name(truck.day)}: {truck.title(self.case)}",
            path=self.places.path([self.centre, *truck.sites, *way_back]),
            colour=colour,
            notes=tuple(notes),
            properties={**last, **totals, "stops": truck.sites},
        )

    def pickup(self, trip: Record) -> Line:
        site, host = (self.case.site(trip[field]).label for field in ("site", "via"))
        return Line(
            label=f"{self.calendar.name(trip['day'])}: {site} fetches from {host}",
            path=self.places.path([trip["via"], trip["site"]]),
            colour=SYMBOLS["fetching"].colour,
            dashed=True,
            notes=(f"{formats.count(trip['units'], 'unit')}, {formats.minutes(trip['minutes'])} one way",),
            properties=trip,
        )
