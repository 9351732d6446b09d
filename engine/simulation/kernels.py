"""The simulator's inner loops: drawing a day's use, and following the stock of some places from day to day.

Units are known by their last usable day. Each place keeps each product in a ring with a slot for each such day.
Place 0 may be a bank, on which the other places draw.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.jit.compiling import by_reference, entry, inlined, kernel
from engine.jit.structs import Structs

Numbers = NDArray[np.float64]
NO_ORDER = -1.0
BANK = 0
# Less than this is what rounding leaves in sums of fractional demand.
LEAST_UNITS = 1e-7


class Place:
    """How one place orders and issues."""

    period: int  # The days after which its levels repeat.
    lead: int  # The days from an order to its arrival.
    max_order: float
    rotate_days: int  # On an ordering day, units with at most this many days left go back to the bank.
    from_bank: bool  # It orders from place 0, and calls on it in an emergency. Otherwise it gets fresh units.
    newest_first: bool


class Shelf:
    """One product at one place."""

    life: int  # The days on which a fresh unit can be used, counting the day that it arrives.
    units: float
    on_order: float
    oldest: int  # No unit's last day is before this one.
    newest: int  # No unit's last day is after this one.
    unmet: float  # What is left of today's demand.
    lost_this_cycle: bool  # Demand has been lost since the last ordering day, here or at this bank's hospitals.
    gave_back: bool  # Today's van took ageing units away, so it brings the bank's freshest in their place.


class Tally:
    """What has happened to one product at one place."""

    demand: float  # The units that its patients asked for.
    short: float  # The part of that demand that nothing met.
    substituted: float  # The part that other products met.
    ranks: float  # The sum of those substitutes' ranks.
    emergency_units: float  # The part that was fetched from the bank.
    short_days: float  # The days on which the place's own shelves could not meet it.
    issued: float  # The units of this product that left this shelf for a patient.
    days_left: float  # The sum of the days that those units had left, where 1 is the last.
    bought: float  # The fresh units that arrived.
    received: float  # The units that came from the bank, or back to it.
    passed_on: float  # The units that went to a hospital's shelf, or back to the bank.
    asked: float  # The units that hospitals ordered from this bank.
    unfilled: float  # The part of those orders that it could not send.
    expired: float
    kept: float  # The sum of the units in stock at the end of each day.
    cycles: float  # The spells from one ordering day to the next that have ended.
    good_cycles: float  # Those in which nothing was short.


class Substitute:
    """One product that may meet another's demand."""

    patient: int
    donor: int
    rank: int


class Stock(NamedTuple):
    """Some places and their products."""

    place: Structs[Place]
    level: Numbers  # [place, day of its period, product], or NO_ORDER.
    substitutes: Structs[Substitute]  # In the order in which they are tried.
    shelf: Structs[Shelf]  # [place, product].
    ring: Numbers  # [place, product, last day modulo its length]. The length is a power of two.
    due: Numbers  # [place, product, day of arrival modulo its length]. The length is a power of two.
    tally: Structs[Tally]  # [place, product].
    arrivals: NDArray[np.float32]  # [day, 0, product]: the fresh units that arrive, on as many days as it has.
    trips: Numbers  # [place]: the days on which its own shelves fell short, or on which its bank then sent units.


@inlined
def _put(stock: Stock, place: int, product: int, last_day: int, units: float) -> None:
    shelf = stock.shelf[place, product]
    stock.ring[place, product, last_day & (stock.ring.shape[2] - 1)] += units
    shelf.oldest = min(shelf.oldest, last_day) if shelf.units > 0 else last_day
    shelf.newest = max(shelf.newest, last_day) if shelf.units > 0 else last_day
    shelf.units += units


@inlined
def _take(stock: Stock, place: int, product: int, wanted: float, newest_first: bool) -> tuple[float, int]:
    """Take up to `wanted` units that share a last day from a shelf that is not empty. Returns them and that day."""
    shelf, mask = stock.shelf[place, product], stock.ring.shape[2] - 1
    last_day = shelf.newest if newest_first else shelf.oldest
    taken = stock.ring[place, product, last_day & mask]
    if taken > wanted + LEAST_UNITS:
        stock.ring[place, product, last_day & mask] -= wanted
        shelf.units -= wanted
        return wanted, last_day
    stock.ring[place, product, last_day & mask] = 0.0
    while shelf.oldest <= shelf.newest and stock.ring[place, product, shelf.oldest & mask] == 0:
        shelf.oldest += 1
    while shelf.oldest <= shelf.newest and stock.ring[place, product, shelf.newest & mask] == 0:
        shelf.newest -= 1
    shelf.units = shelf.units - taken if shelf.oldest <= shelf.newest else 0.0
    return taken, last_day


@inlined
def _issue(stock: Stock, place: int, product: int, wanted: float, day: int) -> float:
    """Give units to patients, and return how many were given."""
    tally, given = stock.tally[place, product], 0.0
    while given < wanted - LEAST_UNITS and stock.shelf[place, product].units > 0:
        units, last_day = _take(stock, place, product, wanted - given, stock.place[place].newest_first)
        given += units
        tally.days_left += units * (last_day - day + 1)
    tally.issued += given
    return given


@kernel
def _move(stock: Stock, source: int, target: int, product: int, wanted: float, latest_day: int) -> float:
    """Move units while the oldest has a last day no later than `latest_day`, and return how many moved."""
    shelf, moved = stock.shelf[source, product], 0.0
    while moved < wanted - LEAST_UNITS and shelf.units > 0 and shelf.oldest <= latest_day:
        units, last_day = _take(stock, source, product, wanted - moved, stock.shelf[target, product].gave_back)
        _put(stock, target, product, last_day, units)
        moved += units
    stock.tally[source, product].passed_on += moved
    stock.tally[target, product].received += moved
    return moved


@inlined
def _receive(stock: Stock, place: int, product: int, units: float, day: int) -> None:
    if stock.place[place].from_bank:
        sent = _move(stock, BANK, place, product, units, day + stock.ring.shape[2])
        stock.tally[BANK, product].asked += units
        stock.tally[BANK, product].unfilled += units - sent
    else:
        _put(stock, place, product, day + stock.shelf[place, product].life - 1, units)
        stock.tally[place, product].bought += units
        if day < len(stock.arrivals):
            stock.arrivals[day, 0, product] += units


@inlined
def _restock(stock: Stock, place: int, product: int, level: float, day: int) -> None:
    """Receive what is due, and then order up to the level if this is an ordering day."""
    rules, shelf, mask = stock.place[place], stock.shelf[place, product], stock.due.shape[2] - 1
    arriving = stock.due[place, product, day & mask]
    if arriving > 0:
        stock.due[place, product, day & mask] = 0.0
        shelf.on_order -= arriving
        _receive(stock, place, product, arriving, day)
    if level == NO_ORDER:
        return
    stock.tally[place, product].cycles += 1
    stock.tally[place, product].good_cycles += not shelf.lost_this_cycle
    shelf.lost_this_cycle = False
    order = min(level - shelf.units - shelf.on_order, rules.max_order)
    if order > LEAST_UNITS and rules.lead == 0:
        _receive(stock, place, product, order, day)
    elif order > LEAST_UNITS:
        stock.due[place, product, (day + rules.lead) & mask] = order
        shelf.on_order += order


@kernel
def _meet_the_rest(stock: Stock, place: int, source: int, day: int) -> float:
    """Meet a place's unmet demand from its own substitutes, or from its bank's shelves. Returns the units given."""
    total = 0.0
    for product in range(stock.shelf.shape[1] if source != place else 0):
        given = _issue(stock, source, product, stock.shelf[place, product].unmet, day)
        stock.shelf[place, product].unmet -= given
        stock.tally[place, product].emergency_units += given
        total += given
    for pair in stock.substitutes:
        shelf, tally = stock.shelf[place, pair.patient], stock.tally[place, pair.patient]
        if shelf.unmet > LEAST_UNITS:
            given = _issue(stock, source, pair.donor, shelf.unmet, day)
            shelf.unmet -= given
            tally.substituted += given
            tally.ranks += given * pair.rank
            tally.emergency_units += given * (source != place)
            total += given
    return total


@kernel
def _cover_shortage(stock: Stock, place: int, day: int) -> None:
    """Try substitutes and then an emergency trip. What is still unmet is short."""
    _meet_the_rest(stock, place, place, day)
    is_short = False
    for product in range(stock.shelf.shape[1]):
        if stock.shelf[place, product].unmet > LEAST_UNITS:
            stock.tally[place, product].short_days += 1
            is_short = True
    if is_short and (not stock.place[place].from_bank or _meet_the_rest(stock, place, BANK, day) > 0):
        stock.trips[place] += 1
    for product in range(stock.shelf.shape[1] if is_short else 0):
        shelf = stock.shelf[place, product]
        if shelf.unmet > LEAST_UNITS:
            stock.tally[place, product].short += shelf.unmet
            shelf.lost_this_cycle = True
            stock.shelf[BANK, product].lost_this_cycle |= stock.place[place].from_bank


@inlined
def _discard(stock: Stock, place: int, product: int, day: int) -> None:
    shelf, tally = stock.shelf[place, product], stock.tally[place, product]
    if shelf.units > 0 and shelf.oldest <= day:
        tally.expired += _take(stock, place, product, np.inf, False)[0]
    tally.kept += shelf.units


@kernel
def _rotate(stock: Stock, day: int) -> None:
    """Bring ageing units back from the hospitals that order today, before any van is loaded."""
    for place in range(1, len(stock.place)):
        rules = stock.place[place]
        for product in range(stock.shelf.shape[1] if rules.rotate_days else 0):
            if stock.level[place, day % rules.period, product] != NO_ORDER:
                moved = _move(stock, place, BANK, product, np.inf, day + rules.rotate_days - 1)
                stock.shelf[place, product].gave_back = moved > 0


@entry
def play(stock: Stock, demand: NDArray[np.float32], first_day: int) -> None:
    """Play the days of `demand[day, place, product]`, and add what happens to the tallies.

    Hospitals are restocked in their order, with the bank's oldest units first, so the busiest should come first.
    """
    stock = by_reference(stock)
    places, products = stock.shelf.shape
    for day in range(first_day, first_day + len(demand)):
        if places > 1:
            _rotate(stock, day)
        for place in range(places):
            step = np.uint32(day) % np.uint32(stock.place[place].period)
            for product in range(products):
                _restock(stock, place, product, stock.level[place, step, product], day)
        for place in range(places):
            is_short = False
            for product in range(products):
                wanted = float(demand[day - first_day, place, product])
                stock.tally[place, product].demand += wanted
                unmet = wanted - _issue(stock, place, product, wanted, day)
                stock.shelf[place, product].unmet = unmet
                is_short |= unmet > LEAST_UNITS
            if is_short:
                _cover_shortage(stock, place, day)
        for place in range(places):
            for product in range(products):
                _discard(stock, place, product, day)


@entry
def look_up(draws: Numbers, values: Numbers, bounds: Numbers, guide: NDArray[np.intp]) -> None:
    """Turn uniform draws into values, in place. `guide` says where to start for each equal share of 0 to 1."""
    for day in range(len(draws)):
        at = guide[int(draws[day] * len(guide))]
        while at < len(bounds) and bounds[at] <= draws[day]:
            at += 1
        draws[day] = values[at]
