"""A fast price for a timetable: load the dearest needs first, each as late as it can go."""

import math
from typing import Any

from engine.heuristics.compiling import inlined, kernel
from engine.heuristics.week.kernels.state import NONE, Data, Work


@kernel
def _set_out(data: Data, timetable: Any, work: Work) -> float:
    """Empty the trucks and restock the centre. Returns the cost of the trips."""
    fares = 0.0
    for day in range(1, len(timetable)):
        trucks = 0
        for site in range(timetable.shape[1]):
            carrier = timetable[day, site]
            work.latest[day, site] = work.latest[day - 1, site] if carrier == NONE else day
            work.room[day, site] = data.capacity
            if carrier != NONE:
                fares += data.fare[site, carrier]
                trucks += carrier == site
        if trucks > data.trucks[day]:
            return math.inf
    for lot in range(len(data.lot)):
        work.left[lot] = data.lot[lot].units
    return fares


@inlined
def _note(work: Work, need: int, lot: int, day: int, units: int) -> None:
    row = work.tally.logged
    work.log[row, 0], work.log[row, 1], work.log[row, 2], work.log[row, 3] = need, lot, day, units
    work.tally.logged += 1


@inlined
def _meet(data: Data, timetable: Any, work: Work, number: int) -> float:
    """An earlier trip is tried only when the truck is full, since it cannot reach any other lot."""
    need = data.need[number]
    day, wanted, earned = work.latest[need.day, need.site], need.units, 0.0
    while day and wanted:
        carrier, gain = timetable[day, need.site], need.gain + day * need.gain_a_day
        room = work.room[day, carrier]
        for at in range(need.first, need.end):
            lot = data.usable[at]
            units = min(wanted, room, work.left[lot])
            if units and data.lot[lot].day <= day and gain + data.lot[lot].gain > 0:
                work.left[lot] -= units
                wanted, room, earned = wanted - units, room - units, earned + units * (gain + data.lot[lot].gain)
                if work.tally.logging:
                    _note(work, number, lot, day, units)
                if not (wanted and room):
                    break
        work.room[day, carrier] = room
        day = 0 if room else work.latest[day - 1, need.site]
    return earned


@kernel
def fill(data: Data, timetable: Any, work: Work) -> float:
    """What the timetable costs more than doing nothing."""
    work.tally.logged = 0
    cost = _set_out(data, timetable, work)
    if cost < math.inf:
        for number in range(len(data.need)):
            cost -= _meet(data, timetable, work, number)
    return cost
