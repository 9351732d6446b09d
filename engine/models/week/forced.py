"""Tours that make all the stops that a planner has forced. Every method starts from them."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from engine.models.week.plan import Tour
from engine.models.week.problem import WeekProblem
from engine.models.week.roads import Stops

MOST_TRIES = 20_000


class ForcedDay(NamedTuple):
    """The tours that make one day's forced stops, or None if none were found."""

    tours: tuple[Tour, ...] | None
    is_certain: bool = True
    """This is false if no tours were found although some may exist."""


def forced_stops(problem: WeekProblem, day: int) -> list[int]:
    """Return the sites at which a truck must stop on a day."""
    return [trip.site for trip in problem.forced if trip.day == day and trip.source == problem.centre]


def forced_tours(problem: WeekProblem) -> list[Tour]:
    """Return tours that make the forced stops of every day on which the trucks can make them."""
    return [tour for day in forced_days(problem).values() for tour in day.tours or ()]


@lru_cache(maxsize=1)
def forced_days(problem: WeekProblem) -> dict[int, ForcedDay]:
    """Share each day's forced stops among its trucks."""
    return {day: _share_out(problem, day) for day in sorted({trip.day for trip in problem.forced})}


def _share_out(problem: WeekProblem, day: int) -> ForcedDay:
    """Search depth first, placing the farthest stop first."""
    roads, trucks = problem.roads, problem.trucks(day)
    sites = sorted(forced_stops(problem, day), key=lambda site: -roads.minutes[problem.centre, site])
    if len(sites) > trucks * roads.max_stops:
        return ForcedDay(None)
    if not problem.has_tours:
        return ForcedDay(tuple(Tour(day, (site,)) for site in sorted(sites)))
    # A stop that is not forced can help only as a shortcut, and then whole tours have to be tried.
    listed = problem.possible_tours if problem.may_have_shortcuts else None
    whole = sorted(
        (tour.stops for tour in listed or () if tour.day == day),
        key=lambda stops: (-len({*stops}.intersection(sites)), roads.driving(stops)),
    )

    def with_whole_tour(tours: list[Stops], site: int) -> Iterator[list[Stops]]:
        visited = {stop for stops in tours for stop in stops}
        if len(tours) < trucks:
            yield from ([*tours, stops] for stops in whole if site in stops and visited.isdisjoint(stops))

    def with_stop(tours: list[Stops], site: int) -> Iterator[list[Stops]]:
        for number, stops in enumerate([*tours, ()] if len(tours) < trucks else tours):
            extra = roads.insertions(stops)[:, site]
            for at in (at for at in np.argsort(extra) if np.isfinite(extra[at])):
                yield [*tours[:number], (*stops[:at], site, *stops[at:]), *tours[number + 1 :]]

    branches: list[Iterator[list[Stops]]] = [iter([[]])]
    for _ in range(MOST_TRIES):
        if not branches:
            return ForcedDay(None, listed is not None or not problem.may_have_shortcuts)
        if (tours := next(branches[-1], None)) is None:
            branches.pop()
            continue
        visited = {stop for stops in tours for stop in stops}
        if (site := next((site for site in sites if site not in visited), None)) is None:
            return ForcedDay(tuple(Tour(day, stops) for stops in tours))
        branches.append(with_stop(tours, site) if listed is None else with_whole_tour(tours, site))
    return ForcedDay(None, is_certain=False)
