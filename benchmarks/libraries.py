"""Public location-routing and vehicle-routing files, read as network cases."""

import csv
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from engine import Case, read_case
from engine.case.case import Matrix
from engine.case.tables import Site

ROUTING_ONLY = {
    "handling_cost": 0, "holding_cost": 0, "cycle_stock": False, "allow_direct": False, "centre_is_bank": False,
    "runs_per_week": 1, "van_cost_per_km": 1, "truck_cost_per_km": 1, "stop_minutes": 0,
}  # fmt: skip


def best_known(folder: Path, family: str) -> dict[Path, float]:
    """Return the best known value of each file of a family, from the family's own table or else the common one."""
    if (folder / family / "best_known.csv").exists():
        folder /= family
    with (folder / "best_known.csv").open(encoding="utf-8") as file:
        values = {folder / (row.get("file") or row["case"]): float(row["best_known"]) for row in csv.DictReader(file)}
    return {path: value for path, value in values.items() if path.parent.name == family}


def read(path: Path) -> Case:
    """Read a benchmark file as a case, in the format that its folder's name indicates."""
    readers: dict[str, Callable[[Path], Case]] = {
        "prins": lambda file: _classic(file, lambda km: np.ceil(100 * km)),
        "barreto": lambda file: _classic(file, lambda km: km),
        "nguyen": _nguyen,
        "cvrp": _cvrp,
        "cordeau": _cordeau,
        "registers": read_case,
    }
    return readers[path.parent.name](path)


def _take(numbers: Iterator[float], count: int, width: int = 1) -> Any:
    return np.array(list(islice(numbers, count * width))).reshape(count, width)


def _straight(points: Any) -> Matrix:
    return np.linalg.norm(points[:, None] - points, axis=2)


def _case(path: Path, bases: Sequence[Site], demands: Any, km: Matrix, **settings: Any) -> Case:
    customers = [Site(id=f"C{n}", demand=float(demand), demand_sd=0, bank=False) for n, demand in enumerate(demands)]
    return Case(name=path.stem, sites=(*bases, *customers), distances=km, settings=ROUTING_ONLY | settings)


def _depots(capacities: Any, costs: Any) -> list[Site]:
    return [
        Site(id=f"D{n}", role="depot", capacity=float(capacity), fixed_cost=float(cost))
        for n, (capacity, cost) in enumerate(zip(capacities, costs, strict=True))
    ]


def _classic(path: Path, arc_cost: Callable[[Matrix], Matrix]) -> Case:
    numbers = map(float, path.read_text().split())
    customers, depots = int(next(numbers)), int(next(numbers))
    km = arc_cost(_straight(_take(numbers, depots + customers, 2)))
    van_capacity = next(numbers)
    capacities, demands, costs = (_take(numbers, count).ravel() for count in (depots, customers, depots))
    return _case(path, _depots(capacities, costs), demands, km, van_capacity=van_capacity, van_cost=next(numbers))


def _nguyen(path: Path) -> Case:
    numbers = map(float, path.read_text().split())
    depot_count, customer_count = int(next(numbers)), int(next(numbers))
    settings = dict(zip(("truck_capacity", "van_capacity", "truck_cost", "van_cost"), numbers, strict=False))
    centre, depots, customers = (
        _take(numbers, 1, 2),
        _take(numbers, depot_count, 4),
        _take(numbers, customer_count, 3),
    )
    straight = _straight(np.vstack([centre, depots[:, :2], customers[:, :2]]))
    # Trucks drive only among the centre and the depots, and vans never do, so one matrix serves both.
    km, upper = np.ceil(10 * straight), slice(depot_count + 1)
    km[upper, upper] = np.ceil(20 * straight[upper, upper])
    bases = [Site(id="centre", role="centre"), *_depots(depots[:, 2], depots[:, 3])]
    return _case(path, bases, customers[:, 2], km, **settings)


def _cvrp(path: Path) -> Case:
    import pyvrp

    data = pyvrp.read(path, round_func="round")
    depot = Site(id="D", role="depot", bank=True, fixed_cost=0)
    demands = [client.delivery[0] for client in data.clients()]
    km = np.array(data.distance_matrix(0), dtype=float)
    return _case(path, [depot], demands, km, van_capacity=data.vehicle_type(0).capacity[0], van_cost=0)


def _cordeau(path: Path) -> Case:
    """Each depot is a centre, and every customer a direct hospital on one of the centres' trucks."""
    rows = [[float(cell) for cell in line.split()] for line in path.read_text().splitlines() if line.strip()]
    customer_count, depot_count = int(rows[0][2]), int(rows[0][3])
    (longest, capacity), places = rows[1], rows[1 + depot_count :]
    customers, depots = places[:customer_count], places[customer_count:]
    centres = [Site(id=f"D{n}", role="centre") for n in range(depot_count)]
    km = _straight(np.array([place[1:3] for place in (*depots, *customers)]))
    trucks = {"truck_capacity": capacity, "max_truck_minutes": longest or None, "truck_stop_minutes": customers[0][3]}
    demands = [customer[4] for customer in customers]
    return _case(path, centres, demands, km, allow_direct=True, truck_cost=0, speed_kmh=60, **trucks)
