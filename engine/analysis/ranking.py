"""Which of two plans is better, whether their study lowers a cost or raises a score."""

import math

from engine.studies.result import Result
from engine.studies.solving import study_module


def maximises(study: str) -> bool:
    return getattr(study_module(study), "SENSE", "min") == "max"


def figure(result: Result, name: str) -> float:
    return (result.proposal.figures.get(name) if result.proposal else None) or 0


def urgent_sent(result: Result) -> float:
    """What ranks above the objective. It is 0 in a study that has no such rank."""
    return figure(result, "urgent_sent")


def total_of(result: Result) -> float:
    """What a planner compares: all costs, which in coverage are more than the objective; or else the score."""
    return math.fsum(result.costs.values()) if result.costs else result.objective or 0


def rank(result: Result) -> tuple[float, ...]:
    """The better plan sorts first."""
    objective = result.objective or 0
    if not maximises(result.study):
        return round(objective, 7), total_of(result)
    return -urgent_sent(result), -round(objective, 7), figure(result, "driving_minutes")
