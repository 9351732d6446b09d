"""An outage on the map: the lost bank, and a line from each of its hospitals to the bank that takes it."""

from dataclasses import replace
from itertools import cycle

from engine.analysis.risk.outages import Outage
from engine.reports import colours, formats
from engine.reports.scene import Layer, Line, Places, Point, Scene
from engine.reports.views.network.scene import network_scene
from engine.studies.result import Result


def outage_scene(result: Result, outage: Outage) -> Scene:
    """Draw who takes each hospital of a lost bank, or each site of a lost centre."""
    before, places, site_of = network_scene(result, by_bank=True), Places(result.case), result.case.site
    stranded, affected = {*outage.out_of_reach, *outage.unserved}, set(outage.hospitals)
    taker = "centre" if outage.kind == "whole_centre" else "bank"
    moved = {h["site"]: h for h in outage.after.lists["hospitals"] if h["site"] in affected}
    sources = {site: h["centre"] if h[taker] == site else h[taker] for site, h in moved.items()}
    # Each bank keeps the colour that it has on the plan's own map, but centres may share one there.
    colour_of = {point.site: point.colour for point in before.points}
    if len({colour_of[bank] for bank in outage.taken_by}) < len(outage.taken_by) or taker == "centre":
        colour_of |= dict(zip(outage.taken_by, cycle(colours.PALETTE)))

    def redrawn(point: Point) -> Point:
        notes: tuple[str, ...] = ()
        if source := sources.get(point.site):
            has_own = point.site in outage.own_stock
            notes = (f"{'Keeps its own stock, from' if has_own else 'Taken by'} {site_of(source).label}",)
            if point.site in outage.emergency_minutes:
                notes += (f"Emergency drive: {formats.minutes(outage.emergency_minutes[point.site])}",)
                point = replace(point, role="served")
            point = replace(point, colour=colour_of[source], notes=notes)
        elif point.site in outage.taken_by:
            point = replace(point, colour=colour_of[point.site])
        elif point.role not in ("bank", "centre"):
            point = replace(point, colour=colours.FAINT)
        if point.site in stranded:
            point = replace(point, role="stranded", colour=colours.ALERT, notes=notes)
        if point.site == outage.site:
            point = replace(point, role="lost", colour=colours.ALERT, notes=("Out of action", *notes))
        return point

    # A centre's whole territory would be a thicket of lines, so its colours alone tell who takes each site.
    banks = {site: moved[site]["bank"] for site in outage.emergency_minutes if site not in outage.own_stock}
    lines = tuple(
        Line(
            label=f"{site_of(site).label}, from {site_of(bank).label}",
            path=places.path([bank, site]),
            colour=colours.ALERT if site in stranded else colour_of[sources[site]],
        )
        for site, bank in banks.items()
    )
    return Scene(
        points=tuple(map(redrawn, before.points)),
        layers=(Layer(key="takeover", label="Who takes each hospital", lines=lines),) if lines else (),
        planar=before.planar,
        colour_key=tuple((site_of(bank).label, colour_of[bank]) for bank in outage.taken_by),
        colour_note="Colour shows who takes over",
        credit=before.credit,
        note="Faint hospitals are not affected.",
    )
