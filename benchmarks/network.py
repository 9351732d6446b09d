"""The network study's speed and quality: python -m benchmarks.network PART --data FOLDER."""

import math
import statistics
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import groupby, product
from pathlib import Path

from benchmarks import generated, libraries, ozkok
from benchmarks.memory import watching_memory
from benchmarks.tables import above, best_known_case, row, run_parts, solve_until
from engine import read_case, sample_case, solve
from engine.formulations.network.exact import raise_pooled_bound
from engine.heuristics.chains import cores
from engine.heuristics.routing.chain import Chain, first_plan, scale_of
from engine.heuristics.routing.search import COLD, HOT
from engine.heuristics.routing.translation import instance_of
from engine.models.budget import Budget
from engine.models.network.evaluate import evaluate
from engine.models.network.problem import network_problem
from engine.models.outcome import Incumbent

ISTANBUL_BEST_KNOWN = 68532.16


def istanbul(_: Path) -> None:
    """Solve the sample for 10 s on each of five seeds."""
    row("seed", "cost", "% above best known", "today", "seconds")
    for seed in range(5):
        result = solve("network", sample_case(), time_limit=10, seed=seed)
        today = result.today and result.today.objective
        row(seed, result.objective, above(result.objective, ISTANBUL_BEST_KNOWN), today, result.seconds)


def quick(data: Path) -> None:
    """Solve both Istanbul cases for 1 s, as a slider does, on each of ten seeds."""
    row("case", "median % above best known", "worst")
    solve("network", sample_case(), iterations=1)
    for name in ("istanbul", "istanbul-working"):
        case, best = read_case(data / "cases" / name), best_known_case(data, name)
        gaps = [above(solve("network", case, time_limit=1, seed=seed).objective, best) for seed in range(10)]
        row(name, statistics.median(gaps), max(gaps))


def bound(_: Path) -> None:
    """Bound the sample for 60 s, and give each solver alone the same time on the pooled model."""
    row("method", "bound, % below best known")
    row("exact", -above(solve("network", sample_case(), method="exact", time_limit=60).bound, ISTANBUL_BEST_KNOWN))
    for solver in ("cbc", "highs"):
        budget = Budget(deadline=time.monotonic() + 60, solver=solver)
        problem = network_problem(sample_case())
        best = Incumbent(partial(evaluate, problem), budget, ())
        raise_pooled_bound(problem, best, budget)
        row(solver, -above(best.bound, ISTANBUL_BEST_KNOWN))


def loose(_: Path) -> None:
    """Solve generated cases with no limit on a depot for 20 s on each of three seeds."""
    row("case", "best cost", "worst seed, % above it")
    for size in ((100, 20, 0), (150, 10, 5), (150, 20, 3), (200, 10, 5), (200, 20, 0)):
        case = generated.loose_depots(*size, seed=0)
        costs = [solve("network", case, time_limit=20, seed=seed).objective or math.inf for seed in range(3)]
        row(case.name, min(costs), above(max(costs), min(costs)))


def country(_: Path) -> None:
    """Solve 5,000 hospitals and 20 centres under the working rules for 120 s, and then afresh for 20 minutes."""
    row("limit, s", "cost", "today", "seconds", "peak MB")
    for seconds in (120, 1200):
        with watching_memory() as peak:
            result = solve("network", generated.country(5000, 20), time_limit=seconds)
        row(seconds, result.objective, result.today and result.today.objective, result.seconds, peak.megabytes)


def ten_hospitals(_: Path) -> None:
    """Solve Özkök's 13 smallest instances for 0.5 s each."""
    row("instance", "cost", "published", "seconds")
    for instance in (i for i in ozkok.instances() if i.size == 10):
        result = solve("network", instance.case(), time_limit=0.5)
        row(instance.number, result.objective, instance.published, result.seconds)


def _paper_instances(method: str, seconds: float) -> None:
    for size, group in groupby(ozkok.instances(), lambda instance: instance.size):
        missed, slowest = [], 0.0
        for instance in group:
            target = instance.best_known * 1.001 if method == "search" else instance.published + 0.25
            result = solve_until(target, "network", instance.case(), method=method, time_limit=seconds)
            slowest = max(slowest, result.seconds)
            if (miss := above(result.objective, target)) > 0:
                missed.append(f"{instance.number} by {miss:.2f}%")
        row(method, size, ", ".join(missed) or "none", slowest)


def paper(_: Path) -> None:
    """Solve Özkök's 65 instances for 5 s each, or until within 0.1% of the best known cost."""
    row("method", "hospitals", "instances missed", "slowest, s")
    _paper_instances("search", 5)


def published(_: Path) -> None:
    """Run the published heuristics on Özkök's instances for 10 s each, or until within 0.25 of the published cost."""
    row("method", "hospitals", "instances missed", "slowest, s")
    for method in ("annealing", "tabu"):
        _paper_instances(method, 10)


def exact(_: Path) -> None:
    """Try for proofs at 10 hospitals in 30 s, and for bounds on the first larger instances in 60 s."""
    row("solver", "hospitals", "proved", "bound, % below best known", "slowest, s")
    for solver, size in product(("cbc", "highs"), (10, 20, 100)):
        chosen = [i for i in ozkok.instances() if i.size == size and (size == 10 or i.number == 1)]
        seconds = 30 if size == 10 else 60
        results = [solve("network", i.case(), method="exact", solver=solver, time_limit=seconds) for i in chosen]
        below = max(-above(result.bound or 0, i.best_known) for result, i in zip(results, chosen, strict=True))
        proved = f"{sum(result.status == 'optimal' for result in results)} of {len(results)}"
        row(solver, size, proved, below, max(result.seconds for result in results))


def regions(data: Path) -> None:
    """Solve 200 hospitals in 30 s and 1,000 hospitals in 120 s."""
    row("case", "% above best known", "peak MB")
    for name, seconds in (("region-200", 30), ("region-1000", 120)):
        with watching_memory() as peak:
            result = solve("network", read_case(data / "cases" / name), time_limit=seconds)
        row(name, above(result.objective, best_known_case(data, name)), peak.megabytes)


def iteration(data: Path) -> None:
    """Measure the processor time of one iteration, over a whole cooling of 1,000 iterations a hospital."""
    row("case", "microseconds")
    for name in ("region-200", "region-1000"):
        instance = instance_of(network_problem(read_case(data / "cases" / name)))
        chain = Chain(instance, None, 0, scale_of(instance, first_plan(instance, 0)))
        steps, started = 1000 * len(instance.data.hospitals), time.process_time()
        chain.cool(Budget(iterations=steps), HOT, COLD)
        row(name, (time.process_time() - started) / steps * 1e6)


def _library(data: Path, family: str, seconds: float) -> None:
    row("file", "% above best known", "seconds")
    gaps = []
    for path, best in libraries.best_known(data / "benchmarks", family).items():
        result = solve_until(best * (1 + 1e-5), "network", libraries.read(path), time_limit=seconds)
        gaps.append(above(result.objective, best))
        row(path.stem, gaps[-1], result.seconds)
    row("mean, worst", statistics.mean(gaps), max(gaps))


def prins(data: Path) -> None:
    """Solve Prins's location-routing files for 30 s each, or until the best known cost."""
    _library(data, "prins", 30)


def barreto(data: Path) -> None:
    """Solve Barreto's location-routing files for 30 s each, or until the best known cost."""
    _library(data, "barreto", 30)


def nguyen(data: Path) -> None:
    """Solve Nguyen's two-echelon files for 10 s each, or until the best known cost."""
    _library(data, "nguyen", 10)


def cordeau(data: Path) -> None:
    """Solve Cordeau's multi-depot files as centres with trucks, for 30 s each or until the best known cost."""
    _library(data, "cordeau", 30)


def working(data: Path) -> None:
    """Solve Istanbul for 10 s on three seeds, Australia for 120 s and the rest for 60 s, or until the best known."""
    cases = {data / "cases" / name: best_known_case(data, name) for name in ("istanbul-working", "turkey-national")}
    row("case", "seed", "% above best known", "% below today", "seconds", "peak MB")
    for path, best in (cases | libraries.best_known(data / "benchmarks", "registers")).items():
        seconds = {"istanbul-working": 10, "australia": 120}.get(path.name, 60)
        for seed in range(3 if seconds == 10 else 1):
            with watching_memory() as peak:
                result = solve_until(best, "network", read_case(path), time_limit=seconds, seed=seed)
            saving = -above(result.objective, result.today.objective) if result.today else None
            row(path.name, seed, above(result.objective, best), saving, result.seconds, peak.megabytes)


def _pyvrp_cost(path: Path, seconds: float, seed: int) -> float:
    import pyvrp
    from pyvrp.stop import MaxRuntime

    return pyvrp.solve(pyvrp.read(path, round_func="round"), MaxRuntime(seconds), seed, collect_stats=False).cost()


def cvrp(data: Path) -> None:
    """Solve one-depot files for 20 s each, and compare with the best of one PyVRP run on each core."""
    row("file", "% above best known", "PyVRP's", "% above PyVRP")
    for path, best in libraries.best_known(data / "benchmarks", "cvrp").items():
        ours = solve("network", libraries.read(path), time_limit=20).objective
        with ProcessPoolExecutor(cores()) as processes:
            theirs = min(processes.map(_pyvrp_cost, [path] * cores(), [20] * cores(), range(cores())))
        row(path.stem, above(ours, best), above(theirs, best), above(ours, theirs))


if __name__ == "__main__":
    samples = (istanbul, quick, bound, working, ten_hospitals, paper, published, exact)
    others = (regions, loose, country, iteration, prins, barreto, nguyen, cvrp, cordeau)
    run_parts(__doc__, {part.__name__: part for part in (*samples, *others)})
