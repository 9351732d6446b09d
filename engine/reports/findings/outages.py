"""Outages as sections."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import cycle

from engine.analysis.risk.outages import Outage, Outages
from engine.models.siting import named
from engine.reports.content import colours
from engine.reports.content.scene import Layer, Line, Places, Point, Scene
from engine.reports.content.sections import Section
from engine.reports.content.view import Column, ViewTable
from engine.reports.text import formats
from engine.reports.text.formats import count, listing, minutes, money
from engine.reports.views.common import currency_of
from engine.reports.views.network.scene import network_scene
from engine.studies.result import Result


def _outage_scene(result: Result, outage: Outage) -> Scene:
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


TITLE = "What if a bank is lost?"
METHOD = (
    "Each hospital goes to another bank within reach, or else to the nearest, where it adds the least cost. One that "
    "no van can visit within its shift keeps its own stock, by truck or freight, if hospitals may stay direct. Vans "
    "and truck trips are added as needed; the other tours are not redesigned, and locks are set aside. The extra cost "
    "adds up the costs that rise. The lost bank's fixed cost, and every cost that would fall, are taken as still "
    "paid. When a centre's vans are lost, its trucks still run."
)
WHOLE_CENTRES = (
    "When a whole centre is lost, so is its supply, and the other centres' trucks or freight take its sites."
)
MOST_NAMED = 6


def outage_sections(result: Result, found: Outages, shown: int = 0) -> tuple[Section, ...]:
    """Rank the losses. The outage at place `shown` in the ranking is told in full, and is on the map."""
    none = "No bank can be lost: in this plan every hospital holds its own stock."
    if not found.ranked:
        return (Section(title=TITLE, sentences=("Stopped before any bank was tried." if found.planned else none,)),)
    banks = [outage for outage in found.ranked if outage.kind != "whole_centre"]
    centres = found.ranked[len(banks) :]
    leads = [_headline(result, banks[0], is_whole=len(found.ranked) == found.planned)] if banks else []
    leads += [_centre_headline(centres[0])] if centres else []
    sentences = [*leads, *_story(result, found.ranked[shown]), *([] if banks else [none])]
    if len(found.ranked) < found.planned:
        sentences.append(f"Stopped after {len(found.ranked)} of {found.planned} losses.")
    groups = [group for group in (banks, centres) if group]
    section = Section(
        title=TITLE,
        sentences=tuple(sentences),
        scene=_outage_scene(result, found.ranked[shown]),
        tables=tuple(_ranking(result, group) for group in groups),
        notes=(METHOD, WHOLE_CENTRES) if centres else (METHOD,),
        warning=next((lead for lead, group in zip(leads, groups, strict=True) if _harms(group[0])), ""),
    )
    return (section,)


def outage_name(outage: Outage) -> str:
    """Name what is lost, so that the name can follow the word "without"."""
    return f"the vans of {outage.name}" if outage.kind == "centre" else outage.name


def _harms(outage: Outage) -> list[str]:
    harms = [f"{count(len(outage.unserved), 'hospital')} with no supply"] if outage.unserved else []
    if outage.out_of_reach:
        drive = outage.emergency_minutes[outage.out_of_reach[0]]
        far = "" if drive is None else f", {'up to ' if outage.out_of_reach[1:] else ''}{minutes(drive)} from a bank"
        harms.append(f"{count(len(outage.out_of_reach), 'hospital')} out of reach in an emergency{far}")
    if outage.units_short:
        harms.append(f"the centres {count(math.ceil(outage.units_short), 'unit')} a week short")
    return harms


def _headline(result: Result, worst: Outage, *, is_whole: bool) -> str:
    if harms := _harms(worst):
        return f"The worst loss is {outage_name(worst)}: it would leave {', and '.join(harms)}."
    which = "Whichever bank" if is_whole else "Whichever of the banks tried so far"
    has_reach = any(result.settings[limit] is not None for limit in ("max_reach_minutes", "max_reach_km"))
    outcome = "stays within reach" if has_reach else "can be supplied, though no limit is set on the emergency drive"
    drive = worst.worst_emergency_minutes
    longest = f" The longest new drive is {minutes(drive)}, without {outage_name(worst)}." if drive else ""
    return f"{which} is lost, every hospital {outcome}.{longest}"


def _centre_headline(worst: Outage) -> str:
    if harms := _harms(worst):
        return f"The worst whole centre to lose is {worst.name}: it would leave {', and '.join(harms)}."
    return "The other centres can supply every hospital of each centre that was tried."


def _story(result: Result, outage: Outage) -> Iterator[str]:
    lead = f"Without {outage_name(outage)}"
    if outage.unserved:
        names = [_name(result, site) for site in outage.unserved]
        yield f"{lead}, no other bank can serve {listing(names, MOST_NAMED)}."
    if far := outage.out_of_reach:
        drives = {site: outage.emergency_minutes[site] for site in far}
        names = [f"{_name(result, s)} ({'no road' if m is None else minutes(m)})" for s, m in drives.items()]
        verb = "are" if far[1:] else "is"
        yield f"{lead}, {count(len(far), 'hospital')} {verb} out of reach: {listing(names, MOST_NAMED)}."
    if outage.own_stock:
        which = count(len(outage.own_stock), "hospital")
        yield f"No van can get to {which} and back in its shift, so each would need its own stock, by truck or freight."
    if outage.taken_by:
        moves = listing([f"{_name(result, bank)} takes {count(n, 'hospital')}" for bank, n in outage.taken_by.items()])
        drive = None if far else outage.worst_emergency_minutes
        longest = "" if drive is None else f" The longest new emergency drive is {minutes(drive)}."
        yield f"{moves}." if far or outage.unserved else f"{lead}, {moves}.{longest}"
    yield from _cost(result, outage)
    yield from (f"Not within the rules: {overload}" for overload in outage.overloads[:3])


def _cost(result: Result, outage: Outage) -> Iterator[str]:
    if outage.extra_cost:
        extras = {"extra truck trip": outage.extra_truck_trips, "more freight shipment": outage.extra_freight_sites}
        means = listing([count(n, noun) for noun, n in extras.items() if n])
        amount = money(outage.extra_cost, currency_of(result))
        yield f"Covering the loss costs about {amount} more a week{f', with {means}' if means else ''}."
    elif outage.extra_cost is not None:
        yield "No weekly cost rises, and what was lost is still paid for."


def _ranking(result: Result, outages: Sequence[Outage]) -> ViewTable:
    def takers(outage: Outage) -> str:
        return listing([f"{_name(result, site)} ({n})" for site, n in outage.taken_by.items()], most=3) or "None"

    cells: dict[Column, list[object]] = {
        Column("Lost"): [f"{each.name} (vans)" if each.kind == "centre" else each.name for each in outages],
        Column("Out of reach", decimals=0): [len(each.unserved + each.out_of_reach) for each in outages],
        Column("Longest drive", "minutes", 0): [each.worst_emergency_minutes for each in outages],
        Column("Short", "units a week", 0): [each.units_short or None for each in outages],
        Column("Hospitals", decimals=0): [len(each.hospitals) for each in outages],
        Column("Taken by"): [takers(each) for each in outages],
        Column("More freight sites", decimals=0): [each.extra_freight_sites or None for each in outages],
        Column("Extra cost a week", currency_of(result), 0): [each.extra_cost for each in outages],
        Column("Limits broken", decimals=0): [len(each.overloads) for each in outages],
    }
    filled = {column: values for column, values in cells.items() if any(value is not None for value in values)}
    title = "Losing a whole centre" if outages[0].kind == "whole_centre" else "Every loss"
    return ViewTable(f"{title}, the worst first", tuple(filled), tuple(zip(*filled.values(), strict=True)))


def _name(result: Result, site: str) -> str:
    return named(result.case.site(site))
