"""Each rule that a week's plan can break."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator

from engine.case.diagnostics import Diagnostic, error
from engine.case.words import amount
from engine.models.tours import over
from engine.models.week.ledger import Ledger
from engine.models.week.plan import Batch, Need, Plan, Tour, Trip
from engine.models.week.problem import WeekProblem


def broken_rules(problem: WeekProblem, plan: Plan, ledger: Ledger) -> Iterator[Diagnostic]:
    """Yield an error for each rule that the plan breaks."""
    yield from _trips(problem, plan, ledger)
    yield from _trucks(problem, plan, ledger)
    yield from _units(problem, plan, ledger)
    yield from _groups(problem, plan, ledger)
    yield from _oldest_first(problem, plan, ledger)
    yield from _sent_but_unused(problem, plan)


def _at(problem: WeekProblem, day: int, site: int) -> str:
    return f"On {problem.day_name(day)}, {problem.name(site)}"


def _truck(problem: WeekProblem, tour: Tour) -> str:
    return f"The truck of {problem.day_name(tour.day)} to {', then '.join(map(problem.name, tour.stops))}"


def _named(problem: WeekProblem, trip: Trip) -> str:
    day, site, source = trip
    if source == problem.centre:
        return _truck(problem, Tour(day, (site,)))
    return f"The pick-up of {problem.day_name(day)} by {problem.name(site)} from {problem.name(source)}"


def _trips(problem: WeekProblem, plan: Plan, ledger: Ledger) -> Iterator[Diagnostic]:
    made = Counter(plan.trips)
    for trip, times in made.items():
        if reason := problem.why_not(trip):
            yield error(f"{_named(problem, trip)} is not possible: {reason}.")
        elif problem.truck_of(trip) not in made:
            yield error(f"{_named(problem, trip)} finds nothing: the host has no truck that day.")
        if times > 1:
            yield error(f"{_named(problem, trip)} is listed {times} times, and can be made once a day.")
    for trip in (trip for trip in ledger.loads if trip not in made):
        yield error(f"{_named(problem, trip)} carries shipments, but is not among the trips.")
    for trip, is_forced in problem.locks.items():
        if is_forced != (trip in made):
            fault = "is forced, but not made" if is_forced else "is barred, but made"
            yield error(f"{_named(problem, trip)} {fault}.", "trip_locks")


def _trucks(problem: WeekProblem, plan: Plan, ledger: Ledger) -> Iterator[Diagnostic]:
    tours = problem.tours_of(plan)
    for day, trucks in Counter(tour.day for tour in tours).items():
        yield from over(f"{problem.day_name(day).capitalize()} uses", trucks, "trucks", "trucks", problem.trucks(day))
    for tour in tours:
        yield from _tour(problem, tour, ledger)


def _tour(problem: WeekProblem, tour: Tour, ledger: Ledger) -> Iterator[Diagnostic]:
    roads, load = problem.roads, ledger.load_of(problem.stops_of(tour))
    truck = _truck(problem, tour)
    yield from over(f"{truck} carries", load, "units", "truck_capacity", problem.capacity)
    yield from over(f"{truck} makes", len(tour.stops), "stops", "max_stops", roads.max_stops)
    if not problem.has_tours:
        return
    most = problem.settings.max_truck_minutes
    legs = roads.legs(tour.stops if most is None else (*tour.stops, problem.centre))
    for start, end in (missing := [leg for leg in legs if math.isinf(roads.minutes[leg])]):
        yield error(f"{truck} finds no road from {problem.name(start)} to {problem.name(end)}.")
    if not missing and most is not None:
        yield from over(f"{truck} and back takes", roads.duration(tour.stops), "minutes", "max_truck_minutes", most)


def _units(problem: WeekProblem, plan: Plan, ledger: Ledger) -> Iterator[Diagnostic]:
    if any(units % 1 or units < 0 for units in (*plan.shipments.values(), *plan.use.values())):
        yield error("Units must be whole, and not negative.")
    moved = [(s.trip.day, s.product, s.expiry) for s in plan.shipments]
    for day, product, expiry in sorted({*moved, *((u.need.day, u.product, u.expiry) for u in plan.use)}):
        if expiry < day:
            age = problem.age(product, expiry, day)
            yield error(f"On {problem.day_name(day)}, {product} is sent or used at age {age}: expired.")
    for day, (site, product, expiry), units in ledger.overdrawn:
        what = f"{amount(units)} units of {product} aged {problem.age(product, expiry, day)}"
        yield error(f"{_at(problem, day, site)} lacks {what}.")
    for need, units in ledger.short.items():
        if units < 0:
            what = f"{amount(-units)} more {'urgent' if need.urgent else 'routine'} units of {need.product}"
            yield error(f"{_at(problem, need.day, need.site)} uses {what} than it ordered.")


def _groups(problem: WeekProblem, plan: Plan, ledger: Ledger) -> Iterator[Diagnostic]:
    for need, product in sorted({(need, product) for need, product, _ in plan.use if product != need.product}):
        if reason := _why_no_substitute(problem, need, product):
            yield error(f"{_at(problem, need.day, need.site)} uses {product} for {need.product}: {reason}.")
    for need, units in ledger.substituted.items():
        if need in problem.exact_units and units > (most := problem.most_substitutes(need)):
            what = f"another group for {amount(units)} of its units of {need.product}"
            yield error(f"{_at(problem, need.day, need.site)} uses {what}; exact_group allows {most}.")


def _why_no_substitute(problem: WeekProblem, need: Need, product: str) -> str | None:
    substitution = problem.substitution
    if not substitution.is_on:
        return "substitution is off, so only the product ordered may be used"
    if substitution.rank(need.product, product) is None:
        return "it is not compatible"
    if substitution.rank_for_order(need.product, product, urgent=need.urgent, exact_group=False) is None:
        return "universal units stand in for another group only on urgent orders"
    return None


def _oldest_first(problem: WeekProblem, plan: Plan, ledger: Ledger) -> Iterator[Diagnostic]:
    oldest = {(day, b.site, b.product): b.expiry for day, held in ledger.stock.items() for b in reversed(held)}
    used = (((need.day, need.site, product), expiry) for need, product, expiry in plan.use)
    skipped = {shelf for shelf, expiry in used if oldest.get(shelf, expiry) < expiry}
    for day, site, product in sorted(skipped):
        yield error(f"{_at(problem, day, site)} uses {product} while it keeps older units. Oldest go first.")


def _sent_but_unused(problem: WeekProblem, plan: Plan) -> Iterator[Diagnostic]:
    unused: dict[Batch, float] = defaultdict(int)
    for (trip, product, expiry), units in plan.shipments.items():
        unused[Batch(trip.site, product, expiry)] += units
    for (need, product, expiry), units in plan.use.items():
        unused[Batch(need.site, product, expiry)] -= units
    for batch, units in unused.items():
        if units > 0:
            what = f"{amount(units)} units of {batch.product}"
            yield error(f"{problem.name(batch.site)} is sent {what} that it does not use within the plan.")
