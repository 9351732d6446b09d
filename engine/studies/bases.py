"""A case cut down to one base: a centre or a bank, with the sites that it supplies."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from engine.case.case import Case
from engine.case.diagnostics import CaseError, error
from engine.case.tables import Order, Site, Supply, TripLock
from engine.case.travel import travel_for
from engine.case.words import amount, folded, listed, quoted

BASED_STUDIES = ("levels", "week", "dispatch")
NETWORK_COLUMNS = ("stocked_from", "order_days", "network_centre")
_REFERENCES = ("served_by", "current_bank", "supplied_by", "current_centre", "stocked_from", "network_centre")


def has_network(case: Case) -> bool:
    """Return whether a network plan has been handed to the case's sites."""
    return any(site.network_centre for site in case.sites)


def bases_of(case: Case) -> list[Site]:
    """List the centres, and then the banks from which some other site is stocked."""
    banks = {site.stocked_from for site in case.sites if site.stocked_from != site.id}
    centres = [site for site in case.sites if site.role == "centre"]
    return [*centres, *(site for site in case.sites if site.id in banks and site.role != "centre")]


def named_base(case: Case) -> Site | None:
    """Return the site that the setting `base` names by id or name, or None if it is blank. Raises CaseError."""
    if not (text := case.settings.get("base")):
        return None
    bases = bases_of(case)
    fitting = [site for site in bases if site.id == text] or [
        site for site in bases if folded(text) in (folded(site.id), folded(site.label))
    ]
    if len(fitting) == 1:
        return fitting[0]
    choices = f"Give the id of one: {listed((site.id for site in bases), 20)}." if bases else "Leave it blank."
    fault = f"base is {quoted(text)}, which does not name one centre, or one bank that supplies other sites."
    hint = "" if has_network(case) else " Banks come from a network plan: press Use this network, or give --network."
    raise CaseError([error(f"{fault} {choices}{hint}", "settings", column="base")])


def for_levels(case: Case) -> Case:
    """Return the case with only its base and the sites under it. With no base, every site stays."""
    if case.base:
        return case
    case = case.with_notes(*_network_notes(case))
    if (base := named_base(case)) is None:
        return case
    heads = {base.id, *_supplied_by(case, base)} if base.role == "centre" else {base.id}
    kept = _only(case, base, {site.id for site in case.sites if heads & {site.id, site.stocked_from}})
    return kept.with_notes(f"Only {base.label} (base) and the sites that it supplies are planned.")


def for_operations(study: str, case: Case) -> Case:
    """Return a case for `week` or `dispatch` in which the base is the only centre, with the sites that it supplies."""
    if case.base or (base := named_base(case) or _usual_base(case)) is None:
        return case
    # Where a trial has no centre, its base stands in for one and supplies every site.
    others = set(case.index) if base not in bases_of(case) else _supplied_by(case, base)
    others -= {base.id}
    if not others:
        fault = f"{base.label} supplies no other site, so there is nothing to deliver. Choose another base."
        raise CaseError([error(fault, "settings", column="base")])
    notes = [f"The plan is for {base.label} (base), and the sites that it supplies: {len(others):,}."]
    if study == "week":
        case = _ordered_by_banks(case, others)
    orders = case.records(Order)
    if away := sum(order.units for order in orders if order.site not in others):
        notes.append(f"Orders of the base itself, and of sites that it does not supply, are left out: {away:,} units.")
    if not case.trial:
        notes.append("The vehicles and their limits are taken to be the base's own.")
    stops = {*others, base.id, *(site.id for site in case.sites if site.role == "irradiation")}
    kept = _only(case, base, stops)
    tables = {**kept.other_tables, "orders": tuple(order for order in orders if order.site in others)}
    tables["trip_locks"] = tuple(lock for lock in kept.records(TripLock) if base.id not in (lock.site, lock.via))
    sites = tuple(replace(site, role="centre") if site.id == base.id else site for site in kept.sites)
    kept = replace(kept, sites=sites, other_tables=tables).with_notes(*notes)
    return _on_delivery_days(kept, first_date(case)) if study == "week" else kept


def delivery_days(case: Case, site: Site) -> tuple[int, ...]:
    """Return the weekdays, from 0 for Monday, on which a site's orders arrive. With no order_days it is all seven."""
    if not site.order_days:
        return tuple(range(7))
    from engine.models.levels.problem import weekdays_in  # That module loads Numba, which is slow.

    if (days := weekdays_in(site.order_days)) is None:
        fault = f'{quoted(site.order_days)} is no list of weekdays. Write days such as "Mon Wed Fri".'
        raise CaseError([error(fault, "sites", site.row, "order_days")])
    return tuple(sorted((day + case.settings_for("levels").order_lead_days) % 7 for day in days))


def first_date(case: Case) -> datetime.date | None:
    """Return the earliest date of the case's supply and orders, or None if their days are numbered."""
    days = [*(row.day for row in case.records(Supply)), *(row.day for row in case.records(Order))]
    return min((day for day in days if isinstance(day, datetime.date)), default=None)


def day_at(start: datetime.date | None, offset: int) -> datetime.date | int:
    """Return the day that is `offset` days into a week, as a date if the week has a `start` and else as a number."""
    return start + datetime.timedelta(offset) if start else offset + 1


def _usual_base(case: Case) -> Site | None:
    """With no base set, a case with no network is planned whole. Only a trial may pick among centres, or a hospital."""
    centres = [site for site in case.sites if site.role == "centre"]
    if centres:
        return centres[0] if has_network(case) or (case.trial and len(centres) > 1) else None
    return max(case.sites, key=lambda site: site.demand or 0) if case.trial else None


def _supplied_by(case: Case, base: Site) -> set[str]:
    """The sites stocked from the base and, for a centre, the banks and hospitals that are stocked from no other."""
    own = {site.id for site in case.sites if site.stocked_from == base.id}
    if base.role != "centre":
        return own
    centres = [site.id for site in case.sites if site.role == "centre"]
    km = travel_for(case, case.settings_for("week")).km if len(centres) > 1 else None

    def centre_of(site: Site) -> str:
        if stated := site.network_centre or site.supplied_by or site.current_centre:
            return stated
        return base.id if km is None else min(centres, key=lambda id: km[case.index[id], case.index[site.id]])

    heads = (site for site in case.sites if site.role in ("hospital", "depot") and site.stocked_from in (None, site.id))
    return own | {site.id for site in heads if centre_of(site) == base.id}


def _only(case: Case, base: Site, ids: set[str]) -> Case:
    """Keep these sites and their rows. Stock and supply that name no site are a centre's, and never a bank's."""

    def stays(table: str, row: Any) -> bool:
        if table in ("stock", "supply") and row.site is None:
            return base.role == "centre"
        return all((getattr(row, name, None) or base.id) in ids for name in ("site", "via"))

    def without_strangers(site: Site) -> Site:
        blanks: dict[str, Any] = {name: None for name in _REFERENCES if getattr(site, name) not in ids}
        return replace(site, **blanks)

    rows = [at for at, site in enumerate(case.sites) if site.id in ids]
    kept = replace(
        case.with_sites(tuple(without_strangers(case.sites[at]) for at in rows), rows),
        base=base.label,
        demand=tuple(row for row in case.demand if row.site in ids),
        products=tuple(row for row in case.products if row.site is None or row.site in ids),
        other_tables={name: tuple(row for row in own if stays(name, row)) for name, own in case.other_tables.items()},
    )
    return kept.with_notes(*_unplaced_note(case, base, kept.other_tables))


def _unplaced_note(case: Case, base: Site, tables: Mapping[str, Any]) -> Iterator[str]:
    is_unplaced = any(row.site is None for name in ("stock", "supply") for row in tables.get(name, ()))
    if is_unplaced and sum(site.role == "centre" for site in case.sites) > 1:
        yield f"Stock and supply that name no site are taken to be those of {base.label}."


def _ordered_by_banks(case: Case, banks: set[str]) -> Case:
    """Over a week, a bank must be sent what its hospitals use as well as its own."""
    bank_of = {site.id: site.stocked_from for site in case.sites if site.stocked_from in banks - {site.id}}
    if not bank_of:
        return case
    orders = tuple(replace(order, site=bank_of.get(order.site) or order.site) for order in case.records(Order))
    note = "A bank's orders include those of the hospitals that it supplies."
    return replace(case, other_tables={**case.other_tables, "orders": orders}).with_notes(note)


def _on_delivery_days(case: Case, start: datetime.date | None) -> Case:
    """Bar the truck to each site on the days on which it has no delivery, unless the planner has decided that trip."""
    start = first_date(case) or start
    own, bars = case.records(TripLock), []
    decided = {(lock.day, lock.via or lock.site) for lock in own if lock.trip}
    for site in (site for site in case.sites if site.role != "centre"):
        weekdays = delivery_days(case, site)
        for offset in range(case.settings_for("week").days):
            day, weekday = day_at(start, offset), (offset + (start.weekday() if start else 0)) % 7
            if weekday not in weekdays and (day, site.id) not in decided:
                bars.append(TripLock(day=day, site=site.id, trip=False))
    if not bars:
        return case
    note = "Trucks come only on each site's delivery days, which follow from its order_days. Force a trip to add one."
    tables = {**case.other_tables, "trip_locks": (*own, *bars)}
    return replace(case, other_tables=tables).with_notes(note + ("" if start else " Day 1 is taken as a Monday."))


def _network_notes(case: Case) -> Iterator[str]:
    if has_network(case):
        note = "The places and delivery days come from a network plan, whose vehicles are taken to start on Monday."
        if (weeks := case.settings_for("network").lead_time_weeks) > 1:
            note += f" Its trucks come every {amount(weeks)} weeks, but levels repeat weekly, so they are too low."
        yield note
