"""A week's trucks and pick-ups on the map: all days together, or one."""

from collections.abc import Sequence
from dataclasses import replace

from engine.models.evaluation import Record
from engine.reports.content import colours
from engine.reports.content.scene import SYMBOLS, Layer, Line, Places, Point, Scene, scene_of_case
from engine.reports.text import formats
from engine.reports.text.formats import Calendar
from engine.reports.views.drawing import with_notes
from engine.studies.result import Result


def week_scene(result: Result) -> Scene:
    """Draw the week's trips, with each day as a layer in its own colour."""
    if result.proposal is None:
        return scene_of_case(result.case)
    calendar, layers = Calendar(result.case), []
    for day in calendar.days:
        colour = colours.PALETTE[(day - 1) % len(colours.PALETTE)]
        lines = _lines(result, calendar, _on(result, "trips", [day]), colour)
        layers.append(Layer(key=f"day-{day}", label=calendar.name(day), lines=lines, colour=colour))
    return replace(_sites(result, calendar.days), layers=tuple(layers), note="Solid: a truck. Dashed: a pick-up.")


def trips_scene(result: Result, days: Sequence[int]) -> Scene:
    """Draw the trips of the given days, with the trucks and the pick-ups as separate layers."""
    calendar, trips = Calendar(result.case), _on(result, "trips", days)

    def layer(key: str, label: str, role: str, *, fetched: bool) -> Layer:
        colour = SYMBOLS[role].colour
        lines = _lines(result, calendar, [trip for trip in trips if bool(trip["via"]) == fetched], colour)
        return Layer(key=key, label=label, lines=lines, colour=colour, dashed=fetched)

    layers = layer("trucks", "Trucks", "host", fetched=False), layer("pickups", "Pick-ups", "fetching", fetched=True)
    return replace(_sites(result, days), layers=layers)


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


def _lines(result: Result, calendar: Calendar, trips: list[Record], colour: str) -> tuple[Line, ...]:
    case, places = result.case, Places(result.case)
    centre = next(site.id for site in case.sites if site.role == "centre")

    def line(trip: Record) -> Line:
        site, via = case.site(trip["site"]).label, trip["via"]
        what = f"{site} fetches from {case.site(via).label}" if via else f"truck to {site}"
        load = formats.count(trip["units"] if via else trip["truck_load"], "unit")
        return Line(
            label=f"{calendar.name(trip['day'])}: {what}",
            path=places.path([via or centre, trip["site"]]),
            colour=colour,
            dashed=bool(via),
            notes=(f"{load}, {formats.minutes(trip['minutes'])} one way",),
            properties=trip,
        )

    return tuple(map(line, trips))
