"""Outages as sections."""

from collections.abc import Iterator

from engine.analysis.risk.outages import Outage, Outages
from engine.models.siting import named
from engine.reports.formats import count, listing, minutes, money
from engine.reports.risk.outage_map import outage_scene
from engine.reports.sections import Section
from engine.reports.views.view import Column, Table
from engine.reports.views.wording import currency_of
from engine.studies.result import Result

TITLE = "What if a bank is lost?"
METHOD = (
    "Each hospital goes to another bank within reach, or else to the nearest, where it adds the least cost. Vans and "
    "truck trips are added as needed; the other tours are not redesigned. The lost bank's fixed cost is still paid, "
    "and locks are set aside. When the centre's vans are lost, its trucks still run. The cost can fall, "
    "since pooled stock is smaller and the reach may be broken."
)


def outage_sections(result: Result, found: Outages, shown: int = 0) -> tuple[Section, ...]:
    """The outage at place `shown` in the ranking is told in full, and is on the map."""
    if not found.ranked:
        none = "No bank can be lost: in this plan every hospital holds its own stock."
        return (Section(title=TITLE, sentences=("Stopped before any bank was tried." if found.planned else none,)),)
    sentences = [_headline(result, found), *_story(result, found.ranked[shown])]
    if len(found.ranked) < found.planned:
        sentences.append(f"Stopped after {len(found.ranked)} of {found.planned} banks.")
    scene, table = outage_scene(result, found.ranked[shown]), _ranking(result, found)
    worst = found.ranked[0]
    warning = sentences[0] if worst.unserved or worst.out_of_reach else ""
    section = Section(
        title=TITLE, sentences=tuple(sentences), scene=scene, tables=(table,), notes=(METHOD,), warning=warning
    )
    return (section,)


def outage_name(outage: Outage) -> str:
    return f"the vans of {outage.name}" if outage.kind == "centre" else outage.name


def _headline(result: Result, found: Outages) -> str:
    worst = found.ranked[0]
    if worst.unserved:
        return f"Losing {outage_name(worst)} would leave {count(len(worst.unserved), 'hospital')} with no supply."
    if worst.out_of_reach:
        stranded = count(len(worst.out_of_reach), "hospital")
        return f"The worst loss is {outage_name(worst)}: {stranded} would be out of reach in an emergency."
    which = "Whichever bank" if len(found.ranked) == found.planned else "Whichever of the banks tried so far"
    has_reach = any(result.settings[limit] is not None for limit in ("max_reach_minutes", "max_reach_km"))
    outcome = "stays within reach" if has_reach else "can be supplied, though no limit is set on the emergency drive"
    return f"{which} is lost, every hospital {outcome}. The dearest loss is {outage_name(worst)}."


def _story(result: Result, outage: Outage) -> Iterator[str]:
    lead = f"Without {outage_name(outage)}"
    if outage.taken_by:
        moves = listing([f"{_name(result, bank)} takes {count(n, 'hospital')}" for bank, n in outage.taken_by.items()])
        drive = outage.worst_emergency_minutes
        yield f"{lead}, {moves}." + ("" if drive is None else f" Their longest emergency drive is {minutes(drive)}.")
    if outage.unserved:
        yield f"{lead}, no other bank can serve {_names(result, outage.unserved)}."
    if outage.out_of_reach:
        yield f"Out of reach: {_names(result, outage.out_of_reach)}."
    if outage.extra_cost is not None:
        trips = f", with {count(outage.extra_truck_trips, 'extra truck trip')}" if outage.extra_truck_trips else ""
        amount = money(abs(outage.extra_cost), currency_of(result))
        if outage.extra_cost >= 0:
            yield f"The network costs {amount} more a week{trips}."
        else:
            yield f"The network costs {amount} less a week{trips}: stock is pooled, and limits are waived."
    yield from (f"Over a limit: {overload}" for overload in outage.overloads[:3])


def _ranking(result: Result, found: Outages) -> Table:
    columns = (
        Column("Lost"), Column("Hospitals", decimals=0), Column("Taken by"),
        Column("Extra cost a week", currency_of(result), 0), Column("Longest drive", "minutes", 0),
        Column("Out of reach", decimals=0), Column("Limits broken", decimals=0),
    )  # fmt: skip
    rows = tuple(
        (
            f"{outage.name} (vans)" if outage.kind == "centre" else outage.name,
            len(outage.hospitals),
            listing([f"{_name(result, bank)} ({n})" for bank, n in outage.taken_by.items()]) or "No bank is left",
            outage.extra_cost,
            outage.worst_emergency_minutes,
            len(outage.unserved + outage.out_of_reach),
            len(outage.overloads),
        )
        for outage in found.ranked
    )
    return Table("Every loss, the worst first", columns, rows)


def _name(result: Result, site: str) -> str:
    return named(result.case.site(site))


def _names(result: Result, sites: tuple[str, ...]) -> str:
    return listing([_name(result, site) for site in sites], most=10)
