"""Every setting, and the value that it takes in each study when a case does not give it."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

from engine.case.fields import declare, fields_of

# Far above any real figure, and low enough for sums and squares to stay exact.
LARGEST = 1e12


def _cost(label: str, help: str, per: str, default: float) -> Any:
    return declare("number", help, f"money {per}", label=label, minimum=0, maximum=LARGEST, default=default)


def _limit(label: str, help: str, unit: str, default: float | None = None) -> Any:
    return declare("number", help, unit, label=label, minimum=0, maximum=LARGEST, is_limit=True, default=default)


def _count(label: str, help: str, unit: str) -> Any:
    return declare("integer", help, unit, label=label, minimum=0, maximum=1_000_000, is_limit=True)


def _factor(label: str, help: str, default: float = 1) -> Any:
    return declare("number", help, "times", label=label, minimum=0, maximum=1_000_000, default=default)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The settings in force for one study. Declared defaults are those of the Istanbul sample."""

    currency: str = declare("text", "Shown beside every cost. It converts nothing.", default="")

    fixed_cost: float = _cost("Fixed cost of a bank", "Staff, space and equipment.", "a week", 300)
    handling_cost: float = _cost("Handling cost", "For each unit that passes through a bank.", "a unit", 0.4)
    holding_cost: float = _cost("Holding cost", "Keeping one unit in stock.", "a unit a week", 3)
    truck_cost: float = _cost("Cost of a truck", "For each weekly truck tour.", "a week", 325)
    van_cost: float = _cost("Cost of a van", "For each van tour, however often it runs.", "a week", 150)
    truck_cost_per_km: float = _cost("Truck cost per km", "Driving from the centre to the banks.", "a km", 5)
    van_cost_per_km: float = _cost("Van cost per km", "Driving from a bank to its hospitals.", "a km", 3)

    service_level: float = declare(
        "number", "The chance that stock lasts until the next delivery.", minimum=0.5, below=1, default=0.97
    )
    lead_time_weeks: float = declare(
        "number", "The whole time that stock must cover between deliveries.", "weeks",
        label="Lead time", minimum=0, maximum=520, default=1,
    )  # fmt: skip
    runs_per_week: float = declare(
        "number", "How often each van drives its tour.", "runs a week",
        label="Van runs", minimum=0.01, maximum=1000, default=7,
    )  # fmt: skip
    cycle_stock: bool = declare(
        "yesno", "Charge holding on half a week's demand too.", label="Count working stock", default=True
    )
    allow_direct: bool = declare(
        "yesno", "A hospital may keep its own stock and be a truck stop, with no fixed cost.",
        label="Hospitals may stay direct", default=True,
    )  # fmt: skip
    centre_is_bank: bool = declare(
        "yesno", "The centre may run vans itself, with no fixed cost and no truck.",
        label="The centre may run vans", default=True,
    )  # fmt: skip

    capacity: float | None = _limit("Bank capacity", "The most demand that one bank serves.", "units a week")
    truck_capacity: float | None = _limit("Truck capacity", "The most that a truck carries.", "units", 6000)
    van_capacity: float | None = _limit("Van capacity", "The most that a van carries on a run.", "units", 300)
    max_route_minutes: float | None = _limit(
        "Longest van tour", "Driving, the way back and the stops together.", "minutes", 240
    )
    max_reach_minutes: float | None = _limit(
        "Longest emergency drive", "Straight from a bank to any of its hospitals.", "minutes", 30
    )
    max_reach_km: float | None = _limit(
        "Longest emergency distance", "Straight from a bank to any of its hospitals.", "km"
    )
    vans_per_bank: int | None = _count("Most vans at a bank", "Each van drives one tour.", "vans")
    max_trucks: int | None = _count("Most trucks", "Each truck drives one tour a week.", "trucks")
    min_banks: int | None = _count("Fewest banks", "The centre and direct hospitals do not count.", "banks")
    max_banks: int | None = _count("Most banks", "The centre and direct hospitals do not count.", "banks")

    profile: str | None = declare(
        "choice", "A group of defaults for the network's costs, limits and working rules. The case's own values win.",
        choices=("city", "region"),
    )  # fmt: skip
    max_truck_minutes: float | None = _limit(
        "Longest truck tour", "Driving, the way back and the stops together.", "minutes"
    )
    truck_stop_minutes: float = declare(
        "number", "Parking and unloading at each stop of a truck.", "minutes",
        label="Time at a truck stop", minimum=0, maximum=100_000, default=0,
    )  # fmt: skip
    freight_cost: float | None = declare(
        "number", "Air, rail or courier to each site that no truck can reach. With no value there is no freight.",
        "money a week", minimum=0, maximum=LARGEST, is_limit=True,
    )  # fmt: skip
    freight_cost_per_unit_km: float = _cost(
        "Freight cost per km", "By the straight line, to remote sites and between centres.", "a unit a km", 0
    )
    split_loads: bool = declare(
        "yesno", "A site that needs more than one truck holds also gets full out-and-back trips.",
        label="Send full loads", default=False,
    )  # fmt: skip
    site_stock: bool = declare(
        "yesno", "A hospital that a van serves keeps enough of its own to last between vans.",
        label="Keep stock at every hospital", default=False,
    )  # fmt: skip
    emergency_cost_per_km: float = _cost(
        "Emergency cost per km", "Driving there and back when a place runs out.", "a km", 0
    )
    centre_transfers: bool = declare(
        "yesno", "A centre with units to spare may send them to one that is short.",
        label="Centres may help each other", default=False,
    )  # fmt: skip

    policy: str = declare(
        "choice", "min_stock: each tour runs once a week. reorder: each tour has its own lot size and safety stock.",
        label="Stock policy", choices=("min_stock", "reorder"), default="reorder",
    )  # fmt: skip
    dispatch_cost: float = _cost("Dispatch cost", "Sending a van out, before any driving.", "a trip", 25)
    order_cost: float = _cost("Order cost", "Placing one order, under the reorder policy.", "an order", 20)
    inbound_cost_per_unit_km: float = _cost(
        "Inbound cost", "Supplying a depot from the nearest centre.", "a unit a km", 0
    )
    min_stock: float = declare(
        "number", "What each open depot must hold, under the min_stock policy.", "units",
        label="Minimum stock", minimum=0, maximum=LARGEST, default=0,
    )  # fmt: skip
    route_capacity: float | None = _limit(
        "Route capacity", "The most demand on one tour, under the reorder policy.", "units a week"
    )
    max_vans: int | None = _count("Most vans", "At all depots together. Each van drives one tour.", "vans")

    setup_cost: float = _cost("Set-up cost", "Opening a distribution centre.", "once", 96_000)
    annual_cost: float = _cost("Running cost", "Keeping a distribution centre open.", "a year", 60_000)
    van_annual_cost: float = _cost("Yearly cost of a van", "Owning and staffing it, before driving.", "a year", 6000)
    budget: float | None = _limit("Set-up budget", "For all new distribution centres together.", "money in all")
    years: int = declare(
        "integer", "The costs of this many years are added up.", "years",
        label="Horizon", minimum=1, maximum=100, default=10,
    )  # fmt: skip
    interest_rate: float = declare(
        "number", "Discounts later years: 0.08 is 8% a year.", minimum=0, maximum=1, default=0.08
    )
    urgent_share: float = declare(
        "number", "Emergency trips for each unit of demand: 0.02 is one trip in 50 units.",
        minimum=0, maximum=1, default=0.02,
    )  # fmt: skip
    deliveries_per_week: float = declare(
        "number", "How often the vans leave each distribution centre.", "runs a week",
        label="Deliveries", minimum=0.01, maximum=1000, default=3,
    )  # fmt: skip

    days: int = declare("integer", "How many days the plan covers.", "days", minimum=1, maximum=366, default=7)
    trucks: int | None = _count("Trucks", "Each makes one trip a day.", "trucks a day")
    max_stops: int = declare(
        "integer", "The sites that one truck may serve in a row.", "stops",
        label="Most stops of a truck", minimum=1, maximum=100, default=1,
    )  # fmt: skip
    trip_cost_per_minute: float = _cost("Trip cost", "For a truck or a pick-up, one way.", "a minute", 1)
    urgent_penalty: float = _factor("Urgent shortage", "An urgent unit short costs this much more.", 100)
    holding_factor: float = _factor("Holding costs", "Scales every product's holding costs.")
    shortage_factor: float = _factor("Shortage costs", "Scales every product's shortage cost.")
    pickups: bool = declare(
        "yesno", "Hospitals may fetch units from a host nearby.", label="Allow pick-ups", default=True
    )
    max_pickup_minutes: float | None = _limit("Longest pick-up", "One way.", "minutes")

    urgent_deadline_minutes: float = declare(
        "number", "For an urgent order with no deadline of its own, from the start of the shift.", "minutes",
        label="Urgent deadline", minimum=0, maximum=LARGEST, default=60,
    )  # fmt: skip
    urgent_bonus: float = declare(
        "number", "Added to the priority of an urgent unit.", minimum=0, maximum=LARGEST, default=10
    )
    transfer_discount: float = declare(
        "number", "The share of its value that a unit loses over the longest leg from a host.",
        minimum=0, maximum=1, default=0.1,
    )  # fmt: skip
    collect_discount: float = declare(
        "number", "The share of its value that a unit loses over the longest leg from the centre.",
        minimum=0, maximum=1, default=0.2,
    )  # fmt: skip
    minutes_per_unit: float = declare(
        "number", "Unloading or irradiating one unit.", "minutes",
        label="Time for a unit", minimum=0, maximum=100_000, default=0.1,
    )  # fmt: skip
    reload_minutes: float | None = declare(
        "number", "A van's time at the centre between two trips. With no value, each van makes one trip.", "minutes",
        label="Time to reload", minimum=0, maximum=100_000, is_limit=True,
    )  # fmt: skip
    min_share: float | None = declare(
        "number", "Each hospital gets this share of its routine units, if it can, before any gets more: 0.5 is half.",
        label="Fair share", minimum=0, maximum=1, is_limit=True,
    )  # fmt: skip
    shifts: int | None = declare("integer", "In the day. The orders' last shift counts anyway.", minimum=1, maximum=24)
    shift_start: str = declare("text", "When the first shift starts, for clock times.", default="08:00")
    shift_date: str = declare(
        "text", "Such as 2025-03-31. It picks one day's orders, and tells which stock has expired. Blank takes the "
        "orders' day, or else today.", default="",
    )  # fmt: skip
    shift_minutes: float = declare(
        "number", "From the start of one shift to the next, for clock times and receiving hours.", "minutes",
        label="Time between shifts", minimum=1, maximum=1440, default=240,
    )  # fmt: skip
    after_swap: str = declare(
        "choice", "For the decomposition method: where a good swap leads back to.",
        label="After a good swap", choices=("insertion", "swaps"), default="insertion",
    )  # fmt: skip

    speed_kmh: float = declare(
        "number", "Turns km into minutes when there is no times table.", "km/h",
        label="Average speed", minimum=0.01, maximum=10_000, default=30,
    )  # fmt: skip
    road_speed_kmh: float | None = declare(
        "number", "The speed after the first town_km of each leg. With no value, the average speed holds throughout.",
        "km/h", label="Speed on the open road", minimum=0.01, maximum=10_000, is_limit=True,
    )  # fmt: skip
    town_km: float = declare(
        "number", "The first part of each leg, which goes at the average speed when there is a road speed.", "km",
        label="Town driving on each leg", minimum=0, maximum=LARGEST, default=10,
    )  # fmt: skip
    road_factor: float = declare(
        "number", "Road km for each straight-line km, when there is no distances table.",
        above=0, maximum=1000, default=1.3,
    )  # fmt: skip
    stop_minutes: float = declare(
        "number", "Parking and handing over at each stop.", "minutes",
        label="Time at a stop", minimum=0, maximum=100_000, default=10,
    )  # fmt: skip

    total_demand: float | None = declare(
        "number", "The region's use. Hospitals with no demand of their own share the rest by size, or else equally.",
        "units a week", minimum=0, maximum=LARGEST,
    )  # fmt: skip
    demand_cv: float = declare(
        "number", "A missing weekly deviation is this share of the mean, and at least the mean's square root.",
        label="Assumed variation of demand", minimum=0, maximum=10, default=0.25,
    )  # fmt: skip

    base: str = declare(
        "text", "For levels, week and dispatch: the centre or bank to plan for, with the sites that it supplies.",
        default="",
    )  # fmt: skip
    trial_week: bool = declare("yesno", "The week study plans orders that are drawn from demand.", default=False)
    trial_shift: bool = declare("yesno", "The dispatch study plans orders that are drawn from demand.", default=False)
    trial_seed: int = declare("integer", "Another number draws another trial.", minimum=0, maximum=10**9, default=0)

    substitution: str = declare(
        "choice", "compatible lets a suitable blood group stand in for the one asked for.",
        label="Other blood groups", choices=("none", "compatible"), default="none",
    )  # fmt: skip
    substitution_discount: float = declare(
        "number", "The share of a unit's worth that is lost for each step down the list of suitable groups.",
        label="Reluctance to substitute", minimum=0, maximum=1, default=0.05,
    )  # fmt: skip
    group_shares: str = declare(
        "text", "Splits demand that has no blood group: istanbul, england, us, india, or eight shares in the order "
        "O+ O- A+ A- B+ B- AB+ AB-.", label="Blood group shares", default="",
    )  # fmt: skip

    target: str = declare(
        "choice", "fill_rate: the cheapest levels that meet the target. cost: the cheapest levels, shortage included.",
        label="Aim", choices=("fill_rate", "cost"), default="fill_rate",
    )  # fmt: skip
    target_fill_rate: float = declare(
        "number", "The share of each product's demand to meet from the shelf.",
        label="Target fill rate", minimum=0.5, below=1, default=0.99,
    )  # fmt: skip
    order_days: str = declare(
        "text", "When a place orders, such as Mon Wed Fri. Blank is every day.", label="Ordering days", default=""
    )
    order_lead_days: int = declare(
        "integer", "From an order to its arrival. With 0 it arrives at once.", "days",
        label="Order lead time", minimum=0, maximum=60, default=1,
    )  # fmt: skip
    max_order: float | None = _limit("Largest order", "Of one product, by one hospital on one day.", "units")
    issue_order: str = declare(
        "choice", "Which units a place uses first.",
        label="Units used first", choices=("oldest_first", "newest_first"), default="oldest_first",
    )  # fmt: skip
    unit_cost: float = _cost("Cost of a unit", "For a product that has none of its own.", "a unit", 100)
    shortage_cost: float = _cost("Shortage cost", "For a product that has none of its own.", "a unit", 0)
    disposal_cost: float = _cost("Disposal cost", "For a product that has none of its own.", "a unit", 0)
    site_holding_cost: float | None = declare(
        "number", "For a product that has none of its own. Blank is a seventh of holding_cost.", "money a unit a night",
        label="Overnight holding cost", minimum=0, maximum=LARGEST,
    )  # fmt: skip

    life_on_arrival_days: int = declare(
        "integer", "The days on which a unit can still be used, counting the day that it arrives.", "days",
        label="Shelf life on arrival", minimum=1, maximum=1_000_000, default=35,
    )  # fmt: skip
    rotate_days: int = declare(
        "integer", "A van takes units with at most this many days left back to the bank. With 0 it takes none.", "days",
        label="Rotate ageing units", minimum=0, maximum=1000, default=0,
    )  # fmt: skip
    simulated_years: int = declare(
        "integer", "More years give narrower margins of error.", "years",
        label="Years to simulate", minimum=1, maximum=100_000, default=200,
    )  # fmt: skip
    demand_model: str = declare(
        "choice", "How a day's use is drawn. auto: a hospital's own history if it has one, else whole counts.",
        label="Daily demand", choices=("auto", "counts", "history", "normal", "gamma"), default="auto",
    )  # fmt: skip

    @property
    def z(self) -> float:
        """The normal quantile of the service level."""
        return NormalDist().inv_cdf(self.service_level)


SETTINGS = fields_of(Settings)

STUDY_SETTINGS: dict[str, tuple[str, ...]] = {
    "network": (
        "currency", "fixed_cost", "handling_cost", "holding_cost", "truck_cost", "van_cost",
        "truck_cost_per_km", "van_cost_per_km", "service_level", "lead_time_weeks", "runs_per_week",
        "cycle_stock", "allow_direct", "centre_is_bank", "capacity", "truck_capacity", "van_capacity",
        "max_route_minutes", "max_reach_minutes", "max_reach_km", "vans_per_bank", "max_trucks",
        "min_banks", "max_banks", "speed_kmh", "road_factor", "stop_minutes", "road_speed_kmh", "town_km",
        "profile", "max_truck_minutes", "truck_stop_minutes", "freight_cost", "freight_cost_per_unit_km",
        "split_loads", "site_stock", "emergency_cost_per_km", "centre_transfers", "group_shares",
    ),
    "depots": (
        "currency", "policy", "fixed_cost", "handling_cost", "holding_cost", "dispatch_cost", "order_cost",
        "van_cost_per_km", "inbound_cost_per_unit_km", "min_stock", "service_level", "lead_time_weeks",
        "capacity", "van_capacity", "route_capacity", "max_vans", "speed_kmh", "road_factor",
    ),
    "coverage": (
        "currency", "setup_cost", "annual_cost", "van_annual_cost", "van_cost_per_km", "years", "interest_rate",
        "urgent_share", "deliveries_per_week", "max_reach_km", "max_reach_minutes", "max_route_minutes", "budget",
        "speed_kmh", "road_factor", "stop_minutes", "road_speed_kmh", "town_km", "group_shares",
    ),
    "levels": (
        "currency", "target", "target_fill_rate", "order_days", "order_lead_days", "max_order", "issue_order",
        "life_on_arrival_days", "group_shares", "substitution", "substitution_discount", "unit_cost", "holding_cost",
        "site_holding_cost", "shortage_cost", "disposal_cost", "demand_model",
    ),
    "week": (
        "substitution", "substitution_discount",
        "currency", "days", "trucks", "truck_capacity", "trip_cost_per_minute", "urgent_penalty", "holding_factor",
        "shortage_factor", "pickups", "max_pickup_minutes", "speed_kmh", "road_factor", "road_speed_kmh", "town_km",
        "max_stops", "max_truck_minutes", "truck_stop_minutes",
    ),
    "dispatch": (
        "substitution", "substitution_discount",
        "pickups", "max_pickup_minutes", "urgent_deadline_minutes", "urgent_bonus", "transfer_discount",
        "collect_discount", "stop_minutes", "minutes_per_unit", "speed_kmh", "road_factor", "shifts", "shift_start",
        "shift_date", "shift_minutes", "after_swap", "road_speed_kmh", "town_km", "reload_minutes", "min_share",
    ),
}  # fmt: skip

# The simulation reads these and the network study does not, so changing one leaves a network plan up to date.
RISK_SETTINGS = ("life_on_arrival_days", "simulated_years", "demand_model", "rotate_days", "substitution")

# Where a study's own sample differs from the Istanbul sample.
STUDY_DEFAULTS: dict[str, dict[str, Any]] = {
    "depots": {
        "fixed_cost": 600, "handling_cost": 0, "holding_cost": 0.5, "van_cost_per_km": 1, "service_level": 0.975,
        "lead_time_weeks": 0.02739726, "van_capacity": 150, "route_capacity": 3000,
    },
    "coverage": {
        "van_cost_per_km": 0.6, "speed_kmh": 70, "max_reach_km": 75, "max_reach_minutes": None,
        "max_route_minutes": None,
    },
    "week": {"trucks": 3, "truck_capacity": 300, "max_pickup_minutes": 180, "speed_kmh": 80},
    "dispatch": {"pickups": False, "max_pickup_minutes": 20, "stop_minutes": 5, "speed_kmh": 35},
}  # fmt: skip

# Each of these is off at its declared default, and a rule that is off is no assumption to review.
WORKING_RULES = (
    "max_truck_minutes", "truck_stop_minutes", "freight_cost", "freight_cost_per_unit_km", "split_loads",
    "site_stock", "emergency_cost_per_km", "centre_transfers", "road_speed_kmh", "reload_minutes", "min_share",
)  # fmt: skip

_IN_EVERY_PROFILE = {
    **{name: value for name in STUDY_SETTINGS["network"] if (value := SETTINGS[name].default)},
    "truck_capacity": 3000, "truck_stop_minutes": 15, "freight_cost": 150, "freight_cost_per_unit_km": 0.005,
    "split_loads": True, "site_stock": True, "emergency_cost_per_km": 3, "centre_transfers": True,
}  # fmt: skip
# The defaults of the network study under each value of the setting `profile`.
PROFILES: dict[str, dict[str, Any]] = {
    "city": _IN_EVERY_PROFILE
    | {"road_speed_kmh": 50, "max_reach_minutes": 30, "max_route_minutes": 240, "max_truck_minutes": 480},
    "region": _IN_EVERY_PROFILE
    | {"road_speed_kmh": 80, "max_reach_minutes": 60, "max_route_minutes": 480, "max_truck_minutes": 600},
}
# A case with no settings table is a city if nine in ten of its hospitals lie this close to a centre.
CITY_KM = 60

# Their defaults change no rule or cost, so they are no assumption to review.
NEUTRAL = (
    "holding_factor", "shortage_factor", "shift_minutes", "after_swap", "substitution", "substitution_discount",
    "max_stops",
)  # fmt: skip


def defaults_for(study: str, *, with_limits: bool, profile: str | None = None) -> dict[str, Any]:
    """Return the value of each absent setting.

    The sample's limits apply only to a case with no settings table, and a profile only to the network study.
    """
    values = {name: field.default for name, field in SETTINGS.items()} | STUDY_DEFAULTS.get(study, {})
    values = {name: value if with_limits or not SETTINGS[name].is_limit else None for name, value in values.items()}
    return values | PROFILES[profile] | {"profile": profile} if profile and study == "network" else values


def used_by(study: str, settings: Settings) -> Mapping[str, Any]:
    """Return the values of the settings that bear on a study."""
    return {name: getattr(settings, name) for name in STUDY_SETTINGS[study]}
