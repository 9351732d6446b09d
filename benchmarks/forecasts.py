"""Whether levels from a forecast hold on real days that they have not seen: python -m benchmarks.forecasts all."""

import csv
import tempfile
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from benchmarks.tables import row, run_parts
from engine import Case, read_case, solve
from engine.case.history import Series
from engine.simulation.forecast import COMING_WEEKS, forecast_of, warm_up
from engine.simulation.stock import Rules, Simulator

Numbers = NDArray[np.float64]
LIFE, LEAD, TARGET = 2, 1, 0.99
LEAST_MET, LEAST_SAVED = 0.985, 0.15
CUTS = (1 / 4, 1 / 3, 0.4, 1 / 2, 0.6, 2 / 3, 3 / 4, 0.85)
WARM_UP_DAYS = 14


def case_of(used: Numbers) -> Case:
    """Return a case of one hospital with this history, in numbered days."""
    with tempfile.TemporaryDirectory() as folder:
        sites, demand = Path(folder, "sites.csv"), Path(folder, "demand.csv")
        sites.write_text("id,role,x,y\nh,hospital,0,0\n", encoding="utf-8")
        lines = "".join(f"h,{day},{units:g}\n" for day, units in enumerate(used, 1))
        demand.write_text("site,date,units\n" + lines, encoding="utf-8")
        case = read_case(folder)
    return case.with_settings(life_on_arrival_days=LIFE, order_lead_days=LEAD, target_fill_rate=TARGET)


def levels_from(used: Numbers) -> Numbers:
    """Return the levels that the study chooses from a history, by weekday from that of day 1."""
    records = solve("levels", case_of(used), iterations=20_000).lists["levels"]
    return np.array([record["level"] for record in sorted(records, key=lambda record: record["weekday"])])


def replay(levels: Numbers, used: Numbers, cut: int) -> tuple[float, float]:
    """Return the share of demand met and the units wasted per unit issued, on the real days from `cut` on."""
    simulator = Simulator([Rules(lead=LEAD)], [LIFE])
    simulator.levels[0, :, 0] = levels
    # The days before the cut only fill the shelf. They start on the weekday of day 1, as the levels do.
    start = (cut - WARM_UP_DAYS) // 7 * 7
    tally = simulator.run(used[start:, None, None].astype(np.float32), cut - start)[0, 0]
    return float(1 - tally["short"] / tally["demand"]), float(tally["expired"] / max(1, tally["issued"]))


def platelet_use(data: Path) -> Numbers:
    """Read the 880 days of Guan and others (2017)."""
    with (data / "real_files" / "platelets-daily.csv").open(encoding="utf-8") as file:
        return np.array([float(line["platelets_used"]) for line in csv.DictReader(file)])


def platelets(data: Path) -> None:
    """Levels for 99% from the first days of real platelet use, kept to its end, against one level as good."""
    used = platelet_use(data)
    heads = ("met %", "waste %", "one level's waste %", "saved %", "met in 8 weeks %")
    row("days fitted", "model", "error", "plain error", "drift %", *heads, "passes")
    for cut in (round(share * len(used)) for share in CUTS):
        levels, forecast = levels_from(used[:cut]), forecast_of(Series(1, used[:cut]))
        assert forecast is not None
        met, waste = replay(levels, used, cut)
        singles = (replay(np.full(7, level), used, cut) for level in range(int(10 * used.max())))
        single_waste = next(own_waste for own_met, own_waste in singles if own_met >= met)
        saved, met_soon = 1 - waste / single_waste, replay(levels, used[: cut + 7 * COMING_WEEKS], cut)[0]
        shares = (100 * share for share in (forecast.drift, met, waste, single_waste, saved, met_soon))
        passes = "yes" if met >= LEAST_MET and saved >= LEAST_SAVED else "no"
        row(cut, forecast.model, forecast.error, forecast.plain_error, *shares, passes)


def renewed(data: Path) -> None:
    """The same days from the 183rd on, with the levels chosen again every so many weeks from the days until then."""
    used, first = platelet_use(data), 182
    row("weeks between", "met %", "waste %")
    for weeks in (4, 8, 26, 52):
        simulator = Simulator([Rules(lead=LEAD)], [LIFE])
        days = used[:, None, None].astype(np.float32)
        for cut in range(first, len(used), 7 * weeks):
            simulator.levels[0, :, 0] = levels_from(used[:cut])
            if cut == first:
                simulator.run(days[:first], first)
            simulator.play(days[cut : cut + 7 * weeks])
        tally = simulator.tally[0, 0]
        row(weeks, 100 * (1 - tally["short"] / tally["demand"]), 100 * tally["expired"] / tally["issued"])


def speed(_: Path) -> None:
    """The processor time to forecast 24 random histories at each of 100 hospitals."""
    rng = np.random.default_rng(0)
    warm_up()
    row("days", "seconds")
    for days in (182, 365, 730, 1460):
        histories = [Series(1, rng.poisson(rng.lognormal(0, 1.5), days).astype(float)) for _ in range(2400)]
        started = time.process_time()
        for history in histories:
            forecast_of(history)
        row(days, time.process_time() - started)


if __name__ == "__main__":
    run_parts(__doc__, {"platelets": platelets, "renewed": renewed, "speed": speed})
