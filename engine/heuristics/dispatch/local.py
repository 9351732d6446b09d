"""The iterated local search that both of Kurt's (2018) heuristics use: insertion, perturbation and swaps."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import combinations

import numpy as np

from engine.heuristics.dispatch.filler import IMPOSSIBLE, Choice, Filler
from engine.models.budget import Budget
from engine.models.dispatch.plan import Rank
from engine.models.paths import shortest_from, shortest_way

POSITIONS_TRIED = 3
# One counted iteration allows this many fills.
FILLS_AN_ITERATION = 5


class LocalSearch:
    """The moves on a shift's routes. It counts its fills against the budget, and remembers the best choice seen."""

    def __init__(self, filler: Filler, budget: Budget, seed: tuple[int, int], start: Choice) -> None:
        self.filler, self.shift, self.budget, self.random = filler, filler.shift, budget, np.random.default_rng(seed)
        self.sites: list[int] = filler.data.worth_a_stop.tolist()
        self.may_collect: list[int] = np.flatnonzero(filler.data.site.may_collect).tolist()
        self.minutes: list[list[float]] = filler.data.minutes.tolist()
        self.best, self.best_rank, self.fills = start, filler.rank(start), 0

    @property
    def spent(self) -> bool:
        """Tell whether the time or the counted iterations have run out."""
        counted = self.budget.iterations
        return self.budget.spent or (counted is not None and self.fills >= counted * FILLS_AN_ITERATION)

    def rank(self, choice: Choice) -> Rank:
        """Score a choice, and remember it if it is the best so far."""
        self.fills += 1
        rank = self.filler.rank(choice)
        if rank > self.best_rank:
            self.best, self.best_rank = choice, rank
            self.budget.report(rank.objective)
        return rank

    def improved(self, choice: Choice, *, swaps_lead_to_insertion: bool) -> Choice:
        """Apply the best insertions (phase 3) and then the best swaps (phase 5), until neither gains."""
        is_inserting = True
        while not self.spent:
            if better := self.best_of(choice, self.insertions(choice) if is_inserting else self.swaps(choice)):
                choice, is_inserting = better, is_inserting or swaps_lead_to_insertion
            elif is_inserting:
                is_inserting = False
            else:
                break
        return choice

    def best_of(self, choice: Choice, others: Iterable[Choice]) -> Choice | None:
        """Return the best of the other choices, or None if none beats the given one."""
        best, best_rank = None, self.rank(choice)
        for other in others:
            if self.spent:
                break
            if (rank := self.rank(other)) > best_rank:
                best, best_rank = other, rank
        return best

    def detour(self, stops: tuple[int, ...], at: int, site: int) -> float:
        """Return the driving minutes that a route gains by a stop at `site` before position `at`."""
        before, after = stops[at - 1] if at else self.shift.centre, stops[at] if at < len(stops) else self.shift.centre
        return self.minutes[before][site] + self.minutes[site][after] - min(self.minutes[before][after], 1e300)

    def with_stop(self, choice: Choice, van: int, site: int, tries: int | None = None) -> Choice:
        """Add a stop at the position of least detour, among all positions or among `tries` random ones."""
        stops = choice.routes[van]
        at = min(self.random.permutation(len(stops) + 1)[:tries].tolist(), key=lambda at: self.detour(stops, at, site))
        return replace(choice.with_route(van, (*stops[:at], site, *stops[at:])), collectors=choice.collectors - {site})

    def without_stop(self, choice: Choice, van: int, at: int) -> Choice:
        """Remove a stop, and let its hospital collect instead if it can."""
        stops = choice.routes[van]
        collectors = choice.collectors | ({stops[at]} & set(self.may_collect))
        return replace(choice.with_route(van, stops[:at] + stops[at + 1 :]), collectors=collectors)

    @cached_property
    def indirect_tours(self) -> list[tuple[int, ...]]:
        """List the quickest tours to one site that need other stops. No single insertion leads to such a tour."""
        minutes, centre = self.filler.data.minutes, self.shift.centre
        lengths = {start: shortest_from(minutes, start) for start in (centre, *self.shift.irradiators)}
        back, tours = shortest_from(minutes.T, centre), []
        for site in self.sites:
            home = shortest_way(minutes.T, back, centre, site)[-2::-1]
            for by in lengths:
                out = shortest_way(minutes, lengths[centre], centre, by) + shortest_way(minutes, lengths[by], by, site)
                tours.append((*out, *home))
        return [tour for tour in dict.fromkeys(tours) if len(tour) > 1 and centre not in tour]

    def insertions(self, choice: Choice) -> Iterator[Choice]:
        """Yield the choices that add or drop a stop, start an indirect tour, or change whether a hospital collects."""
        for van, stops in enumerate(choice.routes):
            for site in (site for site in self.sites if site not in stops):
                yield self.with_stop(choice, van, site)
                yield self.with_stop(choice, van, site, POSITIONS_TRIED)
            yield from (self.without_stop(choice, van, at) for at in range(len(stops)))
            yield from (choice.with_route(van, tour) for tour in (() if stops else self.indirect_tours))
        yield from (replace(choice, collectors=choice.collectors ^ {site}) for site in self.may_collect)

    def swaps(self, choice: Choice) -> Iterator[Choice]:
        """Yield the choices that exchange a stop with another stop, or with a site that is on no route."""
        positions = self.positions(choice)
        yield from (self.swapped(choice, one, other) for one, other in combinations(positions, 2))
        unvisited = [site for site in self.sites if not any(site in stops for stops in choice.routes)]
        for van, at in positions:
            shorter = self.without_stop(choice, van, at)
            yield from (self.with_stop(shorter, van, site) for site in unvisited)

    def positions(self, choice: Choice) -> list[tuple[int, int]]:
        """List every stop as its van and its position in that van's route."""
        return [(van, at) for van, stops in enumerate(choice.routes) for at in range(len(stops))]

    def swapped(self, choice: Choice, one: tuple[int, int], other: tuple[int, int]) -> Choice:
        """Return the choice with the stops at two positions exchanged."""
        routes = [list(stops) for stops in choice.routes]
        routes[one[0]][one[1]], routes[other[0]][other[1]] = routes[other[0]][other[1]], routes[one[0]][one[1]]
        return Choice(tuple(map(tuple, routes)), choice.collectors)

    def drivable(self, choice: Choice) -> Choice:
        """Drop each late van's farthest stops until it is back in time."""
        no_routes = Choice(((),) * len(choice.routes))
        for van in range(len(choice.routes)):
            while (stops := choice.routes[van]) and self.filler.rank(no_routes.with_route(van, stops)) == IMPOSSIBLE:
                costs = [self.detour(stops[:at] + stops[at + 1 :], at, site) for at, site in enumerate(stops)]
                choice = self.without_stop(choice, van, int(np.argmax(costs)))
        return choice

    def perturbed(self, choice: Choice) -> Choice:
        """Drop a stop of little value, or exchange two such stops, a few times over (phase 4)."""
        for _ in range(self.random.integers(1, 5)):
            positions = self.positions(choice)
            sample = [positions[number] for number in self.random.permutation(len(positions))[:4]]
            left = {place: self.rank(self.without_stop(choice, *place)) for place in sample}
            weakest = sorted(sample, key=left.__getitem__, reverse=True)
            if len(weakest) > 1 and self.random.random() < 0.5:
                choice = self.swapped(choice, *weakest[:2])
            elif weakest:
                choice = self.without_stop(choice, *weakest[0])
        return self.drivable(choice)
