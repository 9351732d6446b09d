"""A set of distribution centres in milliseconds, so that even the shortest time limit gives a plan."""

import numpy as np

from engine.models.coverage.location import Banks, affordable, location_cost, opening_savings, service_costs
from engine.models.coverage.problem import CoverageProblem
from engine.models.siting import Numbers


def greedy_banks(problem: CoverageProblem) -> Banks:
    """Every hospital must have a choice. The set reaches them all, but may be over the budget."""
    covers = [_pruned(problem, covering(problem, (), prices)) for prices in (problem.setup_cost, problem.opening_cost)]
    return min((_extended(problem, banks) for banks in covers), key=lambda banks: location_cost(problem, banks))


def covering(problem: CoverageProblem, given: Banks, prices: Numbers) -> list[int]:
    """The given sites, and then those that reach most of the remaining hospitals for their price."""
    banks = sorted({*given, *np.flatnonzero(problem.always_open).tolist()})
    waiting = problem.is_hospital & ~problem.choices[:, banks].any(axis=1)
    while waiting.any():
        banks.append(int((problem.choices[waiting].sum(axis=0) / (prices + 1e-9)).argmax()))
        waiting &= ~problem.choices[:, banks[-1]]
    return banks


def _pruned(problem: CoverageProblem, banks: list[int]) -> Banks:
    """Later picks can make an earlier one needless."""
    reach = problem.choices[problem.hospitals]
    offers, kept = reach[:, banks].sum(axis=1), []
    for bank in banks:
        if problem.always_open[bank] or (offers[reach[:, bank]] == 1).any():
            kept.append(bank)
        else:
            offers -= reach[:, bank]
    return tuple(kept)


def _extended(problem: CoverageProblem, banks: Banks) -> Banks:
    """Open further sites while one saves more in emergency trips than it costs."""
    costs = service_costs(problem)
    while True:
        paid = costs[:, list(banks)].min(axis=1)
        gains = opening_savings(problem, costs, paid)
        best = int(gains.argmax())
        if gains[best] <= 0 or not affordable(problem, (*banks, best)):
            return tuple(sorted(banks))
        banks = (*banks, best)
