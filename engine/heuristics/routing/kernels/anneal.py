"""Ruin and recreate under simulated annealing.

A moved bank looks bad until the routes round it have settled. So some bank moves that annealing would refuse
get a trial: a few dozen steps nearby, after which the whole of it is kept or undone.
"""

import math

from engine.heuristics.chance import below, mostly_small, uniform
from engine.heuristics.compiling import entry, kernel
from engine.heuristics.records import Record
from engine.heuristics.routing.kernels.journal import copy_changes, copy_state
from engine.heuristics.routing.kernels.pricing import excess_of, score, total_excess
from engine.heuristics.routing.kernels.recreate import recreate
from engine.heuristics.routing.kernels.relocate import bank_of, hand_over, relocate
from engine.heuristics.routing.kernels.reshape import exchange_vans, rewire
from engine.heuristics.routing.kernels.ruin import remove_strings
from engine.heuristics.routing.kernels.state import KINDS, NONE, RULES, Data, State, Work

HAND_OVER_ODDS = 0.03
REWIRE_ODDS = 0.12
EXCHANGE_ODDS = 0.15
TRIAL_STEPS = 40
STEPS_FOR_EACH_TRIAL_STEP = 3
# Weights sink while a limit is not felt. A bank move is judged at no less than this many times the scale.
STRICT = 3.0


@kernel
def _pick_seed(data: Data, now: Record) -> int:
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
    truck_share = min(0.7, 0.05 + total.truck_stops / (total.truck_stops + total.van_stops + 1.0))
    trucks = total.trucks > 0 and (now.trucks_only or uniform(now) < truck_share)
    if trucks:
        seed, now.origin = now.origin, data.limits.centre
    van = state.place[seed].van
    if data.limits.fleet:
        now.next_van = below(now, data.limits.fleet)
    if data.limits.fleet and van not in (NONE, now.next_van) and uniform(now) < EXCHANGE_ODDS:
        exchange_vans(data, state, work, van, now.next_van)
        if uniform(now) < 0.5:
            return False
    elif choice > 1 - HAND_OVER_ODDS and van != NONE:
        heir = hand_over(data, state, work, van, state.route[van].km * 0.3)
        if heir != NONE and uniform(now) < 0.5:
            # A full bank can take a van only by giving one away.
            other = state.place[data.near[seed, mostly_small(now, data.near.shape[1])]].van
            if other != NONE and other != van and state.route[other].base == heir:
                hand_over(data, state, work, other, state.route[other].km * 0.3)
    elif choice > 1 - HAND_OVER_ODDS - REWIRE_ODDS:
        rewire(data, state, work, seed, trucks)
        if uniform(now) < 0.5:
            return False
    remove_strings(data, state, work, seed, trucks)
    if not trucks and total.trucks > 1 and uniform(now) < 0.05:
        remove_strings(data, state, work, now.origin, True)
    return False


@kernel
def _adapt_weights(limits: Record, total: Record, now: Record) -> None:
    """Each limit settles at the price at which it is exceeded about a quarter of the time."""
    for kind in range(KINDS):
        weight = now.weight[kind] * (1.03 if excess_of(limits, total, kind) > 0 else 0.99)
        now.weight[kind] = min(max(weight, now.scale * (10.0 if kind == RULES else 0.05)), now.scale * 1e7)


@kernel
def _is_better(limits: Record, total: Record, best: Record) -> bool:
    """Less excess comes first, so that a case with no legal plan still yields its nearest miss."""
    difference = total_excess(limits, total) - total_excess(limits, best)
    return difference < -1e-6 or (difference <= 1e-6 and total.cost < best.cost - 1e-11 * abs(best.cost))


@kernel
def _wants_trial(now: Record, loss: float) -> bool:
    """Smaller losses are likelier. `boldness` adapts until trials take their share of the steps."""
    now.boldness = min(now.boldness * (1.01 if now.trial_credit > 0 else 0.99), now.scale * 1e3)
    return loss < -now.boldness * math.log(uniform(now))


@kernel
def _trim(limits: Record, state: State) -> None:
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
    limits, now, total = data.limits, work.now, state.total[0]
    for _ in range(steps):
        is_first = now.step == 1
        moved_banks = not is_first and _disturb(data, state, work)
        recreate(data, state, work)
        _trim(limits, state)
        least = now.scale * STRICT if moved_banks or now.trial_left > 0 else 0.0
        loss = score(limits, total, now, least) - score(limits, kept.total[0], now, least)
        accept = is_first or loss < -temperature * math.log(uniform(now))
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
