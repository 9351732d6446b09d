"""A way of solving a study."""

from dataclasses import dataclass
from importlib import import_module
from typing import Any

from engine.models.budget import Budget
from engine.models.outcome import Outcome


@dataclass(frozen=True)
class Method:
    module: str
    """Has `solve(problem, budget, starts)`. It is imported on use, since Numba and PuLP are slow to load."""
    help: str

    def __call__(self, problem: Any, budget: Budget, starts: Any = ()) -> Outcome[Any]:
        return import_module(self.module).solve(problem, budget, starts)
