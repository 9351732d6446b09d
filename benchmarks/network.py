"""The network study's speed and quality: python -m benchmarks.network PART --data FOLDER."""

from pathlib import Path

from benchmarks import ozkok
from benchmarks.tables import above, row, run_parts
from engine import sample_case, solve

ISTANBUL_BEST_KNOWN = 68532.16


def istanbul(_: Path) -> None:
    """The sample, 10 s, five seeds."""
    row("seed", "cost", "% above best known", "today", "seconds")
    for seed in range(5):
        result = solve("network", sample_case(), time_limit=10, seed=seed)
        today = result.today and result.today.objective
        row(seed, result.objective, above(result.objective, ISTANBUL_BEST_KNOWN), today, result.seconds)


def ten_hospitals(_: Path) -> None:
    """Özkök's 13 smallest instances, 0.5 s each."""
    row("instance", "cost", "published", "seconds")
    for instance in (i for i in ozkok.instances() if i.size == 10):
        result = solve("network", instance.case(), time_limit=0.5)
        row(instance.number, result.objective, instance.published, result.seconds)


if __name__ == "__main__":
    run_parts(__doc__, {"istanbul": istanbul, "ten": ten_hospitals})
