"""How long the thirteen scenarios take on the Istanbul sample: python -m benchmarks.whatif."""

import time

from benchmarks.tables import row
from engine import sample_case
from engine.analysis.whatif.batch import Options
from engine.analysis.whatif.sensitivity import SECONDS_A_SCENARIO, sensitivity

if __name__ == "__main__":
    started = time.monotonic()
    found = sensitivity("network", sample_case(), Options(time_limit=SECONDS_A_SCENARIO))
    row("scenario", "cost", "today", "banks")
    for point in found.points:
        result = point.result
        row(
            point.name,
            result.objective,
            result.today and result.today.objective,
            result.proposal and result.proposal.figures["banks"],
        )
    row("seconds, with break-even and regret", time.monotonic() - started)
