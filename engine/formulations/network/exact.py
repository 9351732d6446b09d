"""The `exact` method: a quick bound at any size, then the full model, tightened until it proves the optimum."""

import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import chain

import pulp

from engine.formulations.model import value_of, weighted
from engine.formulations.network.branching import assigned_bounds
from engine.formulations.network.full import FullModel
from engine.formulations.network.pooled import PooledModel
from engine.formulations.solver import integer_rounds, linear_rounds
from engine.models.budget import Budget
from engine.models.network.evaluate import evaluate
from engine.models.network.problem import NetworkProblem
from engine.models.outcome import Incumbent, Outcome
from engine.models.tours import Plan

MOST_SITES_FOR_A_PROOF = 31
MOST_SITES_FOR_A_BOUND = 1500
MOST_SITES_TO_ASSIGN, MOST_PAIRS = 500, 50_000


def solve(problem: NetworkProblem, budget: Budget, starts: Sequence[Plan]) -> Outcome[Plan]:
    """Return the best plan found and a lower bound. Only a small problem is solved to optimality."""
    best = Incumbent(partial(evaluate, problem), budget, starts)
    is_small = len(problem) <= MOST_SITES_FOR_A_PROOF
    if len(problem) <= MOST_SITES_FOR_A_BOUND and not budget.spent:
        if not is_small and best.plan and _fits_the_assigned_model(problem):
            _raise_both_bounds(problem, best, budget)
        else:
            raise_pooled_bound(problem, best, budget.part(0.3) if is_small else budget)
    if is_small and not best.settled and not budget.spent:
        _prove(problem, best, budget)
    return best.outcome()


def raise_pooled_bound(problem: NetworkProblem, best: Incumbent[Plan], budget: Budget) -> None:
    """Raise the incumbent's lower bound by solving the pooled relaxation."""
    pooled = PooledModel(problem)
    best.raise_bound(linear_rounds(pooled.model, pooled.cuts, budget.part(0.6)))
    for solved in () if best.settled else integer_rounds(pooled.model, pooled.cuts, budget):
        best.raise_bound(solved.bound)
        if best.settled:
            break


def _fits_the_assigned_model(problem: NetworkProblem) -> bool:
    return len(problem) <= MOST_SITES_TO_ASSIGN and int(problem.may_serve.sum()) <= MOST_PAIRS


def _raise_assigned_bound(problem: NetworkProblem, best: Incumbent[Plan], budget: Budget) -> None:
    for bound in assigned_bounds(problem, budget, best.cost):
        best.raise_bound(bound)
        budget.report(None)
        if best.settled:
            break


def _raise_both_bounds(problem: NetworkProblem, best: Incumbent[Plan], budget: Budget) -> None:
    """Neither relaxation is always the stronger, so each gets a core. Counted runs take turns, to be repeatable."""
    with ThreadPoolExecutor(2 if budget.iterations is None else 1) as threads:
        runs = [threads.submit(run, problem, best, budget) for run in (raise_pooled_bound, _raise_assigned_bound)]
        try:
            for run in runs:
                run.result()
        except KeyboardInterrupt:
            budget.cancel.set()
            raise


def _prove(problem: NetworkProblem, best: Incumbent[Plan], budget: Budget) -> None:
    full = FullModel(problem)

    def cuts(left: Budget) -> Iterator[pulp.LpConstraint]:
        return chain(full.cuts(left), _square_root_cuts(full))

    best.raise_bound(linear_rounds(full.model, cuts, budget.part(0.5)))
    if best.settled:
        return
    for solved in integer_rounds(full.model, cuts, budget, lambda: full.values_of(best.plan) if best.plan else None):
        if solved.objective is not None:
            best.offer(full.plan())
        best.raise_bound(solved.bound)
        if best.settled:
            break


def _square_root_cuts(full: FullModel) -> Iterator[pulp.LpConstraint]:
    """Extended polymatroid cuts (Atamtürk and Narayanan 2008).

    Take the hospitals in any order, and charge each what it adds to the root of the running variance. The charges
    of any set add up to at most its deviation, and exactly that for the sets that lead the order.
    """
    for (bank, product), deviation in full.deviation.items():
        members, variance = full.members[bank], full.variances[product]
        order = sorted(members, key=lambda hospital: (-round(value_of(members[hospital]), 6), -variance[hospital]))
        charges, running = [], 0.0
        for hospital in order:
            charges.append((math.sqrt(running + variance[hospital]) - math.sqrt(running), members[hospital]))
            running += variance[hospital]
        least = weighted(charges)
        if value_of(least) > value_of(deviation) * (1 + 1e-6) + 1e-5:
            yield deviation >= least
