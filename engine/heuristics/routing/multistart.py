"""The plan that a published heuristic works on, and the restarts that fill its time."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from engine.heuristics.chains import chain_count, share_out
from engine.heuristics.routing.chain import Candidate, Chain, candidate_in, empty_state, first_plan, rank_of, scale_of
from engine.heuristics.routing.instance import Instance
from engine.heuristics.routing.kernels.classic import merge_by_savings, reallocate, two_opt
from engine.heuristics.routing.kernels.journal import overwrite
from engine.heuristics.routing.kernels.state import RULES, State
from engine.models.budget import Budget
from engine.models.tours import Plan

REPAIR_STEPS = 3000
# The routing that follows one move of a bank is about as much work as this many steps of `search`.
ITERATIONS_A_MOVE = 100


class WorkingPlan:
    """The plan that a published heuristic edits, and the best that it has met."""

    def __init__(self, instance: Instance, start: Plan | None, seed: Any, scale: float, budget: Budget) -> None:
        self.instance, self.data, self.scale, self.budget = instance, instance.data, scale, budget
        self.random = np.random.default_rng(seed)
        chain = Chain(instance, start, seed, scale)
        self.state, self.kept, self.work = chain.state, chain.kept, chain.work
        self.work.control.weight[:] = 100 * scale
        self.work.control.weight[RULES] = 1000 * scale
        self.best = candidate_in(instance, self.state)
        self.changed = np.ones(len(self.data.site), dtype=bool)
        """The banks whose hospitals changed in the last move."""
        self.always_open = frozenset(np.flatnonzero(self.data.site.must_open).tolist())
        self.candidates: list[int] = [site for site in self.data.candidates.tolist() if site not in self.always_open]
        self.moves = 0

    @property
    def spent(self) -> bool:
        """Whether the time or the counted work is used up."""
        counted = self.budget.iterations
        return self.budget.spent or (counted is not None and self.moves * ITERATIONS_A_MOVE >= counted)

    @property
    def score(self) -> float:
        """The cost plus a high price for any excess."""
        excess, cost = rank_of(self.instance, self.state)
        return cost + 100 * self.scale * excess

    def fewest_banks(self) -> frozenset[int]:
        """As many random banks as the demand and the limits call for."""
        site, limits = self.data.site, self.data.limits
        capacity, banks = site.most_demand, set(self.always_open)
        for candidate in self.random.permutation(self.candidates).tolist():
            held = list(banks)
            if banks and capacity[held].sum() >= site.demand.sum() and site.counted[held].sum() >= limits.min_banks:
                break
            banks.add(candidate)
        return frozenset(banks)

    def open_only(self, banks: frozenset[int]) -> None:
        """Allocate the hospitals to their nearest banks, and route what changed by savings and 2-opt."""
        self.moves += 1
        listed = np.array(sorted(banks), dtype=np.int64)
        wanted = np.zeros_like(self.changed)
        wanted[listed] = True
        reallocate(self.data, self.state, self.kept, self.work, listed, wanted, self.changed)
        bank_of = self.bank_of()
        for bank in np.flatnonzero(self.changed & (self.state.place["vans"] > 1)).tolist():
            self._merge(bank, np.flatnonzero(bank_of == bank), trucks=False)
        trucks = self.state.place["truck"]
        centre_of = np.where(trucks >= 0, self.state.route["base"][trucks], -1)
        for centre in self.data.centres.tolist():
            self._merge(centre, np.flatnonzero(centre_of == centre), trucks=True)
        self.polish()

    def bank_of(self) -> Any:
        """For each site, the base of its van, or -1."""
        vans = self.state.place["van"]
        return np.where(vans >= 0, self.state.route["base"][vans], -1)

    def polish(self) -> None:
        """Improve the changed routes by 2-opt, and keep the plan if it is the best so far."""
        two_opt(self.data, self.state, self.kept, self.work, self.changed)
        if rank_of(self.instance, self.state) < self.best.rank:
            self.best = candidate_in(self.instance, self.state)
        self.budget.report(None if self.best.excess else self.best.cost)

    def save(self, into: State | None = None) -> State:
        """Copy the present state, into `into` if that is given."""
        into = into or empty_state(self.instance)
        overwrite(self.state, into, self.data.limits.first_truck)
        return into

    def restore(self, saved: State) -> None:
        """Go back to a saved state."""
        for target in (self.state, self.kept):
            overwrite(saved, target, self.data.limits.first_truck)

    def _merge(self, base: int, stops: Any, *, trucks: bool) -> None:
        km = self.data.km
        savings = km[stops, base][:, None] + km[base, stops] - km[np.ix_(stops, stops)]
        order = np.argsort(-savings, axis=None, kind="stable")
        pairs = stops[np.column_stack(np.divmod(order, max(len(stops), 1)))]
        merge_by_savings(self.data, self.state, self.kept, self.work, np.ascontiguousarray(pairs), trucks)


def with_restarts(
    heuristic: Callable[[WorkingPlan], None], instance: Instance, budget: Budget, starts: Sequence[Plan] = ()
) -> Candidate:
    """Run a heuristic again and again on every chain, until the budget is spent."""
    first = first_plan(instance, budget.seed)
    scale = scale_of(instance, first)

    def run(chain: int, part: Budget) -> Candidate:
        seed = (part.seed, chain)
        working = WorkingPlan(instance, starts[0] if starts else None, seed, scale, part)
        while not working.spent:
            heuristic(working)
            if working.best.excess:
                # The papers have few limits, and their moves cannot reach every legal plan under ours.
                repair = Chain(instance, working.best.plan, (*seed, working.moves), scale)
                working.best = repair.cool(replace(part, iterations=REPAIR_STEPS), 0.5, 0.01)
        return working.best

    found = share_out([partial(run, chain) for chain in range(chain_count(budget))], budget)
    best = min(found, key=lambda plan: plan.rank)
    # The greedy plan is only a last resort: as a rival it would blur the comparison of methods.
    return first if best.excess and not first.excess else best
