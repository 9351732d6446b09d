"""What a method returns: a plan and a bound, and nothing that a planner sees unchecked."""

import math
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from engine.models.budget import Budget
from engine.models.evaluation import Evaluation

PlanType = TypeVar("PlanType")


@dataclass(frozen=True)
class Outcome(Generic[PlanType]):
    plan: PlanType | None = None
    """It may break rules, as the nearest miss of a search that found nothing legal."""
    bound: float | None = None
    impossible: bool = False
    """Only with a proof."""
    first_rank_bound: int | None = None
    """Where something outranks the objective, as urgent units do in dispatch: the most that a plan can have."""


PROOF_GAP = 1e-4


class Incumbent(Generic[PlanType]):
    """For minimising. Several threads may offer plans."""

    def __init__(self, price: Callable[[PlanType], Evaluation], budget: Budget, starts: Iterable[PlanType]) -> None:
        self._price, self._budget = price, budget
        self._lock = threading.Lock()
        self.plan: PlanType | None = None
        self.cost, self.bound = math.inf, -math.inf
        for plan in starts:
            self.offer(plan)

    def offer(self, plan: PlanType) -> None:
        evaluation = self._price(plan)
        with self._lock:
            if not evaluation.broken and evaluation.objective < self.cost:
                self.plan, self.cost = plan, evaluation.objective
                self._budget.report(self.cost)

    def raise_bound(self, bound: float) -> None:
        """A bound above a legal plan can only be a solver's slip, and is not believed."""
        if bound <= self.cost + PROOF_GAP * abs(self.cost) + 1e-6:
            self.bound = max(self.bound, min(bound, self.cost))

    @property
    def settled(self) -> bool:
        """Whether the plan is proved the best, or it is proved that there is none."""
        return self.bound == math.inf if self.plan is None else self.cost - self.bound <= PROOF_GAP * abs(self.cost)

    def outcome(self) -> Outcome[PlanType]:
        return Outcome(self.plan, self.bound if math.isfinite(self.bound) else None, self.bound == math.inf)
