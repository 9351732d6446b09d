"""What a method returns: a plan and a bound, and nothing that a planner sees unchecked."""

from dataclasses import dataclass
from typing import Generic, TypeVar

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
