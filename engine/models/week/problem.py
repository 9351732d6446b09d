"""The week's problem: orders, supply and the trips that could be made."""

import datetime
import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.case.blood import general_product
from engine.case.case import Case, Matrix
from engine.case.diagnostics import CaseError, Diagnostic, error
from engine.case.settings import Settings
from engine.case.substitution import Substitution
from engine.case.tables import Order, Product, Supply, TripLock, TrucksOut, table_of
from engine.case.travel import Travel, travel_for
from engine.models.operations import check_order_sites, missing_tables, one_centre
from engine.models.siting import limit, named, tolerant
from engine.models.week.plan import Batch, Need, Plan, Tour, Trip
from engine.models.week.roads import Roads

DATED_TABLES = (Supply, Order, TripLock, TrucksOut)
# A model with more tours than this, over all days, is too slow to be of use.
MOST_TOURS = 6000


@dataclass(frozen=True, eq=False)
class WeekProblem:
    """This holds the needs, supply and rules of a week case. Days count from 1."""

    case: Case
    settings: Settings
    travel: Travel
    centre: int
    products: Mapping[tuple[str, str | None], Product]
    """The products table's rows by id and site. A product's general row has no site."""
    needs: Mapping[Need, int]
    arrivals: Mapping[tuple[int, Batch], int]
    """By day: supply at the centre, and opening stock at the sites."""
    locks: Mapping[Trip, bool]
    trucks_out: Mapping[int, float]
    substitution: Substitution
    exact_units: Mapping[Need, int]
    """The units of each need whose orders are marked `exact_group`."""
    first_date: datetime.date | None = None

    @property
    def days(self) -> range:
        return range(1, self.settings.days + 1)

    @property
    def capacity(self) -> float:
        """Whole units on one truck."""
        return math.inf if self.settings.truck_capacity is None else math.floor(tolerant(self.settings.truck_capacity))

    @property
    def has_tours(self) -> bool:
        """Whether a truck may stop at several sites."""
        return self.settings.max_stops > 1

    @cached_property
    def roads(self) -> Roads:
        """The driving times and the limits of a tour. A truck's minutes are limited only if it may stop twice."""
        settings = self.settings
        most = tolerant(limit(settings.max_truck_minutes)) if self.has_tours else math.inf
        return Roads(self.travel.minutes, self.centre, int(settings.max_stops), most, settings.truck_stop_minutes)

    @property
    def may_have_shortcuts(self) -> bool:
        """Whether a tour might be quicker for passing through a site, which straight lines rule out."""
        is_slower_out_of_town = limit(self.settings.road_speed_kmh) < self.settings.speed_kmh
        return self.case.times is not None or self.case.distances is not None or is_slower_out_of_town

    def id(self, site: int) -> str:
        """Return the id of the site at this position."""
        return self.case.sites[site].id

    def name(self, site: int) -> str:
        """Return the site's name as messages give it."""
        return named(self.case.sites[site])

    def date(self, day: int) -> str | None:
        """Return a day's ISO date, or None if the case numbers its days."""
        return (self.first_date + datetime.timedelta(day - 1)).isoformat() if self.first_date else None

    def day_name(self, day: int) -> str:
        """Return a day as messages give it, which is by its date if it has one."""
        return self.date(day) or f"day {day}"

    def trucks(self, day: int) -> float:
        """Return how many trucks are in service on a day."""
        out = self.trucks_out.get(day, 0)
        return limit(self.settings.trucks) - out if out < limit(self.settings.trucks) else 0

    def shelf_life(self, product: str) -> int:
        """Return a product's shelf life in days."""
        return self.products[product, None].shelf_life_days or 0

    def age(self, product: str, expiry: int, day: int) -> int:
        """Return how many days old a unit with this expiry is on a day."""
        return self.shelf_life(product) - (expiry - day)

    def holding_cost(self, site: int, product: str) -> float:
        """Return the cost of keeping one unit at a site overnight."""
        column = "centre_holding_cost" if site == self.centre else "site_holding_cost"
        return self._rate(site, product, column) * self.settings.holding_factor

    def disposal_cost(self, site: int, product: str) -> float:
        """Return the cost of one unit expiring at a site."""
        return self._rate(site, product, "disposal_cost")

    def lying_cost(self, batch: Batch, day: int) -> float:
        """What a unit would cost from this day on, if it stayed where it is."""
        last = self.days[-1]
        disposal = self.disposal_cost(batch.site, batch.product) if batch.expiry <= last else 0
        return self.holding_cost(batch.site, batch.product) * (min(batch.expiry, last) - day + 1) + disposal

    def shortage_cost(self, need: Need) -> float:
        """Return the cost of each unit of a need that is not met."""
        cost = self._routine_shortage_cost(need)
        return cost * self.settings.urgent_penalty if need.urgent else cost

    def substitution_cost(self, need: Need, product: str) -> float:
        """Return the cost of meeting a unit of a need with this product. It is 0 for one that the rules reject."""
        rank = self.substitution.rank(need.product, product)
        return self.substitution.discount * rank * self._routine_shortage_cost(need) if rank else 0.0

    def most_substitutes(self, need: Need) -> int:
        """Return how many units of a need may be of a rank above 0."""
        return self.needs.get(need, 0) - self.exact_units.get(need, 0)

    def ranks(self, need: Need) -> Mapping[str, int]:
        """Return the rank of each product that may meet a need. The one ordered is first, and the best follow."""
        return self._ranks[need.product, need.urgent, not self.most_substitutes(need)]

    @cached_property
    def _ranks(self) -> dict[tuple[str, bool, bool], dict[str, int]]:
        supplied, ranks = {batch.product for _, batch in self.arrivals}, {}
        for key in {(need.product, need.urgent, not self.most_substitutes(need)) for need in self.needs}:
            ordered, urgent, exact = key
            rank_of = partial(self.substitution.rank_for_order, ordered, urgent=urgent, exact_group=exact)
            allowed = sorted((rank, sent) for sent in supplied if (rank := rank_of(sent)) is not None)
            ranks[key] = {ordered: 0} | {sent: rank for rank, sent in allowed}
        return ranks

    def minutes(self, trip: Trip) -> float:
        """Return the driving time from a trip's source to its site."""
        return float(self.travel.minutes[trip.source, trip.site])

    def trip_cost(self, trip: Trip) -> float:
        """Return the cost of a pick-up, or of a truck that makes only this stop."""
        return self.leg_cost(trip.source, trip.site)

    def leg_cost(self, start: int, end: int) -> float:
        """Return the cost of driving between two sites."""
        return float(self.leg_costs[start, end])

    def tour_cost(self, tour: Tour) -> float:
        """Return the cost of driving from the centre to a tour's last stop."""
        return math.fsum(self.leg_cost(*leg) for leg in self.roads.legs(tour.stops))

    def stops_of(self, tour: Tour) -> list[Trip]:
        """Return the trip for each stop of a tour."""
        return [Trip(tour.day, site, self.centre) for site in tour.stops]

    def tours_of(self, plan: Plan) -> list[Tour]:
        """Return the tour of every truck of a plan, those with a single stop included."""
        shared = Counter(stop for tour in plan.tours for stop in self.stops_of(tour))
        alone = Counter(trip for trip in plan.trips if trip.source == self.centre) - shared
        return sorted(
            [*plan.tours, *(Tour(trip.day, (trip.site,)) for trip in alone.elements())], key=lambda tour: tour.day
        )

    def truck_of(self, trip: Trip) -> Trip:
        """Return the truck's stop at which a trip's units are unloaded."""
        return trip if trip.source == self.centre else Trip(trip.day, trip.source, self.centre)

    def why_not(self, trip: Trip) -> str | None:
        """Return the reason why no plan may make this trip, or None if there is none."""
        minutes, most = self.minutes(trip), limit(self.settings.max_pickup_minutes)
        if trip.site in (self.centre, trip.source):
            return "a trip must lead to another site than the centre and its start"
        if trip.source == self.centre and self.has_tours:
            return None if self._within_reach[trip.site] else self._why_out_of_reach(trip.site)
        if math.isinf(minutes):
            return "there is no road"
        if trip.source == self.centre:
            return None
        if not self.settings.pickups:
            return "pickups is off"
        if not self.case.sites[trip.source].can_host:
            return f"{self.name(trip.source)} cannot host"
        return f"it takes {minutes:.1f} minutes; max_pickup_minutes is {most:g}" if minutes > tolerant(most) else None

    @cached_property
    def _within_reach(self) -> list[bool]:
        return list(self.roads.within_reach())

    def _why_out_of_reach(self, site: int) -> str:
        if math.isinf(self.roads.least_driving()[site]):
            return "there is no road"
        return f"no truck gets there and back within max_truck_minutes, {self.settings.max_truck_minutes:g}"

    @cached_property
    def possible_tours(self) -> list[Tour] | None:
        """Each set of possible stops that one truck can make, in its cheapest order, or None if there are too many."""
        stops = {(day, site) for day, site in np.argwhere(self.is_possible[:, :, self.centre]).tolist()}
        days, sites = sorted({day for day, _ in stops}), sorted({site for _, site in stops})
        orders = self.roads.cheapest_tours(sites, MOST_TOURS // max(len(days), 1))
        if orders is None:
            return None
        return [Tour(day, order) for day in days for order in orders if all((day, site) in stops for site in order)]

    @cached_property
    def is_possible(self) -> NDArray[np.bool_]:
        """A flag by day, site and source for each of `possible_trips`, of which a large week has a million."""
        sites, centre = range(len(self.case.sites)), self.centre
        can_host = np.array([bool(site.can_host and self.settings.pickups) for site in self.case.sites])
        minutes = self.travel.minutes.T
        has_way = can_host & np.isfinite(minutes) & (minutes <= tolerant(limit(self.settings.max_pickup_minutes)))
        has_way[:, centre] = [not self.why_not(Trip(1, site, centre)) for site in sites]
        has_way[centre], has_way[sites, sites] = False, False
        is_open = has_way & np.array([False, *(self.trucks(day) > 0 for day in self.days)])[:, None, None]
        is_useful = np.zeros_like(is_open)
        for day, site in {need[:2] for need in self.needs}:
            is_useful[: day + 1, site] = True
        is_useful[:, :, centre] |= self.has_tours and self.may_have_shortcuts
        for trip, is_forced in self.locks.items():
            is_open[trip], is_useful[trip] = is_open[trip] and is_forced, True
        possible = is_open & is_useful & (is_open[:, None, :, centre] | (np.array(sites) == centre))
        possible[:, :, centre] |= possible.any(axis=1) & is_open[:, :, centre]
        return np.asarray(possible)

    @cached_property
    def possible_trips(self) -> list[Trip]:
        """The trips that are allowed, and are forced, able to meet some need, or possibly a shortcut for a tour."""
        return [Trip(*trip) for trip in np.argwhere(self.is_possible).tolist()]

    def trip_costs(self, day: int) -> Matrix:
        """Return `trip_cost` for a day by site and source. It is infinite where the trip is not possible."""
        return np.where(self.is_possible[day], self.leg_costs.T, math.inf)

    @cached_property
    def leg_costs(self) -> Matrix:
        """The cost of driving from row to column. With no road it is nothing, and the rules report that."""
        return self.settings.trip_cost_per_minute * np.nan_to_num(self.travel.minutes, posinf=0)

    @cached_property
    def forced(self) -> list[Trip]:
        """The trips that locks force, including the host's truck for each forced pick-up."""
        trips = [trip for trip, is_forced in self.locks.items() if is_forced]
        return sorted({*trips, *(self.truck_of(trip) for trip in trips)})

    def only(self, days: range) -> "WeekProblem":
        """Return the same problem for the needs of some days, with no trip on any other day."""
        return replace(
            self,
            needs={need: units for need, units in self.needs.items() if need.day in days},
            locks={trip: is_forced for trip, is_forced in self.locks.items() if trip.day in days},
            trucks_out={day: self.trucks_out.get(day, 0) if day in days else math.inf for day in self.days},
        )

    def _routine_shortage_cost(self, need: Need) -> float:
        return self._rate(need.site, need.product, "shortage_cost") * self.settings.shortage_factor

    def _rate(self, site: int, product: str, column: str) -> float:
        if (key := (site, product, column)) not in self._rates:
            rows = self.products.get((product, self.id(site))), self.products[product, None]
            self._rates[key] = next((rate for row in rows if row and (rate := getattr(row, column)) is not None), 0.0)
        return self._rates[key]

    @cached_property
    def _rates(self) -> dict[tuple[int, str, str], float]:
        return {}


def week_problem(case: Case) -> WeekProblem:
    """Build the week problem, or raise CaseError with everything that is wrong with the case."""
    if diagnostics := list(missing_tables(case, "week", Product, Supply, Order)):
        raise CaseError(diagnostics)
    settings, centre = case.settings_for("week"), one_centre(case)
    products = _product_rows(case)
    first_date = min((d for row in _rows(case, Supply, Order) if isinstance(d := row.day, datetime.date)), default=None)

    def day_of(row: Any) -> int:
        return (row.day - first_date).days + 1 if first_date and isinstance(row.day, datetime.date) else row.day or 1

    diagnostics = [*_check_products(case, products), *_check_days(case, first_date), *_check_ages(case, products)]
    diagnostics = diagnostics or list(_check_expiry(case, products, first_date))
    if diagnostics := [*diagnostics, *check_order_sites(case)]:
        raise CaseError(diagnostics)

    def place(site: str | None) -> int:
        return centre if site is None else case.index[site]

    needs: Counter[Need] = Counter()
    exact_units: Counter[Need] = Counter()
    for order in case.records(Order):
        need = Need(day_of(order), place(order.site), order.product, bool(order.urgent))
        needs[need] += order.units
        exact_units[need] += order.units if order.exact_group else 0
    arrivals: Counter[tuple[int, Batch]] = Counter()
    for row in case.records(Supply):
        # Services count the day of collection as 0, so a batch may come with one day more than a fresh one has here.
        left = (products[row.product, None].shelf_life_days or 0) - (row.age or 1)
        expiry = day_of(row) + (left if row.expires is None else min(left, _days_left(row, first_date)))
        arrivals[day_of(row), Batch(place(row.site), row.product, expiry)] += row.units
    trucks_out: Counter[int] = Counter()
    for out in case.records(TrucksOut):
        trucks_out[day_of(out)] += out.trucks
    locks = [(lock, Trip(day_of(lock), place(lock.site), place(lock.via))) for lock in case.records(TripLock)]
    problem = WeekProblem(
        case, settings, travel_for(case, settings), centre, products, +needs, +arrivals,
        {trip: lock.trip for lock, trip in locks}, trucks_out, Substitution(case, "week"), +exact_units, first_date,
    )  # fmt: skip
    if diagnostics := list(_check_locks(problem, locks)):
        raise CaseError(diagnostics)
    return problem


def _rows(case: Case, *row_types: Any) -> list[Any]:
    return [row for row_type in row_types for row in case.records(row_type)]


def _product_rows(case: Case) -> dict[tuple[str, str | None], Product]:
    """Return the products' rows by id and site. A group takes from its product's row whatever its own leaves blank."""
    rows = {(product.id, product.site): product for product in case.products}
    ids = {product.id for product in case.products}
    for name in dict.fromkeys(row.product for row in _rows(case, Supply, Order)):
        general = general_product(name, ids)
        for shared in (product for product in case.products if product.id == general):
            own = asdict(rows[name, shared.site]) if (name, shared.site) in rows else {"id": name}
            rows[name, shared.site] = replace(shared, **{key: cell for key, cell in own.items() if cell is not None})
    return rows


def _days_left(row: Any, first_date: datetime.date | None) -> int:
    """Return the days from a batch's arrival to its expiry."""
    gap = row.expires - (row.day or first_date or 1)
    return gap.days if first_date else gap


def _check_products(case: Case, products: dict[tuple[str, str | None], Product]) -> Iterator[Diagnostic]:
    ordered = {order.product for order in case.records(Order)}
    used = ordered | {row.product for row in case.records(Supply)}
    for row in _rows(case, Order, Supply):
        if (row.product, None) not in products:
            message = f'"{row.product}" has no row with a blank site in the products table. Add one.'
            yield error(message, table_of(type(row)).name, row.row, "product")
    for product in (product for product in products.values() if product.id in used):
        general = products.get((product.id, None), product)
        if product.site is None and product.shelf_life_days is None:
            yield error(
                f"{product.id} has no shelf life. Enter it in days.", "products", product.row, "shelf_life_days"
            )
        if product.site is None and product.shortage_cost is None and product.id in ordered:
            message = f"{product.id} has no shortage cost, so nothing would be worth sending. Enter one."
            yield error(message, "products", product.row, "shortage_cost")
        if product.shelf_life_days not in (None, general.shelf_life_days):
            message = f"The shelf life of {product.id} is the same at every site. Clear this cell."
            yield error(message, "products", product.row, "shelf_life_days")


def _check_ages(case: Case, products: dict[tuple[str, str | None], Product]) -> Iterator[Diagnostic]:
    for row in case.records(Supply):
        life = product.shelf_life_days if (product := products.get((row.product, None))) else None
        if row.age is None and row.expires is None:
            yield error("This batch has neither an age nor an expiry date. Enter one.", "supply", row.row, "age")
        elif life is not None and (row.age or 1) > life:
            message = f"An age of {row.age} is past the shelf life of {row.product}, {life} days."
            yield error(f"{message} Correct the age, or remove the row.", "supply", row.row, "age")


def _check_expiry(
    case: Case, products: dict[tuple[str, str | None], Product], first_date: datetime.date | None
) -> Iterator[Diagnostic]:
    for row in (row for row in case.records(Supply) if row.expires is not None):
        life = products[row.product, None].shelf_life_days or 0
        if isinstance(row.expires, datetime.date) != (first_date is not None):
            fault = f"{row.expires} mixes day numbers with dates. Use one or the other in every table."
        elif (left := _days_left(row, first_date)) < 0:
            fault = f"This batch expires on {row.expires}, before its day in the plan. Correct it, or remove the row."
        elif left > life:
            fault = f"This batch has {left} days left, but the shelf life of {row.product} is {life}. Correct one."
        else:
            continue
        yield error(fault, "supply", row.row, "expires")


def _check_days(case: Case, first_date: datetime.date | None) -> Iterator[Diagnostic]:
    days = case.settings_for("week").days
    for row in _rows(case, *DATED_TABLES):
        is_date = isinstance(row.day, datetime.date)
        if row.day is None:
            fault = None if isinstance(row, Supply) and row.site else "The day is blank. Enter a day number or a date."
        elif is_date != (first_date is not None):
            fault = f"{row.day} mixes day numbers with dates. Use one or the other in every table."
        elif 1 <= ((row.day - first_date).days + 1 if is_date else row.day) <= days:
            fault = None
        else:
            span = f"{days} days from {first_date}" if first_date else f"days 1 to {days}"
            fault = f"Day {row.day} is outside the plan, which covers {span}. Correct it, or change the setting days."
        if fault:
            yield error(fault, table_of(type(row)).name, row.row, "day")


def _check_locks(problem: WeekProblem, locks: list[tuple[TripLock, Trip]]) -> Iterator[Diagnostic]:
    for lock, trip in (pair for pair in locks if pair[0].trip):
        truck = problem.truck_of(trip)
        is_barred = any(other in (trip, truck) and not rule.trip for rule, other in locks)
        if (
            reason := problem.why_not(trip)
            or problem.why_not(truck)
            or (is_barred and "another row bars it or its truck")
        ):
            yield error(
                f"This trip cannot be forced: {reason}. Change or remove the row.", "trip_locks", lock.row, "trip"
            )
