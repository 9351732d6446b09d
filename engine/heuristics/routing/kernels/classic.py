"""The construction steps that the published heuristics share: allocation, savings and 2-opt.

Each change is made with the common edits, priced by the common score, and then kept or undone.
"""

import math

from engine.heuristics.routing.kernels.edits import add_stop, close_bank, empty_route, open_bank, set_base
from engine.heuristics.routing.kernels.journal import copy_changes
from engine.heuristics.routing.kernels.pricing import score
from engine.heuristics.routing.kernels.recreate import start_van
from engine.heuristics.routing.kernels.relocate import bank_of
from engine.heuristics.routing.kernels.reshape import join_stops
from engine.heuristics.routing.kernels.ruin import remove_to_wait
from engine.heuristics.routing.kernels.state import (
    NONE,
    Data,
    Integers,
    State,
    Work,
)
from engine.heuristics.routing.kernels.supply import set_centre, settle_transfers
from engine.jit.compiling import by_reference, entry, kernel
from engine.models.siting import Flags

# Smaller gains are rounding, and chasing them could go round in circles.
LEAST_GAIN = 1e-7


@kernel
def loss_of(data: Data, state: State, kept: State, work: Work) -> float:
    """By how much the state scores worse than `kept`."""
    if data.limits.has_transfers:
        settle_transfers(data, state, work)
    return score(data.limits, state.total[0], work.control, 0.0) - score(data.limits, kept.total[0], work.control, 0.0)


@kernel
def keep_if_below(data: Data, state: State, kept: State, work: Work, most_loss: float) -> bool:
    """Keep the step if it loses less than `most_loss`, or else undo it. Returns whether it was kept."""
    keep = loss_of(data, state, kept, work) < most_loss
    copy_changes(state if keep else kept, kept if keep else state, work)
    return keep


@kernel
def _nearest(data: Data, state: State, banks: Integers, hospital: int, with_room: bool) -> int:
    best, nearest = math.inf, NONE
    for bank in banks:
        site, km = data.site[bank], data.km[bank, hospital] + data.km[hospital, bank]
        room = site.most_demand - state.place[bank].demand
        if km < best and data.may_serve[hospital, bank] and (room >= data.site[hospital].demand or not with_room):
            best, nearest = km, bank
    return nearest


@kernel
def _dissolve(data: Data, state: State, work: Work, changed: Flags) -> None:
    """Empty every truck, and the vans of the changed banks."""
    for r in range(len(state.route)):
        route = state.route[r]
        while route.size > 0 and (r >= data.limits.first_truck or changed[route.base]):
            remove_to_wait(data, state, work, r, route.size)


@entry
def reallocate(
    data: Data, state: State, kept: State, work: Work, banks: Integers, wanted: Flags, changed: Flags
) -> None:
    """Open just `banks` (flagged in `wanted`), and mark in `changed` those that gain or lose a hospital.

    Each of their hospitals gets a van of its own from the nearest bank with room, and each bank its own truck
    or freight from the nearest centre.
    """
    data, state, kept = by_reference(data), by_reference(state), by_reference(kept)
    work = by_reference(work)
    for site in range(len(changed)):
        changed[site] = wanted[site] != state.place[site].open
    for hospital in data.hospitals:
        nearest = hospital if wanted[hospital] else _nearest(data, state, banks, hospital, False)
        if nearest != NONE and not state.place[nearest].open:
            changed[bank_of(state, hospital)] = True
    _dissolve(data, state, work, changed)
    for site in range(len(changed)):
        if wanted[site] and not state.place[site].open:
            open_bank(data, state, work, site)
        elif state.place[site].open and not wanted[site]:
            close_bank(data, state, work, site)
    for hospital in data.hospitals:
        if not state.place[hospital].open and state.place[hospital].van == NONE:
            _allocate(data, state, work, banks, hospital)
            changed[bank_of(state, hospital)] = True
    for bank in range(len(changed)):
        if state.place[bank].open and data.site[bank].by_freight:
            set_centre(data, state, work, bank, data.near_centres[bank, 0])
        elif state.place[bank].open and data.site[bank].needs_supply:
            r = empty_route(state, data.limits.first_truck)
            set_base(state, r, data.near_centres[bank, 0])
            add_stop(data, state, work, r, 1, bank)
    work.control.hospitals_waiting = work.control.banks_waiting = 0
    keep_if_below(data, state, kept, work, math.inf)


@kernel
def _allocate(data: Data, state: State, work: Work, banks: Integers, hospital: int) -> None:
    bank = _nearest(data, state, banks, hospital, True)
    if bank == NONE and not data.site[hospital].may_be_direct:
        bank = _nearest(data, state, banks, hospital, False)
    if bank == NONE or (
        data.site[hospital].demand > state.route[data.limits.fleet].capacity and data.may_serve[hospital, hospital]
    ):
        bank = hospital if data.may_serve[hospital, hospital] else data.near_banks[hospital, 0]
    if not state.place[bank].open:
        open_bank(data, state, work, bank)
    if bank != hospital:
        start_van(data, state, work, bank, hospital)


@entry
def merge_by_savings(data: Data, state: State, kept: State, work: Work, pairs: Integers, trucks: bool) -> None:
    """Clarke and Wright: for each pair of stops in turn, join their routes if both are at an end and it pays."""
    data, state, kept = by_reference(data), by_reference(state), by_reference(kept)
    work = by_reference(work)
    for pair in range(len(pairs)):
        first, second = state.place[pairs[pair, 0]], state.place[pairs[pair, 1]]
        r, other = (first.truck, second.truck) if trucks else (first.van, second.van)
        size, other_size = state.route[r].size, state.route[other].size
        if r != other and state.stops[r, size] == pairs[pair, 0]:
            is_last = state.stops[other, other_size] == pairs[pair, 1] and other_size > 1
            if is_last or state.stops[other, 1] == pairs[pair, 1]:
                join_stops(data, state, work, r, size, other, other_size if is_last else 1, is_last)
                keep_if_below(data, state, kept, work, 0.0)


@kernel
def _reverse_once(data: Data, state: State, kept: State, work: Work, r: int) -> bool:
    """On one-way roads a reversed stretch has a length of its own, which `turned` adds up."""
    km, row, size = data.km, state.stops[r], state.route[r].size
    for before in range(size - 1):
        turned = 0.0
        for last in range(before + 2, size + 1):
            turned += km[row[last], row[last - 1]] - km[row[last - 1], row[last]]
            added = km[row[before], row[last]] + km[row[before + 1], row[last + 1]] + turned
            if added < km[row[before], row[before + 1]] + km[row[last], row[last + 1]] - LEAST_GAIN:
                join_stops(data, state, work, r, before, r, last, False)
                if keep_if_below(data, state, kept, work, -LEAST_GAIN * work.control.scale):
                    return True
    return False


@entry
def two_opt(data: Data, state: State, kept: State, work: Work, changed: Flags) -> None:
    """Reverse stretches of the trucks, and of the changed banks' vans, until none gains."""
    data, state, kept = by_reference(data), by_reference(state), by_reference(kept)
    work = by_reference(work)
    for r in range(len(state.route)):
        if state.route[r].size > 1 and (r >= data.limits.first_truck or changed[state.route[r].base]):
            while _reverse_once(data, state, kept, work, r):
                pass
