"""Search the opening sample, and store the plan that the dashboard shows until its first search ends.

python -m tools.write_opening_plan
"""

import json

from dashboard.state.preload import STORED_PLAN
from dashboard.state.workers import OPENING_STUDY
from dashboard.state.workspace import OPENING_SAMPLE
from engine import sample_case, solve
from engine.models.evaluation import Evaluation
from engine.studies.registry import STUDIES

ITERATIONS = 200_000


def decisions(plan: Evaluation) -> dict[str, list[dict[str, object]]]:
    """Return a plan's lists with no costs or figures, since those are worked out afresh."""
    return {
        name: [{field: row[field] for field in declared.fields if field in row} for row in plan.lists[name]]
        for name, declared in STUDIES[OPENING_STUDY].plan_lists.items()
    }


def main() -> None:
    """Write the plan, and the routes of today's network beside it."""
    result = solve(OPENING_STUDY, sample_case(OPENING_SAMPLE), iterations=ITERATIONS)
    assert result.proposal and result.today
    stored = {"proposal": decisions(result.proposal), "today": decisions(result.today)}
    STORED_PLAN.write_text(json.dumps(stored) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
