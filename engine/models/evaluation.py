"""A plan with its price, its figures and the rules that it breaks."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from engine.case.diagnostics import Diagnostic

Record = Mapping[str, Any]
"""One row of a result's list, such as a bank or a route."""
Records = tuple[Record, ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class Evaluation:
    """An evaluation holds a plan's costs, figures and lists, and the rules that the plan breaks."""

    objective: float
    costs: Mapping[str, float]
    figures: Mapping[str, float | None]
    """Headline numbers, such as how many banks there are."""
    lists: Mapping[str, Records]
    """Flat records, which become tables and sheets. They are enough to rebuild the plan."""
    broken: tuple[Diagnostic, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return the evaluation in the form that is saved as JSON."""
        return {
            "objective": self.objective,
            "costs": dict(self.costs),
            "figures": dict(self.figures),
            **{name: [dict(record) for record in records] for name, records in self.lists.items()},
            "problems": [diagnostic.to_dict() for diagnostic in self.broken],
        }


def exceeds(value: float, limit: float) -> bool:
    """Whether a limit is broken by more than the rounding of sums can explain."""
    return value > limit + 1e-7 + 1e-10 * limit


def finite(value: float) -> float | None:
    """Return the value, or None if it is infinite, because JSON has no infinity."""
    return float(value) if math.isfinite(value) else None
