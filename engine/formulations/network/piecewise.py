"""The `piecewise` method: Özkök's (2013) MILP, section 4.2, with the square root replaced by chords.

A chord lies under the root, so the model's optimum is a lower bound. Its plan is then priced at the true cost.
"""

import math
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import pulp

from engine.formulations.model import weighted
from engine.formulations.network.exact import MOST_SITES_FOR_A_PROOF
from engine.formulations.network.exact import solve as bound_only
from engine.formulations.network.full import FullModel
from engine.formulations.solver import integer_rounds, linear_rounds
from engine.models.budget import Budget
from engine.models.network.evaluate import evaluate
from engine.models.network.problem import NetworkProblem
from engine.models.outcome import Incumbent, Outcome
from engine.models.tours import Plan

PIECES = 10


def solve(problem: NetworkProblem, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    """Solve the piecewise-linear model, or only compute a bound if the problem is too large."""
    if len(problem) > MOST_SITES_FOR_A_PROOF:
        return bound_only(problem, budget, starts)
    best = Incumbent(partial(evaluate, problem), budget, starts)
    full = FullModel(problem)
    full.forbid_loose_loops()
    filled = {(bank, product): _add_chords(full, bank, product) for bank, product in full.deviation}
    best.raise_bound(linear_rounds(full.model, full.cuts, budget.part(0.3)))
    # Only a full load too many can be left to cut off, so one round is nearly always enough.
    rounds = integer_rounds(
        full.model, full.cuts, budget, lambda: _values_of(full, filled, best.plan) if best.plan else None
    )
    for solved in rounds:
        if solved.objective is not None:
            best.offer(full.plan())
        best.raise_bound(solved.bound)
    return best.outcome()


def _add_chords(full: FullModel, bank: int, product: int) -> dict[float, pulp.LpVariable]:
    """Equations 4.7 to 4.13. Returns, for the variance at which each piece ends, whether it is full."""
    model, variance = full.model, full.variances[product]
    most = float(variance[list(full.members[bank])].sum())
    if most == 0:
        return {}
    ends = [most * piece / PIECES for piece in range(PIECES + 1)]
    shares = [model.variable(1) for _ in range(PIECES)]
    is_full = model.binaries(ends[1:-1])
    model.require(pulp.lpSum(shares) == full.total(variance * PIECES / most, bank))
    for (share, following), flag in zip(pairwise(shares), is_full.values(), strict=True):
        model.require(share >= flag)
        model.require(following <= flag)
    rises = [math.sqrt(end) - math.sqrt(start) for start, end in pairwise(ends)]
    model.require(full.deviation[bank, product] >= weighted(zip(rises, shares, strict=True)))
    return is_full


def _values_of(
    full: FullModel, filled: dict[tuple[int, int], dict[float, pulp.LpVariable]], plan: Plan
) -> dict[pulp.LpVariable, float]:
    values = full.values_of(plan)
    for bank in plan.banks:
        served = [bank, *(stop for tour in plan.vans if tour.base == bank for stop in tour.stops)]
        for product, variance in enumerate(full.variances):
            values |= {flag: 1 for end, flag in filled[bank, product].items() if end <= variance[served].sum()}
    return values
