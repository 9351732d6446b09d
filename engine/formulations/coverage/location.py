"""Stage 1 as a fixed-charge location model.

y(j) opens site j, and x(h, j) is the share of hospital h that it serves.

    minimise  Σ opening(j) · y(j) + Σ emergency(h, j) · x(h, j)
    Σ_j x(h, j) = 1,   x(h, j) ≤ y(j),   Σ setup_cost(j) · y(j) ≤ budget

With no capacities, x is whole wherever y is, and an open hospital serves itself at no cost.
"""

import math
from dataclasses import replace

import numpy as np
import pulp

from engine.formulations import solver
from engine.formulations.model import Model, value_of, weighted
from engine.models.budget import Budget
from engine.models.coverage.location import Banks, useful_pairs
from engine.models.coverage.problem import CoverageProblem
from engine.models.outcome import Outcome

# Building and handing over a model cannot be interrupted, so one too large for the time is not begun.
PAIRS_A_SECOND = 15_000
# Counted work has no clock to end a proof, and past this size one can take hours.
MOST_PAIRS_WHEN_COUNTED = 30_000


def cheapest(problem: CoverageProblem, budget: Budget) -> Outcome[Banks]:
    """Find the cheapest set of distribution centres, or return an empty outcome if the model is too large."""
    pairs = useful_pairs(problem)
    size = pairs.sum()
    if size > PAIRS_A_SECOND * budget.seconds_left or (budget.iterations and size > MOST_PAIRS_WHEN_COUNTED):
        return Outcome()
    model = Model()
    opens = _openings(model, problem)
    costs = [(problem.opening_cost[site], opened) for site, opened in opens.items()]
    for hospital in problem.hospitals:
        if budget.spent:
            return Outcome()
        shares = {bank: model.variable(1) for bank in np.flatnonzero(pairs[hospital]).tolist()}
        model.require(pulp.lpSum(shares.values()) == 1)
        for bank, share in shares.items():
            model.require(share <= opens[bank])
            costs.append((problem.emergency_cost[hospital, bank], share))
    if problem.settings.budget is not None:
        model.require(_setup(problem, opens) <= problem.settings.budget)
    model.setObjective(weighted(costs))
    return _solved(model, opens, budget)


def least_setup(problem: CoverageProblem, budget: Budget) -> Outcome[Banks]:
    """The set-covering model: the least set-up cost that reaches every hospital, whatever the budget setting."""
    model = Model()
    opens = _openings(model, problem)
    for hospital in problem.hospitals:
        if budget.spent:
            return Outcome()
        if not (problem.choices[hospital] & problem.always_open).any():
            model.require(pulp.lpSum(opens[bank] for bank in np.flatnonzero(problem.choices[hospital]).tolist()) >= 1)
    model.setObjective(_setup(problem, opens))
    return _solved(model, opens, budget)


def _openings(model: Model, problem: CoverageProblem) -> dict[int, pulp.LpVariable]:
    opens = model.binaries(np.flatnonzero(problem.candidates).tolist())
    for site in np.flatnonzero(problem.always_open).tolist():
        model.require(opens[site] == 1)
    return opens


def _setup(problem: CoverageProblem, opens: dict[int, pulp.LpVariable]) -> pulp.LpAffineExpression:
    return weighted((problem.setup_cost[site], opened) for site, opened in opens.items())


def _solved(model: Model, opens: dict[int, pulp.LpVariable], budget: Budget) -> Outcome[Banks]:
    # Counted iterations are for the routing: they must not cut this proof short.
    solved = solver.solve(model, replace(budget, iterations=None), gap=0)
    banks = None if solved.objective is None else tuple(site for site in opens if value_of(opens[site]) > 0.5)
    return Outcome(banks, solved.bound if math.isfinite(solved.bound) else None, solved.infeasible)
