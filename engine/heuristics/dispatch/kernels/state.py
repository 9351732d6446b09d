"""The data that the dispatch kernels work on. Times are in minutes.

A search chooses a `Schedule`. The fill then loads its vans from the fixed `Data`, and leaves the outcome in `Work`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.jit.structs import Structs

NONE = -1
# This stands for the irradiating visit of units that were irradiated before the plan was made again.
ALREADY = -2


class Order:
    """One hospital's order for one product."""

    deadline: float  # The time by which the units must be in the hospital's hands.
    ready: float  # No trip that carries its units leaves before this time.
    van: int  # The van to which it is pinned, or NONE.
    site: int  # The hospital that ordered.
    units: int  # The units that are still open in this shift.
    urgent: bool  # It is filled before any routine order, and may draw on the reserve.
    irradiated: bool  # A van must stop at an irradiating site before it delivers these units.


class Way:
    """One way for an order to travel: by van, by transfer from a host hospital, or by collection."""

    value: float  # What each unit sent this way adds to the objective.
    delay: float  # The time from the van's arrival until the units are in hand.
    transit: float  # The most time from the trip's leaving to the start of the stop, which keeps the cold chain.
    order: int  # The order's position in `Data.order`.
    product: int  # The row in `Data.stock` of the product that is sent, which may be a substitute.
    site: int  # The site where a van unloads the units, or the hospital that collects them.
    first_own: int  # A transfer waits for the host's own orders, whose ways are `Data.own[first_own:end_own]`.
    end_own: int  # It equals `first_own` if there is nothing to wait for.
    collected: bool  # The hospital collects the units from the centre.


class Site:
    """What is given about one site."""

    stop_minutes: float  # The time that any stop here takes.
    minutes_per_unit: float  # The further time for each unit that is unloaded or irradiated here.
    opens: float  # A stop that unloads routine units waits until this time.
    closes: float  # Such a stop starts no later than this.
    fair_units: int  # The routine units that its fair share still lacks.
    worth: float  # A rough value of stopping here, which guides the moves but never scores a schedule.
    irradiates: bool  # Units can be irradiated here.
    may_collect: bool  # The hospital could collect one of its orders in time.


class Van:
    """One van's hours and size. In mid-shift, its route begins where its fixed past ends."""

    origin: int  # The centre, or the last fixed stop of a running trip.
    leaves: float  # The earliest time at which it leaves there.
    left_at: float  # The time at which a running trip left the centre.
    most_stops: int  # The most stops that it may be given, which is 0 if it is lost or has had its only trip.
    return_by: float  # The time by which it must be back.
    capacity: int  # The most units that it carries.


class Visit:
    """One stop of one van, with the units loaded so far.

    A plain shift keeps `arrives` and `slack` up to date. Any other keeps the limits from `handling` on instead.
    """

    arrives: float  # The time at which the van arrives.
    slack: float  # How much later it could arrive without missing a deadline here, or the end of its hours.
    site: int  # The site of the stop.
    next: int  # The next visit to the same site, by any van, or NONE.
    irradiator: int  # The van's latest earlier visit to an irradiating site on this trip, or NONE.
    handling: float  # The time spent on the units that are unloaded or irradiated here.
    opens: float  # The earliest start that its units allow.
    latest: float  # The latest start that they allow.
    transit: float  # The most time that they allow from the trip's leaving to the start.
    van: int  # The van that makes it.
    trip: int  # Its trip's position in `Work.trip`.
    is_full: bool  # There is no time to unload one more unit here.


class Trip:
    """One van's drive from the centre and back, with the units loaded so far."""

    ready: float  # The time at which all its units are ready.
    space: int  # The units that it can still take.
    is_running: bool  # It has left already, so it draws only on what is aboard.


class Tally:
    """The totals of the latest fill, and the state of the chain's random numbers."""

    urgent: float  # The urgent units that are on time.
    fair: float  # The routine units that count towards fair shares.
    value: float  # The objective, which is the value of all the units sent.
    driving: float  # The minutes that all the vans drive.
    units: float  # All the units sent.
    random: int  # The state of the generator in rng.py.
    logged: int  # The number of rows of `Work.log` in use.
    logging: bool  # The fill writes each load to `Work.log`.


class Data(NamedTuple):
    """The shift, which no kernel changes."""

    centre: int  # The site where every van starts and ends.
    most_visits: int  # The most times that one trip may stop at one site.
    is_plain: bool  # No rule of a real shift is set, so no van ever waits and a quicker fill serves.
    has_shortcuts: bool  # Times come from a table, so the way by another site may be the quicker one.
    reload_minutes: float  # The time between two trips of a van, which is infinite if each makes only one.
    fair_worth: float  # What a unit of a fair share adds to a step's score. It is 0 without fair shares.
    minutes: NDArray[np.float64]  # The driving time from each site to each other.
    site: Structs[Site]
    van: Structs[Van]
    order: Structs[Order]
    way: Structs[Way]  # The fill tries the ways in this order, which puts urgent orders first.
    own: NDArray[np.int64]  # Positions in `way`, in the runs that `Way.first_own` and `Way.end_own` mark.
    stock: NDArray[np.int64]  # Each product's row holds its units at the centre, and what routine orders may take.
    aboard: NDArray[np.int64]  # By van and product, the spare units of a running trip: untreated, then irradiated.
    worth_a_stop: NDArray[np.int64]  # The sites that a move may add to a route.


class Schedule(NamedTuple):
    """The routes and the collecting hospitals, which are all that a search decides."""

    stops: NDArray[np.int64]  # Each van's row holds its new stops, with room to spare. A reload is the centre.
    size: NDArray[np.int64]  # The number of stops of each van.
    collects: NDArray[np.bool_]  # Whether each site collects its orders instead of having them delivered.


class Work(NamedTuple):
    """One thread's scratch space, which each fill overwrites."""

    tally: Tally
    visit: Structs[Visit]  # Stop k of van v is at v * stops.shape[1] + k. The van's return follows its last stop.
    first_visit: NDArray[np.int64]  # The start of each site's list of visits, or NONE. `Visit.next` continues it.
    trip: Structs[Trip]  # Each trip has the position of its first visit.
    fair: NDArray[np.int64]  # What is left of each `Site.fair_units`.
    aboard: NDArray[np.int64]  # What is left of `Data.aboard`.
    wanted: NDArray[np.int64]  # The units that each order still lacks.
    stock: NDArray[np.int64]  # What is left of `Data.stock`.
    log: NDArray[np.int64]  # Each load's row holds its way, units, visit and irradiating visit.
