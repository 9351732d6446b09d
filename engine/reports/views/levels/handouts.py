"""A sheet for each refrigerator door: the levels, and today's order where the stock has been counted."""

from collections import Counter
from collections.abc import Iterator, Mapping

from engine.case.history import Day
from engine.models.evaluation import Record
from engine.reports.content.view import Column, Handout, Slip, ViewTable
from engine.reports.text import formats
from engine.reports.views.levels import words
from engine.reports.views.levels.figures import Week, weekly_levels
from engine.reports.views.levels.stock_count import Shelves, StockCount
from engine.reports.views.levels.tables import DAY_COLUMNS, ordering_days
from engine.studies.result import Result

ORDER_COLUMNS = (Column("In stock", decimals=0), Column("Order today", decimals=0))


def door_sheets(result: Result, count: StockCount) -> Handout:
    """Return a sheet for each place, in the order of the result's list of places."""
    levels, places = weekly_levels(result), result.lists["places"]
    banks = {place["bank"] for place in places}
    missed: dict[str, list[str]] = {}
    for record in result.lists["outcomes"] if result.settings["target"] == "fill_rate" else ():
        if not record["meets_target"]:
            missed.setdefault(record["site"], []).append(
                f"{record['product']} ({formats.percent(record['fill_rate'])})"
            )
    slips = []
    for place in places:
        site = place["site"]
        # The simulator does not limit the order of a bank that has hospitals to supply.
        most = None if site in banks else result.settings["max_order"]
        own = levels.get(site, {})
        notes = (*_standing_notes(result, place, own, missed.get(site), most), *_today(count, site, own))
        if site in banks:
            notes = ("These levels also cover the orders of the hospitals that this bank supplies.", *notes)
        table = _table(result.case.site(site).label, own, count, count.shelves.get(site), most)
        slips.append(Slip(f"Orders {ordering_days(place)}", table, notes))
    first = "oldest" if result.settings["issue_order"] == "oldest_first" else "newest"
    return Handout(
        name="door_sheets",
        title="Door sheets",
        note="Order the day's level, less the unexpired units in stock and any on their way. "
        f"A dash is a day with no order. Use the {first} units first.",
        headings=("Ordering days", "Place"),
        slips=tuple(slips),
        signatures=("Counted by", "Ordered by") if count.shelves else (),
    )


def _table(
    title: str, levels: Mapping[str, Week], count: StockCount, shelves: Shelves | None, most: float | None
) -> ViewTable:
    def today(product: str, week: Week) -> tuple[int | None, ...]:
        if shelves is None:
            return (None, None) if count.shelves else ()
        stock, level = shelves.usable[product], week[count.weekday]
        if level is None:
            return stock, None
        order = max(0, level - stock)
        return stock, order if most is None else min(order, int(most))

    rows = tuple((product, *week, *today(product, week)) for product, week in levels.items())
    return ViewTable(title, (Column("Product"), *DAY_COLUMNS, *(ORDER_COLUMNS if count.shelves else ())), rows)


def _standing_notes(
    result: Result, place: Record, levels: Mapping[str, Week], missed: list[str] | None, most: float | None
) -> Iterator[str]:
    source = f" from {result.case.site(place['bank']).label}" if place["bank"] else ""
    limit = "" if most is None else f" Order at most {formats.count(int(most), 'unit')} of a product."
    yield f"An order{source} arrives {words.arrival(result)}.{limit}"
    if result.settings["substitution"] == "compatible" and not all(any(week) for week in levels.values()):
        yield "A group with a level of 0 is not kept here. The levels count on a suitable group in its place."
    if missed:
        target = words.target_text(result.settings["target_fill_rate"])
        yield f"These levels meet less than the target of {target} for {formats.listing(missed, 8)}."


def _today(count: StockCount, site: str, levels: Mapping[str, Week]) -> Iterator[str]:
    if count.day is None or not count.shelves:
        return
    if (shelves := count.shelves.get(site)) is None:
        yield "The stock table has no count for this place, so today's order is left blank."
        return
    if any(week[count.weekday] is not None for week in levels.values()):
        yield f"Today's order is for {_day_name(count.day)}. Take off any units that are already on their way."
    else:
        yield f"Today, {_day_name(count.day)}, is not an ordering day."
    if others := shelves.counted_on - {count.day}:
        yield f"Stock was counted on {formats.listing(sorted(map(_day_name, others)))}. Count again before ordering."
    if absent := [name for name in levels if name not in shelves.usable and name not in shelves.expired]:
        yield f"The count lists no {formats.listing(absent)}, so none is taken to be in stock."
    leads = ("Expired, to take off the shelf", "To use today, their last day", "Not counted, since they have no level")
    for lead, units in zip(leads, (shelves.expired, shelves.last_day, shelves.unknown), strict=True):
        if units.total():
            yield f"{lead}: {_listed(units)}."


def _listed(units: Counter[str]) -> str:
    parts = [f"{number:,} {product}" for product, number in units.items() if number]
    return formats.listing(parts, len(parts))


def _day_name(day: Day) -> str:
    return f"day {day}" if isinstance(day, int) else f"{day:%A} {day.day} {day:%B %Y}"
