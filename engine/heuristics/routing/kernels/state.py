"""The data that the location-routing kernels work on. docs/search.md walks through one step.

A van stops at hospitals and a truck at banks. Both are routes, so one set of moves serves both. Routes live in
slots, with the van slots first and then the truck slots. In a mixed fleet, the first slots are its own vans.

Limits are soft: a state may exceed them at a price, which lets the search cross from one tight plan to another.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from engine.jit.structs import Structs
from engine.models.siting import Flags, Numbers

Integers = NDArray[np.int64]
NONE = -1

# These are the kinds of excess. RULES counts what has no degree, such as a missing road or one bank too many.
VAN_LOAD, VAN_TIME, BANK_LOAD, TRUCK_LOAD, TRUCK_TIME, CENTRE_LOAD, RULES = range(7)
KINDS = 7


class Site:
    """What is given about one site."""

    demand: float  # The mean units a week.
    variance: float  # The weekly variance of the first product.
    stop_minutes: float  # The time that a van spends here.
    truck_stop_minutes: float  # The time that a truck spends here.
    fixed_cost: float  # The weekly cost of a bank here.
    unit_cost: float  # The cost of each unit that passes through a bank here.
    deviation_cost: float  # The cost of safety stock here, for each unit of standard deviation.
    holding_cost: float  # The cost of holding a unit for this depot's tours, under the reorder policy.
    site_stock_cost: float  # The cost of the hospital's own stock, if a van serves it.
    capacity: float  # The most demand that a bank here may serve.
    most_demand: float  # The capacity, or one truck's load if that is less and no more can come.
    weekly_supply: float  # The most that a centre sends.
    centre_column: int  # A centre's position in `Data.centres`, or NONE.
    pin: int  # The column of the centre that must supply this site, or NONE.
    is_hospital: bool
    may_run_vans: bool
    must_open: bool  # A lock makes the site hold stock.
    may_be_direct: bool  # With no van, it pays no fixed cost and is not counted as a bank.
    counted: bool  # A bank here counts towards `min_banks` and `max_banks`.
    needs_supply: bool  # If it holds stock, a centre must supply it.
    by_freight: bool  # That supply is by freight, not by truck.


class Link:
    """The terms on which one centre supplies one site, apart from the truck's tour."""

    fixed_cost: float  # The weekly cost of freight, or of a truck stop's emergency trips.
    unit_cost: float  # The cost of freight for each unit.
    full_load_cost: float  # The cost of one out-and-back trip.
    is_barred: bool  # A pin or a missing road rules this centre out.
    bars_full_loads: bool  # An out-and-back trip has no road, or outlasts the shift.


class Limits:
    """The limits, rates and switches that hold for the whole case."""

    no_road: float  # The length that stands for a missing road. It is over four times that of any real tour.
    per_unit: float  # The excess for each unit of overload, such that a typical hospital's demand counts as 1.
    per_minute: float  # The excess for each minute of overtime, such that a typical stop counts as 1.
    most_detour_saving: float  # What a detour may be assumed to save, when deciding which routes to skip.
    skip_odds: float  # The chance that an insertion passes over a better position.
    vans_per_bank: float
    max_vans: float
    max_trucks: float
    min_banks: float
    max_banks: float
    lot_limit: float  # The largest lot under the reorder policy.
    safety_factor: float  # A tour's safety stock for each unit of deviation, under the reorder policy.
    van_emergency_rate: float  # The cost of emergencies for each km from a bank to a hospital and back.
    full_load: float  # The units in a full load, or 0 if there are none.
    full_load_limit: float  # The demand above which a truck stop gets full loads.
    first_truck: int  # The first truck slot.
    fleet: int  # The number of vans in a mixed fleet, or 0.
    reorders: bool  # Tours follow the depots study's reorder policy.
    has_working_rules: bool  # Without this, nothing in `supply.py` runs.
    has_supply_limits: bool  # Some centre has a weekly supply.
    has_transfers: bool  # A centre that is short buys in units, instead of counting as an excess.


class Place:
    """What a plan does at one site."""

    open: bool  # The site holds stock.
    van: int  # The slot of the van that stops here, or NONE.
    truck: int  # The slot of the truck that stops here, or NONE.
    vans: int  # The number of vans based here.
    counted: int  # This is 1 if the site now counts as a bank.
    demand: float  # The demand that its stock covers.
    variance: float  # The pooled variance of the first product.
    cost: float  # Its fixed, handling and stock costs.
    overload: float  # Its excess over `capacity`.
    extra_vans: float  # Its excess over `vans_per_bank`.
    centre: int  # The centre that supplies it. This is kept only under the working rules, and is otherwise NONE.
    drawn: float  # The demand that has been counted against that centre.
    full_loads: int
    supply_cost: float  # What its `Link` to that centre costs.
    supply_rules_broken: float  # The pins and bars that its supply breaks.
    pins: int  # The number of pinned hospitals on its vans.
    pin_sum: int  # The sum of their pins.
    pin_squares: int  # The sum of the squares of their pins. With the two above, it shows whether all agree.
    sent: float  # The units that a centre sends.
    settled: float  # What the centre sent when the transfers were last solved.
    overdrawn: float  # The centre's excess over its weekly supply.
    transfer_price: float  # What one more unit at the centre would add to the cost of the transfers.


class Route:
    """One slot: its vehicle's rates and limits, and the tour that it now drives."""

    fixed_cost: float  # The cost of a trip before any driving.
    rate: float  # The cost of a km.
    capacity: float
    max_minutes: float
    borrowed: float  # This is 1 for a slot beyond a mixed fleet, whose use breaks a rule.
    base: int
    size: int  # The number of stops. An empty slot has none.
    km: float
    minutes: float
    load: float
    variance: float  # The variance of a van's demand, for the reorder policy.
    cost: float
    overload: float  # The excess over `capacity`.
    overtime: float  # The excess over `max_minutes`.
    gaps: float  # The number of missing roads that it drives, plus `borrowed`.


class Total:
    """The running sums over a whole state."""

    cost: float
    transfer_cost: float  # The part of `cost` that is transfers. It is an estimate until they are settled.
    excess: Annotated[Numbers, KINDS]  # The excess of each kind, apart from the counts of banks and vehicles.
    banks: int
    vans: int
    trucks: int
    full_loads: int
    van_stops: int
    truck_stops: int
    van_end: int  # No van slot from this one on is in use.
    truck_end: int  # No truck slot from this one on is in use.


class CentreNode:
    """One centre, while the cheapest transfers are being found."""

    spare: float  # The units that it has left, or a negative number if it is short.
    price: float  # The cost of the cheapest way to bring it a unit.
    source: int  # The column of the centre before it on that way, or NONE.


class Control:
    """One chain's counters, and the values that it adapts as it runs."""

    scale: float  # What serving one hospital costs. Temperatures and weights are multiples of it.
    weight: Annotated[Numbers, KINDS]  # The present price of each kind of excess.
    relocate_odds: float  # The chance that a step opens, closes or moves a bank.
    trial_temperature: float  # The loss at which a refused bank move still has a fair chance of a trial.
    trial_left: int  # The steps that remain of the present trial, or 0.
    trial_credit: int  # The steps that trials may yet use. Each step earns one.
    focus: int  # The site where a bank last opened. A trial works around it.
    other_focus: int  # The site where a bank last closed. A trial works around it too.
    origin: int  # The base from which waiting stops may be sorted by distance.
    next_van: int  # The van of a mixed fleet that this step tries first.
    random: int  # The state of the random number generator.
    step: int  # The number of this step, from 1.
    visit: int  # The number of the present walk through a site's neighbours.
    journal_size: int  # The entries in use in `Work.journal`.
    hospitals_waiting: int  # The entries in use in `Work.waiting_hospitals`.
    banks_waiting: int  # The entries in use in `Work.waiting_banks`.
    detached_size: int  # The entries in use in `Work.detached`.
    banks_fixed: bool  # There is no choice of the sites that run vans.
    trucks_only: bool  # No hospital can be served by van.


class Data(NamedTuple):
    """What never changes during a search."""

    limits: Limits
    site: Structs[Site]
    km: Numbers  # [from, to]. A missing road is `limits.no_road` long.
    km_to: Numbers  # The transpose, so that both legs of a detour are read along a row.
    minutes: Numbers  # When minutes are proportional to km this is `km` itself, and all times are counted in km.
    minutes_to: Numbers
    may_serve: Flags  # [hospital, bank]. The diagonal is a hospital that holds its own stock.
    near: Integers  # For each site, the sites by distance, with itself first.
    near_banks: Integers  # For each hospital, the nearest other sites that may serve it, padded with NONE.
    hospitals: Integers
    candidates: Integers  # The sites that may run vans.
    other_variance: Numbers  # [site, product], for each product after the first.
    centres: Integers
    link: Structs[Link]  # [site, centre column].
    near_centres: Integers  # For each site, the centres that may supply it, nearest first, padded with NONE.
    transfer_cost: Numbers  # [from column, to column]: the cost of sending one unit.


class State(NamedTuple):
    """A plan, with its costs and excesses kept up to date."""

    total: Structs[Total]  # An array of one, so that it can be assigned whole.
    place: Structs[Place]
    route: Structs[Route]
    stops: NDArray[Any]  # Each slot's row reads base, stop 1, ..., stop `size`, base.
    other_variance: Numbers  # [site, product]: a bank's pooled variance of each product after the first.


class Work(NamedTuple):
    """One chain's scratch space."""

    control: Control
    journal: Integers  # What this step has changed: site i as i, and route r as r plus the number of sites.
    journalled_at: Integers  # For each of those items, the last step that changed it.
    visited_at: Integers  # For each route, the last walk through the neighbours that met it.
    near_routes: Integers  # The routes on which the stop in hand is being priced.
    waiting_hospitals: Integers  # The hospitals that have no bank.
    waiting_banks: Integers  # The banks that have no truck or freight.
    detached: Integers  # The stops taken off a route that is being rebuilt.
    sort_keys: Numbers
    centre: Structs[CentreNode]
    transfers: Numbers  # [from column, to column]: the units sent.
