"""The week study's speed and quality: python -m benchmarks.week PART --data FOLDER."""

import random
import statistics
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Any

from benchmarks.memory import watching_memory
from benchmarks.tables import above, best_known_case, row, run_parts
from engine import Case, read_case, sample_case, solve
from engine.case.tables import Order, Site, Supply
from engine.formulations.week.model import WeekModel
from engine.models.budget import Budget
from engine.models.week.evaluate import price
from engine.models.week.problem import week_problem
from engine.studies.solving import SOLVERS, warm_up

HEADER = (
    "case",
    "pick-ups",
    "method",
    "solver",
    "limit, s",
    "status",
    "% above best known",
    "% above bound",
    "seconds",
)


def _run(data: Path, name: str, pickups: bool, seconds: float, method: str = "auto", solver: str = "highs") -> None:
    case = read_case(data / "cases" / name, settings={"pickups": pickups})
    result = solve("week", case, method=method, solver=solver, time_limit=seconds)
    best = best_known_case(data, name, f"pickups={str(pickups).lower()}")
    above_bound = above(result.objective, result.bound) if result.bound else "none"
    outcome = result.status, above(result.objective, best), above_bound, result.seconds
    row(name, pickups, method, solver, seconds, *outcome)


def auto(data: Path) -> None:
    """Run the default method on the Anatolian cases for 10 to 60 s."""
    row(*HEADER)
    with watching_memory() as peak:
        _run(data, "anatolia-7", False, 20)
        for name, seconds in product(("anatolia-5", "anatolia-7"), (10, 60)):
            _run(data, name, True, seconds)
    row("peak MB", peak.megabytes)


def decomposition(data: Path) -> None:
    """Run the paper's heuristic for 30 s on each case."""
    row(*HEADER)
    for name in ("anatolia-5", "anatolia-7"):
        _run(data, name, True, 30, "decomposition")


def solvers(data: Path) -> None:
    """Compare CBC with HiGHS on the whole model, for 30 s each."""
    row(*HEADER)
    for (name, pickups), solver in product((("anatolia-7", False), ("anatolia-5", True)), ("cbc", "highs")):
        _run(data, name, pickups, 30, "exact", solver)


def tours(data: Path) -> None:
    """Plan anatolia-7 with three stops and 720 minutes for 30 s, beside the best known plan with one stop."""
    row("pick-ups", "status", "cost", "% above best with one stop", "% above bound", "seconds")
    for pickups in (False, True):
        settings = {"pickups": pickups, "max_stops": 3, "max_truck_minutes": 720}
        result = solve("week", read_case(data / "cases" / "anatolia-7", settings=settings), time_limit=30)
        one_stop = best_known_case(data, "anatolia-7", f"pickups={str(pickups).lower()}")
        gaps = above(result.objective, one_stop), above(result.objective, result.bound) if result.bound else "none"
        row(pickups, result.status, result.objective, *gaps, result.seconds)


def fortnight_case(sites: int = 40) -> Case:
    """Build a case that repeats the sample's week at many copies of its sites, with supply and trucks to match."""
    sample, rng = sample_case("anatolia-7"), random.Random(0)
    centre, *hospitals = sample.sites
    copies = {f"S{n}": hospitals[n % len(hospitals)] for n in range(sites)}

    def moved(name: str, site: Any) -> Site:
        shift = [rng.uniform(-0.4, 0.4) for _ in range(2)]
        return replace(site, id=name, latitude=site.latitude + shift[0], longitude=site.longitude + shift[1])

    def twice(table_row: Any) -> list[Any]:
        return [table_row, replace(table_row, day=table_row.day + 7)]

    orders = [replace(o, site=name) for name, s in copies.items() for o in sample.records(Order) if o.site == s.id]
    supply = [replace(units, units=round(units.units * sites / len(hospitals))) for units in sample.records(Supply)]
    tables: dict[str, list[Any]] = {"orders": orders, "supply": supply}
    return replace(
        sample.with_settings(days=14, trucks=round(7 * sites / 40)),
        sites=(centre, *(moved(name, site) for name, site in copies.items())),
        other_tables={name: tuple(each for one in rows for each in twice(one)) for name, rows in tables.items()},
    )


def fortnight(_: Path) -> None:
    """Plan 14 days for 40 sites with pick-ups in 60 s."""
    with watching_memory() as peak:
        result = solve("week", fortnight_case(), time_limit=60)
    row("first plan", "after, s", "cost", "bound", "seconds", "peak MB")
    row(result.history[0][1], result.history[0][0], result.objective, result.bound, result.seconds, peak.megabytes)


def large(_: Path) -> None:
    """Plan 14 days for 400 sites, which must end within the limit + 10% + 1 s and have trips on every day."""
    row("pick-ups", "most stops", "limit, s", "allowed, s", "seconds", "cost", "days with trips")
    case = fortnight_case(400)
    warm_up("week")
    for pickups, stops, seconds in product((False, True), (1, 3), (1, 5)):
        changed, started = case.with_settings(pickups=pickups, max_stops=stops), time.monotonic()
        result = solve("week", changed, time_limit=seconds)
        took, days = time.monotonic() - started, {trip["day"] for trip in result.lists["trips"]}
        row(pickups, stops, seconds, 1.1 * seconds + 1, took, result.objective, len(days))


def _plain_solvers(case: Case, seconds: float) -> list[tuple[str, float | None, float]]:
    """Return the cost and bound of each solver on the whole model, with no start. Each has one core, side by side."""
    problem = week_problem(case)
    model = WeekModel(problem, Budget())

    def run(solver: str) -> tuple[str, float | None, float]:
        plan, bound = model.solve(Budget(deadline=time.monotonic() + seconds, solver=solver))
        return f"plain {solver}", price(problem, plan).objective if plan else None, bound

    with ThreadPoolExecutor(len(SOLVERS)) as threads:
        return list(threads.map(run, SOLVERS))


def quick(data: Path) -> None:
    """Plan anatolia-7 with pick-ups in 1 s, with ten seeds, beside the plain solvers."""
    case = read_case(data / "cases" / "anatolia-7", settings={"pickups": True})
    best = best_known_case(data, "anatolia-7", "pickups=true")
    results = [solve("week", case, time_limit=1, seed=seed) for seed in range(10)]
    gaps = [above(result.objective, best) for result in results]
    row("method", "median % above best known", "worst", "most seconds")
    row("auto", statistics.median(gaps), max(gaps), max(result.seconds for result in results))
    for name, cost, _ in _plain_solvers(case, 1):
        row(name, "no plan" if cost is None else above(cost, best), "", "")


def bound(data: Path) -> None:
    """Bound anatolia-7 with pick-ups in 60 s, beside the plain solvers."""
    case = read_case(data / "cases" / "anatolia-7", settings={"pickups": True})
    best, result = best_known_case(data, "anatolia-7", "pickups=true"), solve("week", case, time_limit=60)
    row("method", "cost", "bound", "% of best known above the bound")
    for name, cost, lowest in [("auto", result.objective, result.bound), *_plain_solvers(case, 60)]:
        row(name, cost or "no plan", *((lowest, above(best, lowest)) if lowest and lowest > 0 else ("none", "")))


if __name__ == "__main__":
    parts = auto, decomposition, solvers, tours, fortnight, large, quick, bound
    run_parts(__doc__, {part.__name__: part for part in parts})
