"""The records that the kernels work on.

A van stops at hospitals and a truck at banks; both are routes, so one set of moves serves both. Row r of
`State.stops` reads base, stop 1, ..., stop `size`, base. Van slots come first, then truck slots.
With a mixed fleet the first `limits.fleet` slots are its vans, and to use a later, `borrowed` one is an excess.

Limits are soft: a state may exceed them at a price, which lets the search cross from one tight plan to another.
"""

from typing import Any, NamedTuple

from engine.heuristics.records import struct_type

NONE = -1

# The kinds of excess. RULES counts what has no degree: missing roads, and too many or too few of something.
VAN_LOAD, VAN_TIME, BANK_LOAD, TRUCK_LOAD, TRUCK_TIME, CENTRE_LOAD, RULES = range(7)
KINDS = 7


SITE = struct_type(
    floats="demand variance stop_minutes fixed_cost unit_cost deviation_cost capacity holding_cost most_demand "
    "truck_stop_minutes site_stock_cost weekly_supply",
    integers="centre_column pin",
    flags="is_hospital may_run_vans must_open free_alone counted needs_truck by_freight",
)
LINK = struct_type(floats="fixed_cost unit_cost full_load_cost", flags="is_barred bars_full_loads")
LIMITS = struct_type(
    floats="no_road per_unit per_minute shortcut blink vans_per_bank max_vans max_trucks min_banks max_banks "
    "lot_limit safety_factor van_emergency_rate full_load full_load_limit",
    integers="first_truck fleet",
    flags="reorders has_working_rules has_supply_limits has_transfers",
)
PLACE = struct_type(
    floats="demand variance cost overload extra_vans supply_cost supply_rules_broken drawn sent settled overdrawn "
    "transfer_price",
    integers="van truck vans counted centre full_loads pins pin_sum pin_squares",
    flags="open",
)
ROUTE = struct_type(
    floats="km minutes load variance cost overload overtime gaps fixed_cost rate capacity max_minutes borrowed",
    integers="base size",
)
TOTAL = struct_type(
    floats="cost transfer_cost",
    excess=KINDS,
    integers="banks vans trucks full_loads van_stops truck_stops van_end truck_end",
)
CENTRE = struct_type(floats="spare price", integers="source")
WORK = struct_type(
    floats="scale boldness relocate_odds",
    weight=KINDS,
    integers="random step visit noted pooled unplaced held origin focus other_focus trial_left trial_credit next_van",
    flags="banks_fixed trucks_only",
)


class Data(NamedTuple):
    """What never changes during a search."""

    limits: Any
    site: Any
    km: Any
    """A missing road is `limits.no_road` long, which is more than four times any real tour."""
    km_to: Any
    """The transpose, so that both legs of a detour are read along a row."""
    minutes: Any
    """When minutes are proportional to km this is `km` itself, and all times are counted in km."""
    minutes_to: Any
    may_serve: Any
    near: Any
    """For each site, the sites by distance, itself first."""
    near_banks: Any
    """For each hospital, the nearest other sites that may serve it, padded with NONE."""
    hospitals: Any
    candidates: Any
    """The sites that may run vans."""
    other_variance: Any
    """[site, product]: the variance of each product after the first, whose variance is `site.variance`."""
    centres: Any
    link: Any
    """[site, centre column]: the terms on which a centre supplies a site."""
    near_centres: Any
    """For each site, the centres that may supply it, the nearest first, padded with NONE."""
    transfer_cost: Any
    """[from, to], by centre column: the cost of sending one unit."""


class State(NamedTuple):
    total: Any
    """An array of one record, so that it can be assigned whole."""
    place: Any
    route: Any
    stops: Any
    other_variance: Any
    """[site, product]: the pooled variance at each bank, of each product after the first."""


class Work(NamedTuple):
    """One chain's scratch space."""

    now: Any
    journal: Any
    """What this step changed: site i as i, and route r as r plus the number of sites."""
    noted_at: Any
    visited_at: Any
    """For each route, the last walk through the neighbours that met it."""
    listed: Any
    pool: Any
    """Hospitals waiting for a bank."""
    unplaced: Any
    """Banks waiting for a truck."""
    held: Any
    """Stops taken off a route that is being rebuilt."""
    key: Any
    centre: Any
    transfers: Any
    """[from, to], by centre column: the units sent, while the cheapest transfers are being found."""
