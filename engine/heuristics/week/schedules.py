"""Choose the tours of trucks with several stops by simulated annealing, and turn those back into plans."""

from collections import Counter

import numpy as np

from engine.heuristics.week.kernels.state import NONE, Driving, Schedule
from engine.heuristics.week.kernels.tours import anneal_tours
from engine.heuristics.week.opening_stock import with_opening_stock
from engine.heuristics.week.timetables import Timetables, batches
from engine.models.budget import Budget
from engine.models.week.ledger import plan_from_shipments
from engine.models.week.plan import Plan, Tour

# Temperatures are shares of the cost of an average truck with one stop.
HOT, COLD = 0.35, 0.03
# There are more ways to serve a site on a day than with one stop, so a run needs more steps.
MORE_STEPS = 3


def driving_of(timetables: Timetables) -> Driving:
    """Return the driving times and limits in the kernels' form."""
    problem, places = timetables.problem, [*timetables.sites, timetables.problem.centre]
    trucks = [min(problem.trucks(day), len(timetables.sites)) for day in problem.days]
    return Driving(
        minutes=np.ascontiguousarray(problem.travel.minutes[np.ix_(places, places)], dtype=float),
        trucks=np.array([0, *trucks], dtype=np.int64),
        max_minutes=float(problem.roads.max_minutes),
        stop_minutes=float(problem.roads.stop_minutes),
        cost_a_minute=float(problem.settings.trip_cost_per_minute),
    )


def schedule_of(timetables: Timetables, driving: Driving, plan: Plan) -> Schedule:
    """Return the schedule of a legal plan, without any stops that can be of no use."""
    problem, timetable, used = timetables.problem, timetables.of(plan.trips), Counter[int]()
    most_stops = min(problem.roads.max_stops, len(timetables.sites))
    tours = np.full((len(timetable), driving.trucks.max(), most_stops + 1), NONE)
    for day, stops in problem.tours_of(plan):
        if columns := [timetables.column[site] for site in stops if site in timetables.column]:
            tours[day, used[day], : len(columns)] = columns
            used[day] += 1
    return Schedule(timetable, tours, np.full(timetable.shape, NONE))


def plan_of(timetables: Timetables, driving: Driving, schedule: Schedule) -> Plan:
    """Return the plan that the fast fill makes of a schedule."""
    work = timetables.work(0, logging=True)
    anneal_tours(timetables.data, driving, schedule, schedule, schedule, work, 0, 1.0)
    tours = [
        Tour(day, tuple(timetables.sites[column] for column in columns if column != NONE))
        for day, trucks in enumerate(schedule.tours.tolist())
        for columns in trucks
    ]
    return timetables.logged_plan(schedule.timetable, work, tours)


def annealed_tours(timetables: Timetables, start: Plan, budget: Budget, seed: tuple[int, ...]) -> Plan:
    """Anneal once from a legal plan's trips. The result may be worse, which lets a search leave a local optimum."""
    data, work, problem = timetables.data, timetables.work(seed), timetables.problem
    if not len(data.choice):
        return plan_from_shipments(problem, {}, with_opening_stock(problem, Counter()), start.tours)
    driving = driving_of(timetables)
    scale = problem.roads.least_driving()[timetables.sites].mean() * driving.cost_a_minute or 1.0
    best = schedule_of(timetables, driving, start)
    trial, current = (Schedule(*(table.copy() for table in best)) for _ in range(2))
    for batch, heat in batches(data, budget, HOT, COLD, MORE_STEPS):
        anneal_tours(data, driving, trial, current, best, work, batch, heat * scale)
    return plan_of(timetables, driving, best)
