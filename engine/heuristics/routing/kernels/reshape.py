"""Moves of long stretches, which removing a few stops at a time cannot make."""

import math

from engine.heuristics.routing.kernels.edits import (
    add_stop,
    await_bank,
    await_truck,
    empty_route,
    may_join,
    position_of,
    remove_stop,
    set_base,
    spare_van,
)
from engine.heuristics.routing.kernels.state import (
    NONE,
    Data,
    State,
    Work,
)
from engine.jit.compiling import kernel
from engine.jit.rng import mostly_small, uniform

FORWARDS, BACKWARDS = True, False


@kernel
def detach_tail(data: Data, state: State, work: Work, r: int, keep: int) -> int:
    """Move all but the first `keep` stops to `work.detached`, last stop first. Returns how many are held now."""
    while state.route[r].size > keep:
        work.detached[work.control.detached_size] = remove_stop(data, state, work, r, state.route[r].size)
        work.control.detached_size += 1
    return work.control.detached_size


@kernel
def append_detached(data: Data, state: State, work: Work, r: int, first: int, end: int, forwards: bool) -> None:
    """Append detached[first:end] in its old driving order, or reversed. A stop that may not come waits."""
    route, trucks = state.route[r], r >= data.limits.first_truck
    for step in range(end - first):
        stop = int(work.detached[end - 1 - step if forwards else first + step])
        if may_join(data, stop, route.base, trucks):
            add_stop(data, state, work, r, route.size + 1, stop)
        elif trucks:
            await_truck(work, stop)
        else:
            await_bank(work, stop)


@kernel
def join_stops(data: Data, state: State, work: Work, r: int, at: int, other: int, other_at: int, cross: bool) -> None:
    """Make stop `other_at` of `other` follow stop `at` of `r`.

    On one route this reverses the stretch between them (2-opt). Two routes exchange their tails (2-opt*), or
    with `cross` one takes both heads and the other both tails.
    """
    work.control.detached_size = 0
    if r == other:
        beyond = detach_tail(data, state, work, r, max(at, other_at))
        end = detach_tail(data, state, work, r, min(at, other_at))
        append_detached(data, state, work, r, beyond, end, BACKWARDS)
        append_detached(data, state, work, r, 0, beyond, FORWARDS)
        return
    tail = detach_tail(data, state, work, r, at)
    other_tail = detach_tail(data, state, work, other, other_at if cross else other_at - 1)
    if cross:
        end = detach_tail(data, state, work, other, 0)
        append_detached(data, state, work, r, other_tail, end, BACKWARDS)
        append_detached(data, state, work, other, 0, tail, BACKWARDS)
        append_detached(data, state, work, other, tail, other_tail, FORWARDS)
    else:
        append_detached(data, state, work, r, tail, other_tail, FORWARDS)
        append_detached(data, state, work, other, 0, tail, FORWARDS)


@kernel
def rewire(data: Data, state: State, work: Work, seed: int, trucks: bool) -> None:
    """Join the seed to a stop near it, or now and then cut its route in two there."""
    control = work.control
    r, stop, skip = NONE, seed, mostly_small(work.control, 8)
    for site in data.near[seed]:
        other = state.place[site].truck if trucks else state.place[site].van
        if other == NONE:
            continue
        if r == NONE:
            r, stop = other, site
        elif skip > 0:
            skip -= 1
        else:
            at, other_at = position_of(state, r, stop), position_of(state, other, site)
            if uniform(control) < 0.05:
                base = state.route[other].base
                other = empty_route(state, data.limits.first_truck) if trucks else spare_van(data, state, work)
                other_at = 1
                set_base(state, other, base)
            elif r == other and uniform(control) < 0.5:
                at, other_at = at - 1, other_at - 1
            join_stops(data, state, work, r, at, other, other_at, uniform(control) < 0.5)
            return


@kernel
def rebase_price(data: Data, state: State, r: int, base: int) -> tuple[float, int]:
    """The km gained by running a route's loop from another base, and the stop after which the base would go."""
    row, size = state.stops[r], state.route[r].size
    best, best_at = math.inf, size
    for at in range(1, size + 1):
        before, after = row[at], row[at + 1 if at < size else 1]
        km = data.km_to[base, before] + data.km[base, after] - data.km[before, after]
        if km < best:
            best, best_at = km, at
    return best - (data.km[row[size], row[0]] + data.km[row[0], row[1]] - data.km[row[size], row[1]]), best_at


@kernel
def rebase(data: Data, state: State, work: Work, r: int, base: int) -> None:
    """Run a route's loop from another base."""
    cut = rebase_price(data, state, r, base)[1]
    work.control.detached_size = 0
    tail = detach_tail(data, state, work, r, cut)
    end = detach_tail(data, state, work, r, 0)
    set_base(state, r, base)
    append_detached(data, state, work, r, 0, tail, FORWARDS)
    append_detached(data, state, work, r, tail, end, FORWARDS)


@kernel
def exchange_vans(data: Data, state: State, work: Work, r: int, other: int) -> None:
    """Two vans of a mixed fleet take each other's tours."""
    work.control.detached_size = 0
    base, other_base = state.route[r].base, state.route[other].base
    first = detach_tail(data, state, work, r, 0)
    end = detach_tail(data, state, work, other, 0)
    set_base(state, r, other_base)
    set_base(state, other, base)
    append_detached(data, state, work, r, first, end, FORWARDS)
    append_detached(data, state, work, other, 0, first, FORWARDS)
