"""What a method returns: a plan and a bound, and nothing that a planner sees unchecked."""

import math
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Generic, TypeVar

from engine.models.budget import Budget
from engine.models.evaluation import Evaluation

PlanType = TypeVar("PlanType")
# A plan within this share of the bound is called optimal.
PROOF_GAP = 1e-4


@dataclass(frozen=True)
class Outcome(Generic[PlanType]):
    """A method returns its best plan and a bound, which the study checks before a planner sees them."""

    plan: PlanType | None = None
    """It may break rules, as the nearest miss of a search that found nothing legal."""
    bound: float | None = None
    impossible: bool = False
    """This is true only if it is proved that no plan exists."""
    first_rank_bound: int | None = None
    """Where something outranks the objective, as urgent units do in dispatch: the most that a plan can have."""


class Incumbent(Generic[PlanType]):
    """This keeps the cheapest legal plan and the highest lower bound so far. Several threads may offer plans."""

    def __init__(self, price: Callable[[PlanType], Evaluation], budget: Budget, starts: Iterable[PlanType]) -> None:
        self._price, self._budget = price, budget
        self._lock = threading.Lock()
        self.plan: PlanType | None = None
        self.cost, self.bound = math.inf, -math.inf
        for plan in starts:
            self.offer(plan)

    def offer(self, plan: PlanType) -> None:
        """Keep the plan if it is legal and cheaper than the best so far."""
        evaluation = self._price(plan)
        with self._lock:
            if not evaluation.broken and evaluation.objective < self.cost:
                self.plan, self.cost = plan, evaluation.objective
                self._budget.report(self.cost)

    def raise_bound(self, bound: float) -> None:
        """Keep a higher lower bound, unless it exceeds a legal plan's cost and so must be a solver's error."""
        if bound <= self.cost + PROOF_GAP * abs(self.cost) + 1e-6:
            self.bound = max(self.bound, min(bound, self.cost))

    @property
    def settled(self) -> bool:
        """Whether the plan is proved the best, or it is proved that there is none."""
        return self.bound == math.inf if self.plan is None else self.cost - self.bound <= PROOF_GAP * abs(self.cost)

    def outcome(self) -> Outcome[PlanType]:
        """Return the best plan and bound so far."""
        return Outcome(self.plan, self.bound if math.isfinite(self.bound) else None, self.bound == math.inf)
