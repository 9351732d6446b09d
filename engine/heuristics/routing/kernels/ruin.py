"""Remove strings of neighbouring stops, after Christiaens and Vanden Berghe (2020)."""

from engine.heuristics.routing.kernels.edits import await_bank, await_truck, close_bank, position_of, remove_stop
from engine.heuristics.routing.kernels.state import NONE, Data, State, Work
from engine.heuristics.routing.kernels.supply import set_centre
from engine.jit.compiling import inlined, kernel
from engine.jit.rng import below, uniform

MEAN_REMOVED = 10.0
LONGEST_STRING = 10.0


@kernel
def remove_to_wait(data: Data, state: State, work: Work, r: int, at: int) -> None:
    """Take a stop off its route, and queue it to be placed again."""
    stop = remove_stop(data, state, work, r, at)
    if r < data.limits.first_truck:
        await_bank(work, stop)
    else:
        await_truck(work, stop)


@kernel
def _remove_string(data: Data, state: State, work: Work, r: int, stop: int, longest: float) -> None:
    """Remove a run of stops through `stop`. Half of the time a stretch inside it is spared."""
    control, size = work.control, state.route[r].size
    length = 1 + int(uniform(control) * min(float(size), longest))
    spared = 1 + below(control, size - length) if 1 < length < size and uniform(control) < 0.5 else 0
    span, at = length + spared, position_of(state, r, stop)
    lowest = max(1, at - span + 1)
    first = lowest + below(control, min(at, size - span + 1) - lowest + 1)
    spared_from = first + 1 + below(control, length - 1)
    for position in range(first + span - 1, first - 1, -1):
        if not spared_from <= position < spared_from + spared:
            remove_to_wait(data, state, work, r, position)


@inlined
def runs_no_van(data: Data, state: State, site: int) -> bool:
    """Whether a site holds stock, runs no van and is free to close."""
    return state.place[site].open and state.place[site].vans == 0 and not data.site[site].must_open


@kernel
def remove_strings(data: Data, state: State, work: Work, seed: int, trucks: bool) -> None:
    """Remove one string from each of a few routes that pass near the seed."""
    control, total = work.control, state.total[0]
    stops, routes = (total.truck_stops, total.trucks) if trucks else (total.van_stops, total.vans)
    longest = min(LONGEST_STRING, max(2.0, stops / max(routes, 1)))
    strings = 1 + int(uniform(control) * (4 * MEAN_REMOVED / (1 + longest) - 1))
    # Walking on past the last route that can be met would only waste time.
    routes_left, lone_left = min(strings, routes), 0 if trucks else below(control, strings + 1)
    control.visit += 1
    for site in data.near[seed]:
        r = state.place[site].truck if trucks else state.place[site].van
        if r != NONE and work.visited_at[r] != control.visit:
            work.visited_at[r] = control.visit
            _remove_string(data, state, work, r, site, longest)
            routes_left -= 1
        elif lone_left > 0 and data.site[site].is_hospital and runs_no_van(data, state, site):
            close_bank(data, state, work, site)
            lone_left -= 1
        if routes_left <= 0 and (routes > 0 or lone_left == 0):
            break


@kernel
def release_freight(data: Data, state: State, work: Work, seed: int) -> None:
    """Let a few remote places near the seed choose their centre again."""
    for site in data.near[seed, : 1 + below(work.control, int(MEAN_REMOVED))]:
        if data.site[site].by_freight and state.place[site].centre != NONE:
            set_centre(data, state, work, site, NONE)
            await_truck(work, site)


@kernel
def release_waiting_hospitals(data: Data, state: State, work: Work) -> None:
    """Close the direct hospitals that wait for a truck, so that each may choose a van instead."""
    for site in work.waiting_banks[: work.control.banks_waiting]:
        if data.site[site].is_hospital and runs_no_van(data, state, site):
            close_bank(data, state, work, site)
