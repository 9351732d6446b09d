"""The dispatch study's speed and quality: python -m benchmarks.dispatch PART --data FOLDER."""

import math
import statistics
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime

from benchmarks.libraries import best_known
from benchmarks.memory import watching_memory
from benchmarks.tables import above, best_known_case, row, run_parts
from engine import Case, Watch, read_case, solve
from engine.case.tables import Order, Site, Stock, Vehicle
from engine.heuristics.chains import cores
from engine.models.budget import Progress

CASES = ("ankara-12", "ankara-30", "ankara-52")
HEADER = ("case", "pick-ups", "method", "urgent units", "% of best known", "% of bound", "seconds")
LIBRARY_SECONDS = 30
# The published values cut each distance down to tenths, which are the whole numbers that PyVRP reads.
TENTHS = 10


def _run(data: Path, name: str, pickups: bool, method: str, seconds: float, enough: float = float("inf")) -> None:
    case = read_case(data / "cases" / name, settings={"pickups": pickups})
    best = best_known_case(data, name, f"pickups={str(pickups).lower()}")

    def stop_if_there(progress: Progress) -> None:
        if (progress.best or 0) >= enough * best:
            watch.cancel.set()

    watch = Watch(stop_if_there)
    result = solve("dispatch", case, method=method, time_limit=seconds, watch=watch)
    assert result.proposal and result.bound
    figures, value = result.proposal.figures, result.proposal.objective
    urgent = f"{figures['urgent_sent']} of {figures['urgent_ordered']}"
    row(name, pickups, method, urgent, 100 * value / best, 100 * value / result.bound, result.seconds)


def auto(data: Path) -> None:
    """Run the default method for 10 s on each case."""
    row(*HEADER)
    with watching_memory() as peak:
        for name, pickups in product(CASES, (False, True)):
            _run(data, name, pickups, "auto", 10)
    row("peak MB", peak.megabytes)


def published(data: Path) -> None:
    """Run the thesis's heuristics for 30 s, or until they reach 97% of the best known value."""
    row(*HEADER)
    for name, (method, pickups) in product(CASES, (("decomposition", False), ("genetic", False), ("genetic", True))):
        _run(data, name, pickups, method, 30, 0.97)


def as_shift(path: Path) -> Case:
    """Read a VRPLIB file with time windows as a shift, in which each customer has one routine order."""
    data = pyvrp.read(path, round_func="dimacs")
    clients, fleet = data.clients(), data.vehicle_type(0)
    hospitals = [
        Site(id=f"H{n}", opens=client.tw_early / TENTHS, closes=client.tw_late / TENTHS)
        for n, client in enumerate(clients)
    ]
    orders = [
        Order(
            site=site.id,
            product="blood",
            units=client.delivery[0] // TENTHS,
            ready_minutes=client.release_time / TENTHS,
        )
        for site, client in zip(hospitals, clients, strict=True)
    ]
    back = min(fleet.tw_late, data.depot(0).tw_late) / TENTHS
    vans = [Vehicle(id=f"V{n}", capacity=fleet.capacity[0] / TENTHS, return_by=back) for n in range(data.num_vehicles)]
    stock = Stock(product="blood", units=sum(order.units for order in orders))
    settings = {"stop_minutes": clients[0].service_duration / TENTHS, "minutes_per_unit": 0, "pickups": False}
    return Case(
        name=path.stem,
        sites=(Site(id="C", role="centre"), *hospitals),
        times=np.array(data.duration_matrix(0)) / TENTHS,
        settings=settings | ({"reload_minutes": 0} if fleet.reload_depots else {}),
        other_tables={"orders": tuple(orders), "stock": (stock,), "vehicles": tuple(vans)},
    )


def pyvrp_alone(path: Path, seconds: float) -> float:
    """Return the least driving that PyVRP finds with its own settings, in one run on each core."""
    data = pyvrp.read(path, round_func="dimacs")

    def driving(seed: int) -> float:
        best = pyvrp.solve(data, MaxRuntime(seconds), seed=seed, collect_stats=False).best
        return best.distance() / TENTHS if best.is_feasible() else math.inf

    with ThreadPoolExecutor(cores()) as threads:
        return min(threads.map(driving, range(cores())))


def _library(data: Path, family: str) -> None:
    row("instance", "units on time", "driving", "% above best", "PyVRP, % above best", "seconds")
    ours, theirs = [], []
    for path, best in best_known(data / "benchmarks", family).items():
        result = solve("dispatch", as_shift(path), time_limit=LIBRARY_SECONDS)
        assert result.proposal and not result.proposal.broken
        figures = result.proposal.figures
        # Leaving units behind saves driving, so such a plan has no gap to report.
        ours.append(above(figures["driving_minutes"] if figures["sent"] == figures["ordered"] else None, best))
        theirs.append(above(pyvrp_alone(path, LIBRARY_SECONDS), best))
        sent = f"{figures['sent']} of {figures['ordered']}"
        row(path.stem, sent, figures["driving_minutes"], ours[-1], theirs[-1], result.seconds)
    row("average", "", "", statistics.mean(ours), statistics.mean(theirs), "")
    row("worst", "", "", max(ours), max(theirs), "")


def solomon(data: Path) -> None:
    """Plan Solomon's instances as shifts with receiving hours, for 30 s each, beside PyVRP on the same cores."""
    _library(data, "solomon")


def multitrip(data: Path) -> None:
    """Plan Yang's instances as shifts with reloads and ready times, for 30 s each, beside PyVRP on the same cores."""
    _library(data, "multitrip")


if __name__ == "__main__":
    run_parts(__doc__, {"auto": auto, "published": published, "solomon": solomon, "multitrip": multitrip})
