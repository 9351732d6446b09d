"""Ruin and recreate under simulated annealing.

A moved bank looks bad until the routes round it have settled. So some bank moves that annealing would refuse
get a trial: a few dozen steps nearby, after which the whole of it is kept or undone.
"""

import math

from engine.heuristics.routing.kernels.journal import copy_changes, copy_state
from engine.heuristics.routing.kernels.pricing import excess_of, score, total_excess
from engine.heuristics.routing.kernels.recreate import recreate
from engine.heuristics.routing.kernels.relocate import bank_of, hand_over, relocate
from engine.heuristics.routing.kernels.reshape import exchange_vans, rebase, rewire
from engine.heuristics.routing.kernels.ruin import release_freight, release_waiting_hospitals, remove_strings
from engine.heuristics.routing.kernels.state import (
    KINDS,
    NONE,
    RULES,
    Control,
    Data,
    Limits,
    State,
    Total,
    Work,
)
from engine.heuristics.routing.kernels.supply import settle_transfers
from engine.jit.compiling import by_reference, entry, kernel
from engine.jit.rng import below, mostly_small, uniform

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
def _pick_seed(data: Data, control: Control) -> int:
    if control.trial_left == 0:
        return data.hospitals[below(control, len(data.hospitals))]
    focus = control.focus if uniform(control) < 0.5 else control.other_focus
    return data.near[focus, below(control, min(25, data.near.shape[1]))]


@kernel
def _ruin(data: Data, state: State, work: Work) -> bool:
    """Take part of the plan apart. Returns whether banks were moved."""
    control, total = work.control, state.total[0]
    seed = _pick_seed(data, control)
    control.origin = bank_of(state, seed)
    choice = uniform(control)
    if choice < control.relocate_odds and control.trial_left == 0 and not control.banks_fixed:
        relocate(data, state, work, seed)
        if uniform(control) < 0.3:
            remove_strings(data, state, work, control.focus, total.trucks > 0 and uniform(control) < 0.5)
        return True
    if len(data.centres) > 1 and data.site[control.origin].by_freight and uniform(control) < 0.2:
        release_freight(data, state, work, control.origin)
    # The seed shows which kind of route is common round it.
    is_direct = state.place[seed].truck != NONE and state.place[seed].vans == 0
    truck_odds = TRUCK_ODDS if is_direct else 0.05 + min(total.vans, total.truck_stops) / (total.van_stops + 5.0) / 2
    if total.trucks > 0 and (control.trucks_only or uniform(control) < truck_odds):
        _ruin_trucks(data, state, work, control.origin, choice)
    else:
        _ruin_vans(data, state, work, seed, choice)
    return False


@kernel
def _ruin_trucks(data: Data, state: State, work: Work, seed: int, choice: float) -> None:
    control, truck = work.control, state.place[seed].truck
    control.origin = data.near_centres[seed, 0] if truck == NONE else state.route[truck].base
    if choice > 1 - HAND_OVER_ODDS and truck != NONE and len(data.centres) > 1:
        centre = data.near_centres[seed, mostly_small(control, len(data.centres))]
        if centre not in (NONE, control.origin):
            rebase(data, state, work, truck, centre)
    elif choice > 1 - HAND_OVER_ODDS - REWIRE_ODDS:
        rewire(data, state, work, seed, True)
        if uniform(control) < 0.5:
            return
    remove_strings(data, state, work, seed, True)
    if not control.trucks_only and uniform(control) < RELEASE_ODDS:
        release_waiting_hospitals(data, state, work)


@kernel
def _ruin_vans(data: Data, state: State, work: Work, seed: int, choice: float) -> None:
    control, total = work.control, state.total[0]
    van = state.place[seed].van
    if data.limits.fleet:
        control.next_van = below(control, data.limits.fleet)
    if data.limits.fleet and van not in (NONE, control.next_van) and uniform(control) < EXCHANGE_ODDS:
        exchange_vans(data, state, work, van, control.next_van)
        if uniform(control) < 0.5:
            return
    elif choice > 1 - HAND_OVER_ODDS and van != NONE:
        successor = hand_over(data, state, work, van, state.route[van].km * 0.3)
        if successor != NONE and uniform(control) < 0.5:
            # A full bank can take a van only by giving one away.
            other = state.place[data.near[seed, mostly_small(control, data.near.shape[1])]].van
            if other != NONE and other != van and state.route[other].base == successor:
                hand_over(data, state, work, other, state.route[other].km * 0.3)
    elif choice > 1 - HAND_OVER_ODDS - REWIRE_ODDS:
        rewire(data, state, work, seed, False)
        if uniform(control) < 0.5:
            return
    remove_strings(data, state, work, seed, False)
    if total.trucks > 1 and uniform(control) < 0.05:
        remove_strings(data, state, work, control.origin, True)


@kernel
def _adapt_weights(limits: Limits, total: Total, control: Control) -> None:
    """Each limit settles at the price at which it is exceeded about a quarter of the time."""
    for kind in range(KINDS):
        weight = control.weight[kind] * (1.03 if excess_of(limits, total, kind) > 0 else 0.99)
        control.weight[kind] = min(max(weight, control.scale * (10.0 if kind == RULES else 0.05)), control.scale * 1e7)


@kernel
def _is_better(limits: Limits, total: Total, best: Total) -> bool:
    """Less excess comes first, so that a case with no legal plan still yields its nearest miss."""
    difference = total_excess(limits, total) - total_excess(limits, best)
    return difference < -1e-6 or (difference <= 1e-6 and total.cost < best.cost - 1e-11 * abs(best.cost))


@kernel
def _wants_trial(control: Control, loss: float) -> bool:
    """Smaller losses are likelier. `trial_temperature` adapts until trials take their share of the steps."""
    control.trial_temperature = min(
        control.trial_temperature * (1.01 if control.trial_credit > 0 else 0.99), control.scale * 1e3
    )
    return loss < -control.trial_temperature * math.log(uniform(control))


@kernel
def _trim(limits: Limits, state: State) -> None:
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
    before_trial: State,
    best: State,
    work: Work,
    steps: int,
    temperature: float,
) -> None:
    """Run some steps at one temperature. If anything is waiting, the first step only completes the plan.

    `state` is edited, `kept` is the last accepted state, and `before_trial` is the one before the current trial.
    """
    data, state, kept = by_reference(data), by_reference(state), by_reference(kept)
    before_trial, best, work = by_reference(before_trial), by_reference(best), by_reference(work)
    limits, control, total = data.limits, work.control, state.total[0]
    for _ in range(steps):
        is_first = control.step == 1
        moved_banks = not is_first and _ruin(data, state, work)
        recreate(data, state, work)
        _trim(limits, state)
        least = control.scale * STRICT if moved_banks or control.trial_left > 0 else 0.0
        loss = score(limits, total, control, least) - score(limits, kept.total[0], control, least)
        most_loss = math.inf if is_first else -temperature * math.log(uniform(control))
        if limits.has_transfers and (loss < most_loss or moved_banks or _is_better(limits, total, best.total[0])):
            estimate = total.cost
            settle_transfers(data, state, work)
            loss += total.cost - estimate
        accept = is_first or loss < most_loss
        if moved_banks and not accept and _wants_trial(control, loss):
            copy_state(kept, before_trial, limits.first_truck)
            accept, control.trial_left = True, TRIAL_STEPS
            control.trial_credit -= TRIAL_STEPS * STEPS_FOR_EACH_TRIAL_STEP
        if is_first or _is_better(limits, total, best.total[0]):
            copy_state(state, best, limits.first_truck)
        copy_changes(state if accept else kept, kept if accept else state, work)
        control.trial_credit = min(control.trial_credit + 1, 10 * TRIAL_STEPS)
        if control.trial_left > 0:
            control.trial_left -= 1
            loss = score(limits, total, control, least) - score(limits, before_trial.total[0], control, least)
            if control.trial_left == 0 and loss > 0:
                copy_state(before_trial, state, limits.first_truck)
                copy_state(before_trial, kept, limits.first_truck)
        elif control.step % 16 == 0:
            _adapt_weights(limits, total, control)
