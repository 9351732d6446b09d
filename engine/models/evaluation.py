"""A plan with its price, its figures and the rules that it breaks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from engine.case.diagnostics import Diagnostic

Records = tuple[Mapping[str, Any], ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class Evaluation:
    objective: float
    costs: Mapping[str, float]
    figures: Mapping[str, float | None]
    """Headline numbers, such as how many banks there are."""
    lists: Mapping[str, Records]
    """Flat records, which become tables and sheets. They are enough to rebuild the plan."""
    broken: tuple[Diagnostic, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "objective": self.objective,
            "costs": dict(self.costs),
            "figures": dict(self.figures),
            **{name: [dict(record) for record in records] for name, records in self.lists.items()},
            "problems": [problem.to_dict() for problem in self.broken],
        }


def exceeds(value: float, limit: float) -> bool:
    """Whether a limit is broken by more than the rounding of sums can explain."""
    return value > limit + 1e-7 + 1e-10 * limit


def finite(value: float) -> float | None:
    """JSON has no infinity, so a missing road is reported as null."""
    return float(value) if math.isfinite(value) else None
