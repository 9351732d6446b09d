"""The depots study's speed and quality: python -m benchmarks.depots PART --data FOLDER."""

from itertools import product
from pathlib import Path

from benchmarks.tables import above, best_known_case, row, run_parts
from engine import read_case, solve


def exact(data: Path) -> None:
    """Solve Perl's 12 customers exactly, with 20 s for each solver."""
    row("case", "solver", "status", "cost", "seconds")
    for name, solver in product(("perl12-plain", "perl12-reorder"), ("cbc", "highs")):
        result = solve("depots", read_case(data / "cases" / name), method="exact", solver=solver, time_limit=20)
        row(name, solver, result.status, result.objective, result.seconds)


def reorder(data: Path) -> None:
    """Search the two synthetic cases for 10 s with each method."""
    row("case", "method", "% above best known")
    for name, method in product(("reorder-100x10", "reorder-200x20"), ("search", "tabu")):
        result = solve("depots", read_case(data / "cases" / name), method=method, time_limit=10)
        row(name, method, above(result.objective, best_known_case(data, name)))


if __name__ == "__main__":
    run_parts(__doc__, {"exact": exact, "reorder": reorder})
