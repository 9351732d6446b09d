"""The places that keep stock, on the map."""

from dataclasses import replace

from engine.models.evaluation import Record
from engine.reports.content import colours
from engine.reports.content.scene import SYMBOLS, Layer, Line, Places, Point, Scene, scene_of_case
from engine.reports.text import formats
from engine.reports.views.drawing import with_notes
from engine.reports.views.levels.tables import ordering_days
from engine.studies.result import Result

PROPERTIES = ("bank", "order_days", "stock", "fill_rate", "expired_share", "days_of_stock", "emergency_trips")


def levels_scene(result: Result) -> Scene:
    """Draw each place with its figures, joined to any bank from which it orders, and mark those below the target."""
    case, sites = result.case, scene_of_case(result.case)
    if result.proposal is None:
        return sites
    places = {place["site"]: place for place in result.lists["places"]}
    of_bank = colours.bank_colours(case, {place["bank"] for place in places.values()} - {None})
    has_target, positions = result.settings["target"] == "fill_rate", Places(case)

    def marked(point: Point, place: Record) -> Point:
        role = "bank" if point.site in of_bank and point.role != "centre" else point.role
        colour = of_bank.get(place["bank"] or point.site, colours.NEUTRAL if of_bank else point.colour)
        if has_target and place["below_target"]:
            role, colour = "below_target", SYMBOLS["below_target"].colour
        return with_notes(
            replace(point, role=role, colour=colour),
            f"Keeps about {formats.count(place['stock'], 'unit')}, and orders {ordering_days(place)}",
            f"Fill rate {formats.percent(place['fill_rate'])}, waste {formats.percent(place['expired_share'])}",
            **{name: place[name] for name in PROPERTIES},
        )

    links = tuple(
        Line(
            label=f"{case.site(site).label} orders from {case.site(place['bank']).label}",
            path=positions.path([place["bank"], site]),
            colour=of_bank[place["bank"]],
            properties={"site": site, "bank": place["bank"]},
        )
        for site, place in places.items()
        if place["bank"]
    )
    return replace(
        sites,
        points=tuple(marked(point, places[point.site]) if point.site in places else point for point in sites.points),
        layers=(Layer(key="orders", label="Orders from a bank", lines=links, kind="freight"),) if links else (),
        colour_key=tuple((case.site(bank).label, colour) for bank, colour in of_bank.items()),
    )
