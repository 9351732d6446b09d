"""Vans, their numbered stops and pick-ups on the map: one shift, or the whole day."""

from collections import Counter
from dataclasses import replace

from engine.models.evaluation import Record
from engine.reports.content import colours
from engine.reports.content.scene import SYMBOLS, Layer, Line, Places, Point, Scene, scene_of_case
from engine.reports.text import formats
from engine.reports.views.dispatch.day import Day, receiving_hours
from engine.reports.views.drawing import with_notes
from engine.studies.result import Result

PICKUPS = {"transfer": ("Fetched from a host", colours.TRUCK), "collect": ("Collected at the centre", colours.CENTRE)}
_ROLES = {"van": "served", "transfer": "fetching", "collect": "collecting"}


def dispatch_scene(result: Result, shift: int | None = None) -> Scene:
    """Draw the vans' routes and the pick-ups of one shift, or of the whole day if `shift` is None."""
    scene = scene_of_case(result.case)
    if result.proposal is None:
        return scene
    day, places = Day(result), Places(result.case)
    vans = [_van(day, places, route, number) for number, route in enumerate(day.during("routes", shift), 1)]
    pickups = [_pickups(day, places, shift, mode) for mode in PICKUPS]
    is_mixed = shift is None and len(day.shifts) > 1
    lists = day.during("visits", shift), day.during("deliveries", shift), day.short_after(shift)
    return replace(
        scene,
        points=tuple(_point(day, point, lists, is_mixed=is_mixed) for point in scene.points),
        layers=(*vans, *(layer for layer in pickups if layer.lines)),
        note=("2.3 is shift 2, stop 3." if is_mixed else "Numbers give each van's order of stops.")
        + " A number left out is a reload at the centre." * day.has_reloads,
    )


def _point(day: Day, point: Point, lists: tuple[list[Record], ...], *, is_mixed: bool) -> Point:
    visits, deliveries, unfilled = ([row for row in rows if row["site"] == point.site] for rows in lists)
    badges = tuple(
        (f"{visit['shift']}." * is_mixed + str(visit["stop"] + 1), day.colours[visit["vehicle"]])
        for visit in visits
        if not visit["reload"]
    )
    notes = [*(_visit_note(day, visit) for visit in visits), *filter(None, map(receiving_hours, visits[:1]))]
    # Choices of banks and weekly use belong to the design studies.
    point = replace(point, lock="", badges=badges, notes=tuple(notes))
    if point.role != "hospital" and not deliveries and not unfilled:
        return point
    units, short = (sum(row["units"] for row in rows) for rows in (deliveries, unfilled))
    urgent = sum(row["units"] for row in unfilled if row["urgent"])
    role = "short" if urgent else _ROLES[deliveries[0]["mode"]] if deliveries else "unserved" if short else "idle"
    colour = day.colours[deliveries[0]["vehicle"]] if role == "served" else SYMBOLS[role].colour
    notes = [f"Gets {formats.count(units, 'unit')}"]
    if short:
        notes.append(f"{formats.count(short, 'unit')} short, {formats.number(urgent, 0)} urgent")
    return with_notes(
        replace(point, role=role, colour=colour), *notes, received=units, short=short, urgent_short=urgent
    )


def _visit_note(day: Day, visit: Record) -> str:
    note = f"{day.van_name(visit)}: stop {visit['stop'] + 1}, at {visit['arrives_clock']}"
    if visit["reload"]:
        return f"{note}, reloads for trip {visit['trip']}"
    return note if visit["starts_clock"] == visit["arrives_clock"] else f"{note}, waits until {visit['starts_clock']}"


def _van(day: Day, places: Places, route: Record, number: int) -> Layer:
    centre, colour, label = day.first.id(day.first.centre), day.colours[route["vehicle"]], day.van_name(route)
    trips, lines = day.of_route("trips", route), []
    for trip in trips:
        stops = [visit["site"] for visit in day.of_trip("visits", trip)]
        never_returns = route["lost"] and trip is trips[-1]
        end = "out of service" if never_returns else f"back at {trip['returns_clock']}"
        line = Line(
            label=f"{label}, trip {trip['trip']}" if len(trips) > 1 else label,
            path=places.path([centre, *stops] if never_returns else [centre, *stops, centre]),
            colour=colour,
            notes=(f"Leaves at {trip['leaves_clock']}, {end}", formats.count(trip["load"], "unit")),
            # A van's totals on each of its lines would be added up twice in a GIS.
            properties={**trip, "stops": stops} if len(trips) > 1 else route,
        )
        lines.append(line)
    return Layer(key=f"van-{number}", label=label, lines=tuple(lines), colour=colour)


def _pickups(day: Day, places: Places, shift: int | None, mode: str) -> Layer:
    label, colour = PICKUPS[mode]
    legs: Counter[tuple[int, str, str]] = Counter()
    for row in (row for row in day.during("deliveries", shift) if row["mode"] == mode):
        legs[row["shift"], day.source(row), row["site"]] += row["units"]
    lines = tuple(
        Line(
            label=f"{day.name(site)} fetches from {day.name(source)}",
            path=places.path([source, site]),
            colour=colour,
            dashed=True,
            notes=(formats.count(units, "unit"),),
            properties={"shift": number, "site": site, "via": source, "units": units},
        )
        for (number, source, site), units in legs.items()
    )
    return Layer(key=mode, label=label, lines=lines, colour=colour, dashed=True)
