"""A way of solving a study."""

from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any

from engine.models.budget import Budget
from engine.models.outcome import Outcome


@dataclass(frozen=True)
class Method:
    function: str
    """As "module:name", taking (problem, budget, starts). It is imported on use: Numba and PuLP are slow to load."""
    help: str
    proves: bool = False
    """Whether it gives a bound. Such a method gets a plan from the study's search to start from."""

    def __call__(self, problem: Any, budget: Budget, starts: Any = ()) -> Outcome[Any]:
        return resolve_name(self.function)(problem, budget, starts)
