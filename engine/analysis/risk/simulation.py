"""A network plan and today's network, played through the same random days."""

import math
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.analysis.risk.caveats import assumptions, warnings
from engine.analysis.risk.figures import RISK, Count, Estimate, figures_of, service_level
from engine.analysis.risk.places import Network, Place, with_levels
from engine.analysis.risk.records import (
    Gap,
    NetworkOutcome,
    PlaceOutcome,
    ProductOutcome,
    Raise,
    Simulation,
    Verdict,
    legal_plan,
)
from engine.analysis.risk.runs import Runs, size_of, warm_up_cycles
from engine.case.diagnostics import CaseError, error
from engine.case.settings import RISK_SETTINGS
from engine.models.budget import Progress, Watch
from engine.models.siting import Numbers
from engine.simulation.demand import daily_demand
from engine.simulation.stock import Rules, Simulator
from engine.studies.result import Result

RUNS, YEAR_DAYS = 40, 364
# The short check has fewer runs, and in a large case fewer years, so that it plays about this many product-days.
CHECK_RUNS, CHECK_CELLS, FEWEST_CHECK_YEARS = 10, 8_000_000, 10


@dataclass(frozen=True)
class _Counts:
    """What the finished runs of one network came to."""

    by_place: Numbers
    """[run, place, Count]."""
    by_product: Numbers
    """[run, product, Count]."""

    @property
    def whole(self) -> Numbers:
        return self.by_place.sum(axis=1)


def simulate(result: Result, *, seed: int = 0, watch: Watch | None = None) -> Simulation | None:
    """Simulate a network plan and today's. A stop keeps the finished runs, or returns None if there are under two."""
    return _simulate(result, seed, watch or Watch(), is_check=False)


def check_promise(result: Result, *, watch: Watch | None = None) -> Simulation | None:
    """Simulate a plan alone, briefly, to see if it keeps its service level. None if stopped, or with no demand."""
    if not any(site.demand for site in result.case.sites if site.role == "hospital"):
        return None
    watch = watch or Watch()
    # The very first use compiles for some seconds, which cannot be interrupted. A stop must not wait for that.
    compiling = threading.Thread(target=_compile, daemon=True)
    compiling.start()
    while compiling.is_alive():
        if watch.cancel.wait(0.02):
            return None
    found = _simulate(result, 0, watch, is_check=True)
    return None if found is None or found.stopped else found


def _compile() -> None:
    daily_demand(7, 7, None, "counts").draw(np.random.default_rng(0), 1)
    Simulator([Rules()], [1]).play(np.zeros((1, 1, 1), np.float32))


def _simulate(result: Result, seed: int, watch: Watch, *, is_check: bool) -> Simulation | None:
    problem, plan = legal_plan(result)
    if seed < 0:
        raise CaseError([error("The seed must be 0 or more.")])
    network, settings = Network(problem), problem.settings
    planned = network.planned(plan)
    if not planned:
        raise CaseError([error("Every hospital's demand is 0, so there is nothing to simulate.", "sites")])
    today = network.todays() if problem.centres and not is_check else []
    count, years = RUNS, settings.simulated_years
    if is_check:
        count, years = CHECK_RUNS, min(years, max(FEWEST_CHECK_YEARS, CHECK_CELLS // (size_of(network) * YEAR_DAYS)))
    cycles = math.ceil(years * YEAR_DAYS / (network.cycle * count))
    runs = Runs(network, cycles, warm_up_cycles(network, planned), seed, watch.cancel)
    networks = {"plan": (planned, settings.rotate_days)} | ({"today": (today, settings.rotate_days)} if today else {})
    if settings.rotate_days and any(place.on_site for place in planned) and not is_check:
        networks["unrotated"] = (planned, 0)
    if not (counts := _play(runs, count, networks, watch, "Playing out the days", (0, 0.6))):
        return None
    watch.on_progress(Progress("Finding the stock that would be enough", 0.6))
    needed = _LevelsNeeded(runs)
    proposal = _outcome(network, planned, counts["plan"], needed)
    before = _outcome(network, today, counts["today"], needed) if today else None
    gap = _gap(runs, count, planned, needed, watch) if proposal.misses_promise else None
    return Simulation(
        seed=seed,
        years=len(counts["plan"].whole) * cycles * network.cycle / YEAR_DAYS,
        stopped=watch.cancel.is_set(),
        cycle_days=network.cycle,
        promised=settings.service_level,
        settings={name: getattr(settings, name) for name in RISK_SETTINGS},
        proposal=proposal,
        today=before,
        gap=gap,
        without_rotation=figures_of(counts["unrotated"].whole) if "unrotated" in counts else None,
        warnings=tuple(warnings(network, planned)),
        assumptions=tuple(assumptions(network)),
    )


def _play(
    runs: Runs,
    count: int,
    networks: Mapping[str, tuple[Sequence[Place], int]],
    watch: Watch,
    stage: str,
    progress: tuple[float, float],
) -> dict[str, _Counts]:
    """Play each network, given as its places and `rotate_days`. The answer is empty if under two runs finished."""
    stocked = [(place, runs.network.simulator(place, days)) for places, days in networks.values() for place in places]
    ends = np.cumsum([len(places) for places, _ in networks.values()])[:-1]
    played = []
    for run in range(count):
        watch.on_progress(Progress(stage, progress[0] + (progress[1] - progress[0]) * run / count))
        if (counts := runs.count(run, stocked)) is None:
            break
        played.append([(own.sum(axis=1), own.sum(axis=0)) for own in np.split(counts, ends)])
    if len(played) < 2:
        return {}
    return {
        name: _Counts(np.array([places for places, _ in own]), np.array([products for _, products in own]))
        for name, own in zip(networks, zip(*played, strict=True), strict=True)
    }


class _LevelsNeeded(dict[Place, Numbers | None]):
    """The levels that each place needs, found when they are first asked for."""

    def __init__(self, runs: Runs) -> None:
        self._runs = runs

    def __missing__(self, place: Place) -> Numbers | None:
        runs = self._runs
        promise = runs.network.problem.settings.service_level
        return self.setdefault(place, None if runs.cancel.is_set() else runs.levels_needed(place, promise))


def _outcome(network: Network, places: Sequence[Place], counts: _Counts, needed: _LevelsNeeded) -> NetworkOutcome:
    problem, promise, outcomes = network.problem, network.problem.settings.service_level, []
    for place, own in zip(places, counts.by_place.swapaxes(0, 1), strict=True):
        # Among a hundred sound places, a plain 95% test would blame two or three.
        verdict = _verdict(service_level(own, RISK / len(places)), promise)
        stock = _stock_needed(place, needed[place]) if verdict == "short" else None
        site, name = problem.id(place.site), problem.name(place.site)
        outcomes.append(PlaceOutcome(site, name, len(place.hospitals), place.stock, verdict, stock, figures_of(own)))
    products = tuple(
        ProductOutcome(
            product=product,
            life_on_arrival_days=min(int(place.lives[column]) for place in places if place.demand[column]),
            verdict=_verdict(service_level(own, RISK / len(network.products)), promise),
            figures=figures_of(own),
        )
        for column, (product, own) in enumerate(zip(network.products, counts.by_product.swapaxes(0, 1), strict=True))
        if own[:, Count.CYCLES].any()
    )
    figures = figures_of(counts.whole)
    return NetworkOutcome(_verdict(figures.service_level, promise), figures, tuple(outcomes), products)


def _verdict(achieved: Estimate, promise: float) -> Verdict:
    return "short" if achieved.high < promise else "met" if achieved.low >= promise else "close"


def _stock_needed(place: Place, levels: Numbers | None) -> int | None:
    if levels is None or np.isinf(levels).any():
        return None
    return max(math.floor(place.stock) + 1, math.ceil(with_levels(place, levels).stock - 1e-6))


def _gap(runs: Runs, count: int, places: Sequence[Place], needed: _LevelsNeeded, watch: Watch) -> Gap | None:
    """Raise every level that is too low, whether or not its place is clearly short, and play the same days again."""
    network, problem = runs.network, runs.network.problem
    raised, raises, beyond = [], [], np.zeros(len(network.products), bool)
    for place in places:
        if (levels := needed[place]) is None:
            return None
        beyond |= np.isinf(levels)
        raised.append(with_levels(place, np.where(np.isinf(levels), place.levels, levels)))
        site, name = problem.id(place.site), problem.name(place.site)
        for product, old, new in zip(network.products, place.levels.tolist(), raised[-1].levels.tolist(), strict=True):
            if new > old:
                raises.append(Raise(site, name, product, old, int(new), (new - old) * problem.holding_cost[place.site]))
    networks = {"raised": (raised, problem.settings.rotate_days)}
    counts = _play(runs, count, networks, watch, "Trying the higher levels", (0.8, 1))
    if watch.cancel.is_set():
        return None
    return Gap(
        units=math.fsum(each.level_needed - each.level for each in raises),
        weekly_cost=math.fsum(each.weekly_cost for each in raises),
        currency=problem.settings.currency,
        raises=tuple(raises),
        beyond_stock=tuple(product for product, is_beyond in zip(network.products, beyond, strict=True) if is_beyond),
        figures=figures_of(counts["raised"].whole),
    )
