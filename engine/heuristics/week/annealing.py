"""Choose a week's trips by simulated annealing."""

from engine.heuristics.cooling import cooling
from engine.heuristics.week.kernels.anneal import anneal
from engine.heuristics.week.timetables import Timetables
from engine.models.budget import Budget
from engine.models.week.plan import Plan

# Temperatures, as shares of the cost of an average truck.
HOT, COLD = 0.35, 0.03
# Longer runs gain less than several short ones do.
STEPS_A_SITE_AND_DAY = 1200
STEPS_AN_ITERATION = 100


def annealed(timetables: Timetables, start: Plan, budget: Budget, seed: tuple[int, ...]) -> Plan:
    """One cooling. Its plan need not beat the start, so that a walk can leave the best plan behind."""
    data, work = timetables.data, timetables.work(seed)
    if not len(data.need):
        return start
    steps = STEPS_A_SITE_AND_DAY * data.forced[1:].size
    if budget.iterations is not None:
        steps = min(steps, STEPS_AN_ITERATION * budget.iterations)
    scale = data.fare.diagonal().mean() or 1.0
    trial, kept, best = timetables.of(start.trips), timetables.of(start.trips), timetables.of(())
    for batch, heat in cooling(budget, HOT, COLD, steps):
        anneal(data, trial, kept, best, work, batch, heat * scale)
        budget.report(None)
    return timetables.plan(best)
