"""Ruin and recreate under simulated annealing.

A moved bank looks bad until the routes round it have settled. So some bank moves that annealing would refuse
get a trial: a few dozen steps nearby, after which the whole of it is kept or undone.
"""

import math

from engine.heuristics.compiling import by_reference, entry, kernel
from engine.heuristics.records import Struct
from engine.heuristics.rng import below, mostly_small, uniform
from engine.heuristics.routing.kernels.journal import copy_changes, copy_state
from engine.heuristics.routing.kernels.pricing import excess_of, score, total_excess
from engine.heuristics.routing.kernels.recreate import recreate
from engine.heuristics.routing.kernels.relocate import bank_of, hand_over, relocate
from engine.heuristics.routing.kernels.reshape import exchange_vans, rebase, rewire
from engine.heuristics.routing.kernels.ruin import release_freight, release_waiting_hospitals, remove_strings
from engine.heuristics.routing.kernels.state import KINDS, NONE, RULES, Data, State, Work
from engine.heuristics.routing.kernels.supply import settle_transfers

HAND_OVER_ODDS = 0.03
REWIRE_ODDS = 0.12
EXCHANGE_ODDS = 0.15
TRUCK_ODDS = 0.75
RELEASE_ODDS = 0.25
TRIAL_STEPS = 40
STEPS_FOR_EACH_TRIAL_STEP = 3
# Weights sink while a limit is not felt. A bank move is judged at no less than this many times the scale.
STRICT = 3.0


@kernel
def _pick_seed(data: Data, now: Struct) -> int:
    if now.trial_left == 0:
        return data.hospitals[below(now, len(data.hospitals))]
    focus = now.focus if uniform(now) < 0.5 else now.other_focus
    return data.near[focus, below(now, min(25, data.near.shape[1]))]


@kernel
def _disturb(data: Data, state: State, work: Work) -> bool:
    """Take part of the plan apart. Returns whether banks were moved."""
    now, total = work.now, state.total[0]
    seed = _pick_seed(data, now)
    now.origin = bank_of(state, seed)
    choice = uniform(now)
    if choice < now.relocate_odds and now.trial_left == 0 and not now.banks_fixed:
        relocate(data, state, work, seed)
        if uniform(now) < 0.3:
            remove_strings(data, state, work, now.focus, total.trucks > 0 and uniform(now) < 0.5)
        return True
    if len(data.centres) > 1 and data.site[now.origin].by_freight and uniform(now) < 0.2:
        release_freight(data, state, work, now.origin)
    # The seed shows which kind of route is common round it.
    is_direct = state.place[seed].truck != NONE and state.place[seed].vans == 0
    truck_odds = TRUCK_ODDS if is_direct else 0.05 + min(total.vans, total.truck_stops) / (total.van_stops + 5.0) / 2
    if total.trucks > 0 and (now.trucks_only or uniform(now) < truck_odds):
        _disturb_trucks(data, state, work, now.origin, choice)
    else:
        _disturb_vans(data, state, work, seed, choice)
    return False


@kernel
def _disturb_trucks(data: Data, state: State, work: Work, seed: int, choice: float) -> None:
    now, truck = work.now, state.place[seed].truck
    now.origin = data.near_centres[seed, 0] if truck == NONE else state.route[truck].base
    if choice > 1 - HAND_OVER_ODDS and truck != NONE and len(data.centres) > 1:
        centre = data.near_centres[seed, mostly_small(now, len(data.centres))]
        if centre not in (NONE, now.origin):
            rebase(data, state, work, truck, centre)
    elif choice > 1 - HAND_OVER_ODDS - REWIRE_ODDS:
        rewire(data, state, work, seed, True)
        if uniform(now) < 0.5:
            return
    remove_strings(data, state, work, seed, True)
    if not now.trucks_only and uniform(now) < RELEASE_ODDS:
        release_waiting_hospitals(data, state, work)


@kernel
def _disturb_vans(data: Data, state: State, work: Work, seed: int, choice: float) -> None:
    now, total = work.now, state.total[0]
    van = state.place[seed].van
    if data.limits.fleet:
        now.next_van = below(now, data.limits.fleet)
    if data.limits.fleet and van not in (NONE, now.next_van) and uniform(now) < EXCHANGE_ODDS:
        exchange_vans(data, state, work, van, now.next_van)
        if uniform(now) < 0.5:
            return
    elif choice > 1 - HAND_OVER_ODDS and van != NONE:
        heir = hand_over(data, state, work, van, state.route[van].km * 0.3)
        if heir != NONE and uniform(now) < 0.5:
            # A full bank can take a van only by giving one away.
            other = state.place[data.near[seed, mostly_small(now, data.near.shape[1])]].van
            if other != NONE and other != van and state.route[other].base == heir:
                hand_over(data, state, work, other, state.route[other].km * 0.3)
    elif choice > 1 - HAND_OVER_ODDS - REWIRE_ODDS:
        rewire(data, state, work, seed, False)
        if uniform(now) < 0.5:
            return
    remove_strings(data, state, work, seed, False)
    if total.trucks > 1 and uniform(now) < 0.05:
        remove_strings(data, state, work, now.origin, True)


@kernel
def _adapt_weights(limits: Struct, total: Struct, now: Struct) -> None:
    """Each limit settles at the price at which it is exceeded about a quarter of the time."""
    for kind in range(KINDS):
        weight = now.weight[kind] * (1.03 if excess_of(limits, total, kind) > 0 else 0.99)
        now.weight[kind] = min(max(weight, now.scale * (10.0 if kind == RULES else 0.05)), now.scale * 1e7)


@kernel
def _is_better(limits: Struct, total: Struct, best: Struct) -> bool:
    """Less excess comes first, so that a case with no legal plan still yields its nearest miss."""
    difference = total_excess(limits, total) - total_excess(limits, best)
    return difference < -1e-6 or (difference <= 1e-6 and total.cost < best.cost - 1e-11 * abs(best.cost))


@kernel
def _wants_trial(now: Struct, loss: float) -> bool:
    """Smaller losses are likelier. `boldness` adapts until trials take their share of the steps."""
    now.boldness = min(now.boldness * (1.01 if now.trial_credit > 0 else 0.99), now.scale * 1e3)
    return loss < -now.boldness * math.log(uniform(now))


@kernel
def _trim(limits: Struct, state: State) -> None:
    total = state.total[0]
    while total.van_end > 0 and state.route[total.van_end - 1].size == 0:
        total.van_end -= 1
    while total.truck_end > limits.first_truck and state.route[total.truck_end - 1].size == 0:
        total.truck_end -= 1


@entry
def anneal(
    data: Data,
    state: State,
    kept: State,
    anchor: State,
    best: State,
    work: Work,
    steps: int,
    temperature: float,
) -> None:
    """Run some steps at one temperature. If anything is waiting, the first step only completes the plan.

    `state` is edited, `kept` is the last accepted state, and `anchor` is the one before the current trial.
    """
    data, state, kept = by_reference(data), by_reference(state), by_reference(kept)
    anchor, best, work = by_reference(anchor), by_reference(best), by_reference(work)
    limits, now, total = data.limits, work.now, state.total[0]
    for _ in range(steps):
        is_first = now.step == 1
        moved_banks = not is_first and _disturb(data, state, work)
        recreate(data, state, work)
        _trim(limits, state)
        least = now.scale * STRICT if moved_banks or now.trial_left > 0 else 0.0
        loss = score(limits, total, now, least) - score(limits, kept.total[0], now, least)
        most_loss = math.inf if is_first else -temperature * math.log(uniform(now))
        if limits.has_transfers and (loss < most_loss or moved_banks or _is_better(limits, total, best.total[0])):
            estimate = total.cost
            settle_transfers(data, state, work)
            loss += total.cost - estimate
        accept = is_first or loss < most_loss
        if moved_banks and not accept and _wants_trial(now, loss):
            copy_state(kept, anchor, limits.first_truck)
            accept, now.trial_left = True, TRIAL_STEPS
            now.trial_credit -= TRIAL_STEPS * STEPS_FOR_EACH_TRIAL_STEP
        if is_first or _is_better(limits, total, best.total[0]):
            copy_state(state, best, limits.first_truck)
        copy_changes(state if accept else kept, kept if accept else state, work)
        now.trial_credit = min(now.trial_credit + 1, 10 * TRIAL_STEPS)
        if now.trial_left > 0:
            now.trial_left -= 1
            loss = score(limits, total, now, least) - score(limits, anchor.total[0], now, least)
            if now.trial_left == 0 and loss > 0:
                copy_state(anchor, state, limits.first_truck)
                copy_state(anchor, kept, limits.first_truck)
        elif now.step % 16 == 0:
            _adapt_weights(limits, total, now)
