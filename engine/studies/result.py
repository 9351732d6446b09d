"""What a study returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from engine.case.case import Case
from engine.case.diagnostics import Diagnostic
from engine.models.evaluation import Evaluation, Records

FORMAT = 1
Status = Literal["optimal", "feasible", "infeasible", "no_plan"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """A study's answer, with the inputs that made it."""

    study: str
    status: Status
    case: Case
    """The inputs that made this result."""
    settings: Mapping[str, Any]
    method: str
    seed: int = 0
    seconds: float = 0.0
    bound: float | None = None
    proposal: Evaluation | None = None
    """None when there is no plan. A plan given by the planner is kept even if it breaks rules."""
    today: Evaluation | None = None
    problems: tuple[Diagnostic, ...] = ()
    assumptions: tuple[str, ...] = ()
    history: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    """Seconds and objective, each time that the best plan improved."""

    @property
    def objective(self) -> float | None:
        """The proposal's cost or score, or None if there is no proposal."""
        return self.proposal.objective if self.proposal else None

    @property
    def costs(self) -> Mapping[str, float]:
        """The proposal's cost by component."""
        return self.proposal.costs if self.proposal else {}

    @property
    def lists(self) -> Mapping[str, Records]:
        """The proposal's records, by the name of their list."""
        return self.proposal.lists if self.proposal else {}

    @property
    def has_plan(self) -> bool:
        """Whether there is a plan that obeys every rule."""
        return self.status in ("optimal", "feasible")

    def to_dict(self) -> dict[str, Any]:
        """The result as plain JSON data."""
        data = {
            "format": FORMAT,
            "study": self.study,
            "status": self.status,
            "objective": self.objective,
            "bound": self.bound,
            "seconds": self.seconds,
            "method": self.method,
            "seed": self.seed,
            "settings": dict(self.settings),
            "costs": {},
            **(self.proposal.to_dict() if self.proposal else {}),
            "problems": [problem.to_dict() for problem in self.problems],
            "assumptions": list(self.assumptions),
        }
        if self.case.trial:
            data["trial"] = self.case.trial
        if self.today:
            data["today"] = self.today.to_dict()
        return data
