"""What the benchmarks share: choosing parts from the command line, and printing rows as they finish."""

import argparse
import csv
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from engine import Case, Result, Watch, solve
from engine.models.budget import Progress

Part = Callable[[Path], None]


def row(*cells: object) -> None:
    """Print one row of a Markdown table, with floats to two decimals."""
    print("| " + " | ".join(f"{c:,.2f}" if isinstance(c, float) else str(c) for c in cells) + " |", flush=True)


def above(value: float | None, best: float) -> float:
    """Return the percentage by which a value exceeds the best known one, or infinity if there is no value."""
    return float("inf") if value is None else 100 * (value / best - 1)


def solve_until(target: float, study: str, case: Case, **options: Any) -> Result:
    """Stop once the cost is down to the target. More time could only lower it, so a pass stays a pass."""

    def stop_if_there(progress: Progress) -> None:
        if progress.best is not None and progress.best <= target:
            watch.cancel.set()

    watch = Watch(stop_if_there)
    return solve(study, case, watch=watch, **options)


def best_known_case(data: Path, case: str, setting: str = "") -> float:
    """Look up the best known objective of a case, under a setting such as `pickups=true`."""
    with (data / "cases" / "best_known.csv").open(encoding="utf-8") as file:
        rows = csv.DictReader(file)
        return next(float(r["best_known"]) for r in rows if (r["case"], r["setting"]) == (case, setting))


def run_parts(description: str | None, parts: Mapping[str, Part]) -> None:
    """Run the parts that the command line names, each under its docstring as a heading."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="+", choices=[*parts, "all"])
    parser.add_argument("--data", type=Path, default=Path(), help="the folder that holds cases/ and benchmarks/")
    arguments = parser.parse_args()
    for name, part in parts.items():
        if {name, "all"} & set(arguments.parts):
            print(f"\n{name}: {part.__doc__}")
            part(arguments.data)
