"""How long 1,000 simulated years and the outages take on the Istanbul sample: python -m benchmarks.risk."""

import time
from dataclasses import replace

from benchmarks.tables import row
from engine import sample_case, solve
from engine.analysis.risk.outages import outages
from engine.analysis.risk.simulation import simulate

if __name__ == "__main__":
    plan = solve("network", sample_case(), time_limit=1)
    simulate(replace(plan, case=plan.case.with_settings(simulated_years=1)))  # compiles the kernel
    row("work", "seconds", "processor seconds")
    for name, work in (("1,000 years, plan and today", simulate), ("outages", outages)):
        started, used = time.monotonic(), time.process_time()
        work(replace(plan, case=plan.case.with_settings(simulated_years=1000)))
        row(name, time.monotonic() - started, time.process_time() - used)
