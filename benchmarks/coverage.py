"""The coverage study's speed and quality: python -m benchmarks.coverage PART --data FOLDER."""

from pathlib import Path
from typing import Any

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from benchmarks.tables import above, best_known_case, row, run_parts
from engine import read_case, sample_case, solve
from engine.models.coverage.evaluate import evaluate
from engine.models.coverage.group import Group, Tours, group_of
from engine.models.coverage.plan import loaded
from engine.models.coverage.problem import coverage_problem
from engine.models.tours import Plan, Tour
from engine.studies.result import Result

SAMPLE, SECONDS = "cukurova-77", 8


def _plain_pyvrp(group: Group, seconds: float) -> Tours:
    """Route a group with PyVRP's defaults, in whole money and weekly units, which are whole in the sample."""
    loads, room = (np.rint(units * group.deliveries).astype(int).tolist() for units in (group.loads, group.room))
    costs: Any = np.rint(group.km_cost * group.km).astype(int)
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in group.sites],
        [pyvrp.Client(place, loads[place]) for place in group.places],
        [pyvrp.Depot(0)],
        [pyvrp.VehicleType(len(group.places), room, fixed_cost=round(group.van_cost))],
        [costs],
        [np.zeros_like(costs)],
    )
    routes = pyvrp.solve(data, MaxRuntime(seconds), collect_stats=False).best.routes()
    return tuple(tuple(step.idx + 1 for step in route if step.is_client()) for route in routes)


def _pyvrp_alone(result: Result) -> float:
    """Return the routing cost of the same groups when PyVRP alone has all the time."""
    problem, index = coverage_problem(result.case), result.case.index
    served: dict[int, list[int]] = {index[bank["site"]]: [] for bank in result.lists["banks"]}
    for hospital in (h for h in result.lists["hospitals"] if h["site"] != h["bank"]):
        served[index[hospital["bank"]]].append(index[hospital["site"]])
    vans = [Tour(bank, (h,)) for bank in served for h in served[bank] for _ in range(problem.direct_loads[h])]
    for group in (group_of(problem, bank, served[bank]) for bank in served if served[bank]):
        vans += group.in_sites(_plain_pyvrp(group, SECONDS * len(group.places) / sum(map(len, served.values()))))
    priced = evaluate(problem, loaded(problem, Plan(tuple(served), tuple(vans))))
    assert not priced.broken
    return priced.routing_objective


def reaches(data: Path) -> None:
    """Solve the sample at four reaches in its default 8 s, and compare with 8 s of PyVRP alone."""
    row("km", "status", "location", "% above best", "centres", "vans", "routing", "PyVRP alone", "today's", "seconds")
    for reach in (25, 50, 75, 100):
        result = solve("coverage", sample_case(SAMPLE).with_settings(max_reach_km=reach))
        plan, best = result.to_dict(), best_known_case(data, SAMPLE, f"max_reach_km={reach}")
        counts = (plan["figures"]["banks"], plan["figures"]["vans"])
        routing = (plan["routing_objective"], _pyvrp_alone(result), plan["today"]["routing_objective"])
        row(reach, result.status, result.objective, above(result.objective, best), *counts, *routing, result.seconds)


def exact(_: Path) -> None:
    """Solve the sample's routing model for 15 s."""
    row("km", "routing", "bound", "seconds")
    for reach in (25, 75):
        result = solve("coverage", sample_case(SAMPLE).with_settings(max_reach_km=reach), method="exact", time_limit=15)
        row(reach, result.to_dict()["routing_objective"], result.to_dict()["routing_bound"], result.seconds)


def region(data: Path) -> None:
    """Locate centres for 1,000 hospitals in 10 s, with the sample's costs."""
    result = solve("coverage", read_case(data / "cases" / "region-1000"), time_limit=10)
    row("location", "% above bound", "seconds")
    row(result.objective, above(result.objective, result.bound or 0), result.seconds)


if __name__ == "__main__":
    run_parts(__doc__, {"reaches": reaches, "exact": exact, "region": region})
