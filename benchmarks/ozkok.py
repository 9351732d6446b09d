"""The 65 instances of Özkök (2013), rebuilt from the Istanbul sample under the conventions in docs/network.md."""

import csv
import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from engine import Case, sample_case

KM_A_DEGREE = 141
SETTINGS = {
    "fixed_cost": 300, "handling_cost": 0.4, "holding_cost": 3, "lead_time_weeks": 1, "runs_per_week": 7,
    "truck_cost": 325, "truck_cost_per_km": 5, "van_cost_per_km": 3, "service_level": 0.968557237,
    "van_cost": 0, "vans_per_bank": 1, "cycle_stock": False, "allow_direct": False, "centre_is_bank": False,
}  # fmt: skip
CHANGES: dict[int, dict[str, Any]] = {
    2: {"truck_cost_per_km": 10, "van_cost_per_km": 6},
    3: {"truck_cost_per_km": 2.5, "van_cost_per_km": 1.5},
    4: {"holding_cost": 9},
    5: {"holding_cost": 1},
    6: {"fixed_cost": 600},
    7: {"fixed_cost": 150},
    12: {"service_level": 0.99},
    13: {"service_level": 0.95},
}
DEVIATION_SHARES = {8: 0.5, 9: 0.1}
DEMAND_FACTORS = {10: 2, 11: 0.5}


@dataclass(frozen=True)
class Instance:
    """One of the paper's instances, with its published cost and the best known one."""

    size: int
    number: int
    published: float
    best_known: float

    def case(self) -> Case:
        """Build the case from the first `size` hospitals of the Istanbul sample."""
        sites = list(sample_case("istanbul").sites[: self.size + 1])
        for position, site in enumerate(sites[1:], 1):
            demand = _half_up((site.demand or 0) * DEMAND_FACTORS.get(self.number, 1))
            deviation = _half_up(demand * DEVIATION_SHARES.get(self.number, 0.3))
            sites[position] = replace(site, demand=demand, demand_sd=deviation)
        points = np.array([(site.latitude, site.longitude) for site in sites])
        km = (KM_A_DEGREE * np.linalg.norm(points[:, None] - points, axis=2)).round(4)
        settings = SETTINGS | CHANGES.get(self.number, {})
        return Case(name=f"ozkok-{self.size}-{self.number}", sites=tuple(sites), distances=km, settings=settings)


def instances() -> list[Instance]:
    """List the paper's instances in the order of istanbul_paper.csv."""
    with Path(__file__).with_name("istanbul_paper.csv").open(encoding="utf-8") as file:
        return [
            Instance(int(row["size"]), int(row["instance"]), float(row["published"]), float(row["best_known"]))
            for row in csv.DictReader(file)
        ]


def _half_up(value: float) -> int:
    return math.floor(value + 0.5 + 1e-9)
