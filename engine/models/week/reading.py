"""From a case's tables to the week's question, refusing by row what does not fit."""

import datetime
from collections import Counter
from collections.abc import Iterator
from typing import Any

from engine.case.case import Case
from engine.case.problems import CaseError, Problem, error
from engine.case.tables import Order, Product, Supply, TripLock, TrucksOut, table_of
from engine.case.travel import travel_for
from engine.models.operations import missing_tables, one_centre, order_site_faults
from engine.models.week.plan import Batch, Need, Trip
from engine.models.week.problem import WeekProblem

DATED = (Supply, Order, TripLock, TrucksOut)


def week_problem(case: Case) -> WeekProblem:
    """Raises CaseError, with every fault that can be told, when the case cannot be read as a week."""
    if faults := list(missing_tables(case, "week", Product, Supply, Order)):
        raise CaseError(faults)
    settings, centre = case.settings_for("week"), one_centre(case)
    products = {(product.id, product.site): product for product in case.products}
    first_date = min((d for row in _rows(case, Supply, Order) if isinstance(d := row.day, datetime.date)), default=None)

    def day_of(row: Any) -> int:
        return (row.day - first_date).days + 1 if first_date and isinstance(row.day, datetime.date) else row.day or 1

    faults = [*_product_faults(case, products), *_day_faults(case, first_date), *_age_faults(case, products)]
    if faults := [*faults, *order_site_faults(case)]:
        raise CaseError(faults)

    def place(site: str | None) -> int:
        return centre if site is None else case.index[site]

    needs: Counter[Need] = Counter()
    for order in case.records(Order):
        needs[Need(day_of(order), place(order.site), order.product, bool(order.urgent))] += order.units
    arrivals: Counter[tuple[int, Batch]] = Counter()
    for row in case.records(Supply):
        expiry = day_of(row) + (products[row.product, None].shelf_life_days or 0) - row.age
        arrivals[day_of(row), Batch(place(row.site), row.product, expiry)] += row.units
    trucks_out: Counter[int] = Counter()
    for out in case.records(TrucksOut):
        trucks_out[day_of(out)] += out.trucks
    locks = [(lock, Trip(day_of(lock), place(lock.site), place(lock.via))) for lock in case.records(TripLock)]
    problem = WeekProblem(
        case, settings, travel_for(case, settings), centre, products, +needs, +arrivals,
        {trip: lock.trip for lock, trip in locks}, trucks_out, first_date,
    )  # fmt: skip
    if faults := list(_lock_faults(problem, locks)):
        raise CaseError(faults)
    return problem


def _rows(case: Case, *records: Any) -> list[Any]:
    return [row for record in records for row in case.records(record)]


def _product_faults(case: Case, products: dict[tuple[str, str | None], Product]) -> Iterator[Problem]:
    ordered = {order.product for order in case.records(Order)}
    used = ordered | {row.product for row in case.records(Supply)}
    for row in _rows(case, Order, Supply):
        if (row.product, None) not in products:
            message = f'"{row.product}" has no row with a blank site in the products table. Add one.'
            yield error(message, table_of(type(row)).name, row.row, "product")
    for product in (product for product in case.products if product.id in used):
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


def _age_faults(case: Case, products: dict[tuple[str, str | None], Product]) -> Iterator[Problem]:
    for row in case.records(Supply):
        life = product.shelf_life_days if (product := products.get((row.product, None))) else None
        if life is not None and row.age > life:
            message = f"An age of {row.age} is past the shelf life of {row.product}, {life} days."
            yield error(f"{message} Correct the age, or remove the row.", "supply", row.row, "age")


def _day_faults(case: Case, first_date: datetime.date | None) -> Iterator[Problem]:
    days = case.settings_for("week").days
    for row in _rows(case, *DATED):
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


def _lock_faults(problem: WeekProblem, locks: list[tuple[TripLock, Trip]]) -> Iterator[Problem]:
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
