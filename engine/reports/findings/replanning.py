"""What planning again changes for each driver and each hospital, and the sheets that must be printed again."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from engine.models.dispatch.past import Lists, shift_of
from engine.models.evaluation import Record
from engine.reports.content.sections import Section
from engine.reports.content.view import Column, Handout, Slip, ViewTable
from engine.reports.text import formats
from engine.reports.views.dispatch.day import Day
from engine.reports.views.dispatch.handouts import dispatch_handouts
from engine.studies.result import Result

MOST_NAMED = 6
_WAITS = (
    Column("Hospital"), Column("Order"), Column("Was due"), Column("Now due"),
    Column("Later by", "minutes", 0), Column("Units fewer", decimals=0),
)  # fmt: skip
_ON_A_SHEET = ("order", "product", "mode", "vehicle", "stop", "irradiated_at")


class Wait(NamedTuple):
    """An order whose units now come later, or in smaller number."""

    hospital: str
    order: str
    was: str
    now: str
    minutes: float | None
    units_fewer: int | None


class Changes:
    """The differences between the lists of the plan that the drivers have and a new result."""

    def __init__(self, before: Lists, after: Result) -> None:
        self.before, self.after, self.day = before, after, Day(after)
        self.lost = {van["vehicle"] for van in after.lists.get("past_vans", ()) if van["lost"]}
        vans = dict.fromkeys((shift_of(r), r["vehicle"]) for lists in (after.lists, before) for r in lists["routes"])
        self.vans = [van for van in sorted(vans) if _sheet(before, *van) != _sheet(after.lists, *van)]
        """The shift and the van of each sheet that differs."""

    def section(self) -> Section:
        """Return the changes in words: a summary, a line for each driver, and the hospitals that wait longer."""
        waits = list(self.waits())
        hospitals = list(dict.fromkeys(wait.hospital for wait in waits))
        drivers = f"The plan changes for {formats.count(len(self.vans), 'driver')}." if self.vans else ""
        waiting = f"Waiting longer or getting less: {formats.listing(hospitals, MOST_NAMED)}." if waits else ""
        lead = f"{drivers or 'No sheet changes.'} {waiting or 'No hospital waits longer.'}"
        return Section(
            title="What changes",
            sentences=(lead, *self._urgent_news(), *(self._for_driver(*van) for van in self.vans), *self._totals()),
            tables=(ViewTable("Hospitals that wait longer or get less", _WAITS, tuple(waits)),) if waits else (),
        )

    def waits(self) -> Iterator[Wait]:
        """Yield each order that is worse off: first those that lose units, and then the longest delays."""
        old, new = self._arrivals(self.before), self._arrivals(self.after.lists)
        found = []
        for fill in (fill for fill in self.after.lists["fills"] if fill["order"] in old):
            was, now = old[fill["order"]], new.get(fill["order"], [])
            fewer = max(0, min(sum(units for _, units in was), fill["ordered"]) - fill["sent"])
            then, later = _longest_delay(was, now)
            if fewer or round(later) > round(then):
                is_later = round(later) > round(then)
                clocks = [self.day.clock(1, minute) for minute in ((then, later) if is_later else (was[0][0],))]
                due = clocks[1] if is_later else self.day.clock(1, now[0][0]) if now else "Not sent"
                delay = round(later) - round(then) if is_later else None
                found.append(Wait(self.day.name(fill["site"]), fill["order"], clocks[0], due, delay, fewer or None))
        yield from sorted(found, key=lambda wait: (-(wait.units_fewer or 0), -(wait.minutes or 0)))

    def handouts(self) -> list[Handout]:
        """Return only the slips that differ, with one for each driver or hospital whose work has gone."""
        rows = (*self.before["deliveries"], *self.after.lists["deliveries"])
        sites = {(shift_of(row), row["site"]) for row in rows if row.get("site")}

        def hospitals(modes: tuple[str, ...]) -> list[tuple[str, str]]:
            return [
                (self.day.shift_name(shift), self.day.name(site))
                for shift, site in sorted(sites)
                if _received(self.before, shift, site, modes) != _received(self.after.lists, shift, site, modes)
            ]

        changed = {
            "manifests": [(self.day.shift_name(shift), van) for shift, van in self.vans],
            "pickup_list": hospitals(("transfer", "collect")),
            "delivery_notes": hospitals(("van", "transfer", "collect")),
        }
        found = []
        for handout in dispatch_handouts(self.after):
            slips = {(slip.group, slip.table.title): slip for slip in handout.slips}
            note = ("This sheet replaces the earlier one, which is cancelled. There is nothing more to carry.",)
            gone = {key: Slip(key[0], ViewTable(key[1], (), ()), note) for key in changed.get(handout.name, ())}
            kept = [
                slips.get(key, slip) for key, slip in gone.items() if key in slips or handout.name != "delivery_notes"
            ]
            if kept:
                title = f"{handout.title}: changed sheets"
                found.append(replace(handout, name=f"changed_{handout.name}", title=title, slips=tuple(kept)))
        return found

    def _arrivals(self, lists: Lists) -> dict[str, list[tuple[float, int]]]:
        length, arrivals = self.after.settings["shift_minutes"], defaultdict(list)
        for row in (row for row in lists["deliveries"] if row.get("arrives") is not None):
            arrivals[row["order"]].append((row["arrives"] + (shift_of(row) - 1) * length, int(row["units"])))
        return {order: sorted(times) for order, times in arrivals.items()}

    def _urgent_news(self) -> Iterator[str]:
        """Say what becomes of each urgent order that is new, or that the running plan did not serve."""
        served = {row["order"] for row in self.before["deliveries"]}
        known = {row["order"] for row in self.before.get("fills", ())}
        reasons = {row["order"]: row["reason"] for row in self.after.lists["unfilled"]}
        for fill in self.after.lists["fills"]:
            order = fill["order"]
            if fill["urgent"] and fill["ordered"] and order not in served and (fill["sent"] or order not in known):
                rows = [row for row in self.after.lists["deliveries"] if row["order"] == order]
                how = dict.fromkeys(f"at {r['arrives_clock']} by {r['vehicle'] or 'its own transport'}" for r in rows)
                gets = f"gets {fill['sent']} of {formats.count(fill['ordered'], 'unit')} {formats.listing(list(how))}"
                lead = f"Urgent order {order}, for {self.day.name(fill['site'])},"
                yield f"{lead} {gets if rows else 'CANNOT be sent'}. {reasons.get(order, '')}".strip()

    def _for_driver(self, shift: int, van: str) -> str:
        name = self.day.van_name({"vehicle": van, "shift": shift})
        visits = _of_van(self.after.lists, "visits", shift, van)
        if van in self.lost:
            held = sum(row["units"] for row in _of_van(self.after.lists, "aboard", shift, van))
            stranded = f" It still holds {formats.count(held, 'unit')}, which no other van can use." if held else ""
            return f"{name} is out, and delivers nothing more.{stranded}"
        if not visits:
            return f"{name} now stays at the centre."
        old, new = (self._units_by_order(lists, shift, van) for lists in (self.before, self.after.lists))
        parts = [
            f"{verb} {formats.listing([_part(*each) for each in orders.items()], MOST_NAMED)}"
            for verb, orders in (("takes on", new - old), ("gives up", old - new))
            if orders
        ]
        ahead = [
            f"{'reload' if visit['reload'] else self.day.name(visit['site'])} {visit['arrives_clock']}"
            for visit in visits
            if not visit["fixed"]
        ]
        fixed = [visit for visit in visits if visit["fixed"]]
        [route] = _of_van(self.after.lists, "routes", shift, van)
        lead = f"After {self.day.name(fixed[-1]['site'])}" if fixed else f"Leaves at {route['leaves_clock']}"
        way = " → ".join([*ahead, f"back {route['returns_clock']}"])
        return f"{name} {', and '.join(parts) or 'keeps its orders'}. {lead}: {way}."

    @staticmethod
    def _units_by_order(lists: Lists, shift: int, van: str) -> Counter[str]:
        units = Counter[str]()
        for row in _of_van(lists, "deliveries", shift, van):
            units[row["order"]] += int(row["units"])
        return units

    def _totals(self) -> Iterator[str]:
        for name, field, words in (
            ("deliveries", "units", "Units sent"),
            ("routes", "driving_minutes", "Minutes of driving"),
        ):
            if all(row.get(field) is not None for row in self.before[name]):
                was, now = (round(sum(row[field] for row in lists[name])) for lists in (self.before, self.after.lists))
                if was != now:
                    yield f"{words} {'rise' if now > was else 'fall'} from {was:,} to {now:,}."


def _part(order: str, units: int) -> str:
    return f"{formats.count(units, 'unit')} of order {order}"


def _of_van(lists: Lists, name: str, shift: int, van: str) -> list[Record]:
    return [row for row in lists.get(name, ()) if (shift_of(row), row.get("vehicle")) == (shift, van)]


def _sheet(lists: Lists, shift: int, van: str) -> tuple[Any, ...]:
    """Return what a driver's sheet tells them to do, with times to the minute."""
    stops = [list(route["stops"]) for route in _of_van(lists, "routes", shift, van)]
    times = [round(visit["arrives"]) for visit in _of_van(lists, "visits", shift, van)]
    return stops, times, _tally(_of_van(lists, "deliveries", shift, van), (*_ON_A_SHEET, "expires"))


def _received(lists: Lists, shift: int, site: str, modes: tuple[str, ...]) -> tuple[Any, ...]:
    rows = [r for r in lists["deliveries"] if (shift_of(r), r.get("site")) == (shift, site) and r["mode"] in modes]
    return _tally(rows, _ON_A_SHEET), {round(row.get("arrives") or 0) for row in rows}


def _tally(rows: list[Record], fields: tuple[str, ...]) -> Counter[tuple[Any, ...]]:
    units = Counter[tuple[Any, ...]]()
    for row in rows:
        units[tuple(_as_text(row.get(field)) for field in fields)] += int(row["units"])
    return units


def _as_text(value: object) -> str:
    """Write a value as a workbook gives it back, so that a plan compares alike from either kind of file."""
    return str(value).removesuffix(".0")


def _longest_delay(was: list[tuple[float, int]], now: list[tuple[float, int]]) -> tuple[float, float]:
    """Pair an order's units in the order in which they arrive, and return the times of the pair most delayed."""
    pairs, old_before = [(0.0, 0.0)], 0
    for then, old_units in was:
        new_before = 0
        for later, new_units in now:
            if new_before < old_before + old_units and old_before < new_before + new_units:
                pairs.append((then, later))
            new_before += new_units
        old_before += old_units
    return max(pairs, key=lambda pair: pair[1] - pair[0])
