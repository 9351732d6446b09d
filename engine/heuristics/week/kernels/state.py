"""The data that the week's kernels work on.

A timetable is an array by day and site. It holds the site's carrier, which is the site whose truck brings its units:
the site itself for a truck of its own, a host for a pick-up, or NONE. Row 0 is unused, so that days count from 1.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.jit.structs import Structs

Timetable = NDArray[np.int64]
Stops = NDArray[np.int64]
NONE = -1


class Choice:
    """One product for one need. A unit of a lot, sent on a day, saves `gain + lot.gain + day * gain_a_day`."""

    gain: float  # The shortage cost of a unit, less its substitution cost and its holding at the site from day 0.
    gain_a_day: float  # What is saved for each day that the unit waits at the centre instead of at the site.
    site: int  # The site's column in the timetable.
    day: int  # The day on which the units are used.
    need: int  # The position in `Data.wanted`.
    rank: int  # The product's place among those that suit the need, from 0.
    first: int  # The lots that could meet the need are `Data.usable[first:end]`.
    end: int


class Wanted:
    """What one need may still take."""

    units: int  # The units that neither the site's opening stock nor a load covers.
    substitutes: int  # The most of them that may be of a rank above 0.


class Lot:
    """Interchangeable units of one product that reach the centre on one day."""

    gain: float  # What a unit would cost in holding and disposal if it stayed at the centre from day 0.
    day: int  # The day of arrival, which is the first on which the units can be sent.
    units: int  # The number of units that arrive.


class Tally:
    """The state of the chain's random numbers, its log and its doubts."""

    random: int  # The state of the generator in rng.py.
    logged: int  # The number of rows of `Work.log` in use.
    logging: bool  # The fill writes each load to `Work.log`.
    trusted: float  # The share of the recent moves with a good estimate that were taken.
    doubted: float  # The same share for the moves that were priced in spite of a bad estimate.


class Data(NamedTuple):
    """The week, which no kernel changes."""

    capacity: int  # The most units that one truck carries.
    trucks: NDArray[np.float64]  # The most stops that the trucks may make on each day.
    trip_cost: NDArray[np.float64]  # By site and carrier. A truck with several stops is priced by its tour.
    allowed: NDArray[np.bool_]  # Whether a trip is possible, by day, site and carrier.
    forced: NDArray[np.bool_]  # Whether the planner has fixed the trip, by day and site.
    neighbours: NDArray[np.intp]  # Each site's row holds all the sites, nearest first.
    worth: NDArray[np.float64]  # The saving with no limit on room or supply, by site, day of the trip and day of use.
    wanted: Structs[Wanted]  # What each need may take before anything is loaded.
    choice: Structs[Choice]  # The fill tries the choices in this order, which is by falling saving.
    lot: Structs[Lot]
    usable: NDArray[np.int64]  # Positions in `lot`. Each need's run is in the order in which to take them.


class Driving(NamedTuple):
    """What limits and prices a truck with several stops."""

    minutes: NDArray[np.float64]  # The driving from row to column. The centre comes after the sites.
    trucks: NDArray[np.int64]  # The most trucks that may go out on each day.
    max_minutes: float  # The longest tour, with its stops and the way back.
    stop_minutes: float
    cost_a_minute: float


class Schedule(NamedTuple):
    """A timetable, with the tours that make its stops."""

    timetable: Timetable
    tours: NDArray[np.int64]  # The sites by day, truck and position. Each tour is filled up with at least one NONE.
    truck: Timetable  # The truck that carries a site's units, by day and site.


class Work(NamedTuple):
    """One thread's scratch space, which each fill overwrites."""

    tally: Tally
    latest: NDArray[np.int64]  # The last day so far on which a site is served, or 0, by day and site.
    room: NDArray[np.int64]  # The units that a truck can still take, by day and truck.
    wanted: Structs[Wanted]  # What each need may still take.
    left: NDArray[np.int64]  # The units that remain of each lot.
    log: NDArray[np.int64]  # Each load's row holds its choice, lot, day and units.
