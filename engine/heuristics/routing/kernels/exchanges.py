"""Moves of one or two hospitals, under annealing (Özkök 2013) and under tabu search (Orman 2005)."""

import math

from engine.heuristics.routing.kernels.classic import LEAST_GAIN, keep_if_below, loss_of
from engine.heuristics.routing.kernels.edits import add_stop, position_of, remove_stop
from engine.heuristics.routing.kernels.insertion_costs import detour_price
from engine.heuristics.routing.kernels.journal import copy_changes, copy_state
from engine.heuristics.routing.kernels.state import (
    NONE,
    Data,
    Integers,
    State,
    Work,
)
from engine.jit.compiling import by_reference, entry, kernel
from engine.jit.rng import below, uniform

NEIGHBOURS = 8
SHORTEST_TENURE, LONGEST_TENURE = 5, 10
MOST_IDLE_MOVES = 20


@kernel
def _insert(data: Data, state: State, work: Work, hospital: int, other: int) -> bool:
    """Move a hospital to the cheapest place on another hospital's van. False if it may not go there."""
    r, target = state.place[hospital].van, state.place[other].van
    if r == NONE or target == NONE or hospital == other or not data.may_serve[hospital, state.route[target].base]:
        return False
    at = position_of(state, r, hospital)
    remove_stop(data, state, work, r, at)
    # On its own van the cheapest place is often the old one, so there it goes beside the other hospital.
    place = (
        position_of(state, r, other) if target == r else detour_price(data, state, work.control, target, hospital)[1]
    )
    add_stop(data, state, work, target, place + int(target == r and place == at), hospital)
    return True


@kernel
def _swap(data: Data, state: State, work: Work, hospital: int, other: int) -> bool:
    r, target = state.place[hospital].van, state.place[other].van
    if r == NONE or target == NONE or hospital == other:
        return False
    if not (data.may_serve[hospital, state.route[target].base] and data.may_serve[other, state.route[r].base]):
        return False
    at, other_at = position_of(state, r, hospital), position_of(state, target, other)
    if at > other_at:
        r, at, hospital, target, other_at, other = target, other_at, other, r, at, hospital
    remove_stop(data, state, work, target, other_at)
    remove_stop(data, state, work, r, at)
    add_stop(data, state, work, r, at, other)
    add_stop(data, state, work, target, other_at, hospital)
    return True


@entry
def anneal_inserts(
    data: Data, state: State, kept: State, best: State, work: Work, steps: int, temperature: float
) -> None:
    """Offer random hospitals to random vans. `best` keeps the best state met."""
    data, state, kept = by_reference(data), by_reference(state), by_reference(kept)
    best, work = by_reference(best), by_reference(work)
    control, hospitals = work.control, data.hospitals
    for _ in range(steps):
        hospital, other = hospitals[below(control, len(hospitals))], hospitals[below(control, len(hospitals))]
        moved = _insert(data, state, work, hospital, other)
        if moved and keep_if_below(data, state, kept, work, -temperature * math.log(uniform(control))):  # noqa: SIM102
            if loss_of(data, state, best, work) < 0:
                copy_state(state, best, data.limits.first_truck)


@kernel
def _move(data: Data, state: State, work: Work, hospital: int, other: int, swap: bool) -> bool:
    return _swap(data, state, work, hospital, other) if swap else _insert(data, state, work, hospital, other)


@kernel
def _choose(
    data: Data, state: State, kept: State, work: Work, movable: Integers, tabu_left: Integers, swap: bool
) -> tuple[int, int]:
    """The first move that gains; else the least bad that is not tabu.

    Aspiration: a tabu move that gains is allowed too, unless its hospital has only just moved. Without that
    exception, each uphill move would be undone by the next.
    """
    least, chosen = math.inf, (NONE, NONE)
    first = below(work.control, len(movable))
    for step in range(len(movable)):
        hospital = movable[(first + step) % len(movable)]
        for other in data.near[hospital, 1 : NEIGHBOURS + 1]:
            if _move(data, state, work, hospital, other, swap):
                loss = loss_of(data, state, kept, work)
                copy_changes(kept, state, work)
                if loss < -LEAST_GAIN * work.control.scale and tabu_left[hospital] < SHORTEST_TENURE:
                    return hospital, other
                if loss < least and tabu_left[hospital] == 0 and not (swap and tabu_left[other] > 0):
                    least, chosen = loss, (hospital, other)
    return chosen


@entry
def tabu_moves(
    data: Data, state: State, kept: State, best: State, work: Work, movable: Integers, tabu_left: Integers, swap: bool
) -> bool:
    """Make a few insert or swap moves. Returns whether one of them improved on `best`."""
    data, state, kept = by_reference(data), by_reference(state), by_reference(kept)
    best, work = by_reference(best), by_reference(work)
    improved = False
    for _ in range(MOST_IDLE_MOVES):
        hospital, other = _choose(data, state, kept, work, movable, tabu_left, swap)
        if hospital == NONE:
            break
        _move(data, state, work, hospital, other, swap)
        keep_if_below(data, state, kept, work, math.inf)
        for site in range(len(tabu_left)):
            tabu_left[site] = max(0, tabu_left[site] - 1)
        tenure = SHORTEST_TENURE + below(work.control, LONGEST_TENURE - SHORTEST_TENURE + 1)
        tabu_left[hospital] = tabu_left[other if swap else hospital] = tenure
        if loss_of(data, state, best, work) < -LEAST_GAIN * work.control.scale:
            copy_state(state, best, data.limits.first_truck)
            improved = True
    return improved
