"""The levels study's speed and quality: python -m benchmarks.levels PART --data FOLDER."""

import csv
import math
from pathlib import Path

import numpy as np

from benchmarks.memory import watching_memory
from benchmarks.tables import above, row, run_parts
from engine import Case, evaluate, solve
from engine.case.tables import Demand, Site

COMPONENT_SHARES = {"RBC": 0.65, "Platelets": 0.15, "Plasma": 0.2}


def perishable(data: Path) -> None:
    """Farrington's scenario A. The best base stock is priced on the same days as the chosen levels."""
    with (data / "benchmarks" / "perishable" / "a.csv").open(encoding="utf-8") as file:
        instances = list(csv.DictReader(file))
    row("life", "lead", "issue", "level", "best", "% above the best base stock", "% from its exact cost")
    for each in instances:
        case = Case(sites=(Site(id="h", demand=28, demand_sd=math.sqrt(28)),)).with_settings(
            target="cost", demand_model="gamma", unit_cost=3, shortage_cost=5, site_holding_cost=1, max_order=10,
            life_on_arrival_days=each["shelf_life"], order_lead_days=each["lead_time"],
            disposal_cost=each["waste_cost"], issue_order=each["issue"],
        )  # fmt: skip
        result = solve("levels", case)
        levels = [{**record, "level": int(each["level"])} for record in result.lists["levels"]]
        best = evaluate(case, {"study": "levels", "levels": levels}).objective or math.nan
        gaps = above(result.objective, best), above(result.objective, 7 * float(each["base_stock_daily_cost"]))
        row(
            each["shelf_life"],
            each["lead_time"],
            each["issue"],
            result.lists["levels"][0]["level"],
            each["level"],
            *gaps,
        )


def _region(hospitals: int) -> Case:
    """Hospitals of widely different sizes, with a median use of 55 units a week."""
    sites, demand = [], []
    for number, size in enumerate(np.random.default_rng(0).lognormal(4, 1.1, hospitals).tolist()):
        means = {product: size * share for product, share in COMPONENT_SHARES.items()}
        deviations = {product: max(mean / 4, math.sqrt(mean)) for product, mean in means.items()}
        sites.append(Site(id=f"h{number}", demand=size, demand_sd=math.hypot(*deviations.values())))
        demand += [Demand(site=f"h{number}", product=p, demand=means[p], demand_sd=deviations[p]) for p in means]
    return Case(sites=tuple(sites), demand=tuple(demand), settings={"group_shares": "istanbul"})


def _regions(hospitals: int) -> None:
    row("substitution", "seconds", "peak MB", "fill rate, %", "waste, %", "products below target")
    for substitution in ("none", "compatible"):
        with watching_memory() as peak:
            result = solve("levels", _region(hospitals).with_settings(substitution=substitution))
        figures = result.to_dict()["figures"]
        shares = 100 * figures["fill_rate"], 100 * figures["expired_share"]
        row(substitution, result.seconds, peak.megabytes, *shares, figures["below_target"])


def hundred(_: Path) -> None:
    """100 hospitals with three components and eight groups, at the default time limit."""
    _regions(100)


def thousand(_: Path) -> None:
    """The same with 1,000 hospitals."""
    _regions(1000)


if __name__ == "__main__":
    run_parts(__doc__, {part.__name__: part for part in (perishable, hundred, thousand)})
