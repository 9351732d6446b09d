"""The dispatch study's speed and quality: python -m benchmarks.dispatch PART --data FOLDER."""

from itertools import product
from pathlib import Path

from benchmarks.memory import watching_memory
from benchmarks.tables import best_known_case, row, run_parts
from engine import Watch, read_case, solve
from engine.models.budget import Progress

CASES = ("ankara-12", "ankara-30", "ankara-52")
HEADER = ("case", "pick-ups", "method", "urgent units", "% of best known", "% of bound", "seconds")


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


if __name__ == "__main__":
    run_parts(__doc__, {"auto": auto, "published": published})
