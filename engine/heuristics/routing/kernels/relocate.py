"""Moves that open, close and shift banks, and hand whole vans from one bank to another."""

import math

from engine.heuristics.routing.kernels.edits import add_stop, close_bank, open_bank, position_of
from engine.heuristics.routing.kernels.insertion_costs import detour_price
from engine.heuristics.routing.kernels.recreate import start_van
from engine.heuristics.routing.kernels.reshape import rebase, rebase_price
from engine.heuristics.routing.kernels.ruin import remove_to_wait, runs_no_van
from engine.heuristics.routing.kernels.state import (
    NONE,
    Data,
    State,
    Work,
)
from engine.jit.compiling import kernel
from engine.jit.rng import below, mostly_small, uniform

MOST_GATHERED = 30


@kernel
def bank_of(state: State, site: int) -> int:
    """The bank whose van serves a site, or else the site itself."""
    van = state.place[site].van
    return site if van == NONE else state.route[van].base


@kernel
def hand_over(data: Data, state: State, work: Work, r: int, leeway: float) -> int:
    """Give a van to the open bank that suits it best, each bank's km blurred by up to `leeway`. Returns that bank."""
    route = state.route[r]
    best, best_base = math.inf, NONE
    for base in data.near_banks[state.stops[r, 1 + below(work.control, route.size)]]:
        if base != NONE and base != route.base and state.place[base].open:
            km = rebase_price(data, state, r, base)[0] + leeway * uniform(work.control)
            if km < best:
                best, best_base = km, base
    if best_base != NONE:
        rebase(data, state, work, r, best_base)
    return best_base


@kernel
def retire_bank(data: Data, state: State, work: Work, bank: int, successor: int) -> None:
    """Close a bank. Its vans pass whole to the successor or to other banks, or their hospitals wait."""
    keep_vans = uniform(work.control) < (0.5 if successor == NONE else 0.9)
    for r in range(state.total[0].van_end):
        route = state.route[r]
        if keep_vans and route.base == bank and route.size > 0:
            if successor == NONE:
                hand_over(data, state, work, r, route.km * 0.1)
            else:
                rebase(data, state, work, r, successor)
        while route.base == bank and route.size > 0:
            remove_to_wait(data, state, work, r, route.size)
    if not data.site[bank].must_open:
        close_bank(data, state, work, bank)


@kernel
def _attract_vans(data: Data, state: State, work: Work, bank: int) -> None:
    """Take over the vans that pass close by, and whose loops are shorter from here."""
    for site in data.near[bank, :MOST_GATHERED]:
        r = state.place[site].van
        if r != NONE and data.may_serve[site, bank]:
            base = state.route[r].base
            if base != bank and rebase_price(data, state, r, bank)[0] < 0:
                rebase(data, state, work, r, bank)


@kernel
def _gather(data: Data, state: State, work: Work, bank: int) -> None:
    """Start a van with the nearest hospitals. Greedy insertion would never pay for its first stop."""
    wanted = 1 + mostly_small(work.control, MOST_GATHERED)
    van = NONE
    for site in data.near[bank, 1 : wanted + 1]:
        place = state.place[site]
        if not data.may_serve[site, bank]:
            continue
        if place.van != NONE and place.van != van:
            remove_to_wait(data, state, work, place.van, position_of(state, place.van, site))
        elif runs_no_van(data, state, site):
            close_bank(data, state, work, site)
        if place.open or place.van != NONE:
            continue
        if van == NONE:
            van = start_van(data, state, work, bank, site)
        elif state.route[van].load + data.site[site].demand <= state.route[van].capacity:
            add_stop(data, state, work, van, detour_price(data, state, work.control, van, site)[1], site)


@kernel
def establish_bank(data: Data, state: State, work: Work, bank: int) -> None:
    """Open a bank, if it is not open, and give it hospitals."""
    if not state.place[bank].open:
        open_bank(data, state, work, bank)
    if uniform(work.control) < 0.5:
        _attract_vans(data, state, work, bank)
    if state.place[bank].vans == 0 and uniform(work.control) < 0.95:
        _gather(data, state, work, bank)


@kernel
def _candidate_near(data: Data, state: State, work: Work, site: int) -> int:
    """A site that could run vans but runs none, more often a near one; or NONE."""
    skip = mostly_small(work.control, min(len(data.candidates), MOST_GATHERED))
    for other in data.near[site, 1:]:
        if data.site[other].may_run_vans and state.place[other].vans == 0:
            if skip == 0:
                return other
            skip -= 1
    return NONE


@kernel
def relocate(data: Data, state: State, work: Work, seed: int) -> None:
    """Open a bank, close the seed's, or both. `focus` and `other_focus` say where it happened."""
    control = work.control
    old = bank_of(state, seed)
    new, choice = NONE, uniform(control)
    if choice < 0.35:
        new = data.candidates[below(control, len(data.candidates))]
    elif choice < 0.85:
        new = _candidate_near(data, state, work, old if choice < 0.65 else seed)
    if new == old and choice >= 0.25:
        new = NONE
    control.focus = control.other_focus = seed
    if new != NONE:
        control.focus = new
        if choice < 0.25:
            control.other_focus = new
        if choice < 0.35 or choice > 0.75:
            establish_bank(data, state, work, new)
        elif not state.place[new].open:
            open_bank(data, state, work, new)
    if choice >= 0.25:
        retire_bank(data, state, work, old, new if 0.35 <= choice <= 0.75 else NONE)
