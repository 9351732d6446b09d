"""The fast fill prices a timetable by loading the costliest needs first, each on the latest trip that can take it."""

import math

from engine.heuristics.week.kernels.state import NONE, Data, Timetable, Work
from engine.jit.compiling import inlined, kernel


@kernel
def _reset(data: Data, timetable: Timetable, work: Work) -> float:
    """Empty the trucks and restock the centre. Return the cost of the trips, or infinity if a day has too many."""
    cost = 0.0
    for day in range(1, len(timetable)):
        trucks = 0
        for site in range(timetable.shape[1]):
            carrier = timetable[day, site]
            work.latest[day, site] = work.latest[day - 1, site] if carrier == NONE else day
            work.room[day, site] = data.capacity
            if carrier != NONE:
                cost += data.trip_cost[site, carrier]
                trucks += carrier == site
        if trucks > data.trucks[day]:
            return math.inf
    for lot in range(len(data.lot)):
        work.left[lot] = data.lot[lot].units
    for need in range(len(data.wanted)):
        work.wanted[need].units = data.wanted[need].units
        work.wanted[need].substitutes = data.wanted[need].substitutes
    return cost


@inlined
def _log_load(work: Work, choice: int, lot: int, day: int, units: int) -> None:
    row = work.tally.logged
    work.log[row, 0], work.log[row, 1], work.log[row, 2], work.log[row, 3] = choice, lot, day, units
    work.tally.logged += 1


@inlined
def _meet(data: Data, truck_of: Timetable, work: Work, number: int) -> float:
    """Load what one need can get of one product, and return the saving.

    An earlier trip is tried only when the truck is full, since an earlier trip cannot reach any other lot.
    """
    choice = data.choice[number]
    need = work.wanted[choice.need]
    most = min(need.units, need.substitutes) if choice.rank else need.units
    day, wanted, earned = work.latest[choice.day, choice.site], most, 0.0
    while day and wanted:
        truck, gain = truck_of[day, choice.site], choice.gain + day * choice.gain_a_day
        room = work.room[day, truck]
        for at in range(choice.first, choice.end):
            lot = data.usable[at]
            units = min(wanted, room, work.left[lot])
            if units and data.lot[lot].day <= day and gain + data.lot[lot].gain > 0:
                work.left[lot] -= units
                wanted, room, earned = wanted - units, room - units, earned + units * (gain + data.lot[lot].gain)
                if work.tally.logging:
                    _log_load(work, number, lot, day, units)
                if not (wanted and room):
                    break
        work.room[day, truck] = room
        day = 0 if room else work.latest[day - 1, choice.site]
    need.units -= most - wanted
    if choice.rank:
        need.substitutes -= most - wanted
    return earned


@kernel
def fill(data: Data, timetable: Timetable, truck_of: Timetable, work: Work) -> float:
    """Load a timetable's trucks greedily, and return its cost less the cost of sending nothing.

    `truck_of` tells the trucks apart, by day and site. With one stop each, the timetable itself does that.
    """
    work.tally.logged = 0
    cost = _reset(data, timetable, work)
    if cost < math.inf:
        for number in range(len(data.choice)):
            cost -= _meet(data, truck_of, work, number)
    return cost
