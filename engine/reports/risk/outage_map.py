"""An outage on the map: the lost bank, and a line from each of its hospitals to the bank that takes it."""

from dataclasses import replace

from engine.analysis.risk.outages import Outage
from engine.reports import colours, formats
from engine.reports.scene import Layer, Line, Places, Point, Scene
from engine.reports.views.network.scene import network_scene
from engine.studies.result import Result


def outage_scene(result: Result, outage: Outage) -> Scene:
    before, places = network_scene(result), Places(result.case)
    # Each bank keeps the colour that it has on the plan's own map.
    colour_of = {point.site: point.colour for point in before.points}
    moved = {h["site"]: h for h in outage.after.lists["hospitals"] if h["site"] in outage.hospitals}
    stranded = {*outage.out_of_reach, *outage.unserved}

    def redrawn(point: Point) -> Point:
        notes: tuple[str, ...] = ()
        if hospital := moved.get(point.site):
            bank, drive = result.case.site(hospital["bank"]), formats.minutes(hospital["emergency_minutes"])
            notes = (f"Taken by {bank.label}", f"Emergency drive: {drive}")
            point = replace(point, role="served", colour=colour_of[bank.id], notes=notes)
        elif point.role in ("served", "direct"):
            point = replace(point, colour=colours.FAINT)
        if point.site in stranded:
            point = replace(point, role="stranded", colour=colours.ALERT, notes=notes)
        if point.site == outage.site:
            point = replace(point, role="lost", colour=colours.ALERT, notes=("Out of action", *notes))
        return point

    lines = tuple(
        Line(
            label=f"{hospital['name']}, from {result.case.site(hospital['bank']).label}",
            path=places.path([hospital["bank"], site]),
            colour=colours.ALERT if site in stranded else colour_of[hospital["bank"]],
        )
        for site, hospital in moved.items()
    )
    return replace(
        before,
        points=tuple(map(redrawn, before.points)),
        layers=(Layer(key="takeover", label="Who takes each hospital", lines=lines),),
        colour_key=tuple((result.case.site(bank).label, colour_of[bank]) for bank in outage.taken_by),
        note="Faint hospitals are not affected.",
    )
