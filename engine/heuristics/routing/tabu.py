"""The two-phase tabu search of Tuzun and Burke, as Orman (2005, section 4.2.3) extends it with stock costs.

Banks are swapped until that stops paying, then one is added, and so on. Bank moves are chosen on an estimate;
after each, a tabu search on the routes gives the true cost.
"""

from typing import Any

import numpy as np

from engine.heuristics.routing.kernels.exchanges import tabu_moves
from engine.heuristics.routing.multistart import WorkingPlan

MOST_IDLE_SWAPS, MOST_IDLE_ADDS = 4, 2
BANK_TENURE = (3, 7)
MOST_CLOSINGS_TRIED = 4


def tabu_search(working: WorkingPlan) -> None:
    """Run the tabu search once, from a random set of banks."""
    banks = working.fewest_banks()
    working.open_only(banks)
    _route(working)
    tabu_until = np.zeros(len(working.data.site))
    best_score, idle_adds = np.inf, 0
    while idle_adds < MOST_IDLE_ADDS and not working.spent:
        banks = _swap_banks(working, banks, tabu_until)
        idle_adds = 0 if working.score < best_score else idle_adds + 1
        best_score = min(best_score, working.score)
        banks = _move(working, banks, [None], tabu_until)


def _swap_banks(working: WorkingPlan, banks: frozenset[int], tabu_until: Any) -> frozenset[int]:
    """Ends on the best set of this size."""
    best, best_banks, best_score, idle = working.save(), banks, working.score, 0
    while idle < MOST_IDLE_SWAPS and not working.spent:
        closable = [bank for bank in sorted(banks - working.always_open) if tabu_until[bank] <= working.moves]
        closings = working.random.permutation(closable or sorted(banks - working.always_open)).tolist()
        banks = _move(working, banks, closings[:MOST_CLOSINGS_TRIED], tabu_until)
        idle += 1
        if working.score < best_score:
            best, best_banks, best_score, idle = working.save(best), banks, working.score, 0
    working.restore(best)
    return best_banks


def _move(working: WorkingPlan, banks: frozenset[int], closings: list[Any], tabu_until: Any) -> frozenset[int]:
    """Make the move with the best estimate that opens a site that is not tabu, and closes one of `closings`."""
    openings = [site for site in working.candidates if site not in banks and tabu_until[site] <= working.moves]
    if not openings or not closings:
        return banks
    estimates = np.array([_estimates(working, sorted(banks - {closing}), openings) for closing in closings])
    closing, opening = divmod(int(estimates.argmin()), len(openings))
    flipped = {openings[opening], closings[closing]} - {None}
    for site in flipped:
        tabu_until[site] = working.moves + working.random.integers(*BANK_TENURE, endpoint=True)
    working.open_only(banks ^ flipped)
    _route(working)
    return banks ^ flipped


def _estimates(working: WorkingPlan, banks: list[int], openings: list[int]) -> Any:
    """The cost with each opening added: fixed and stock costs, and direct distances in place of routes."""
    data, site = working.data, working.data.site
    hospitals, options = data.hospitals, np.array([*banks, *openings])
    km = data.km_to[np.ix_(hospitals, options)]
    km = np.where(data.may_serve[np.ix_(hospitals, options)], km, 3 * km.max())
    nearest_km = km[:, : len(banks)].min(axis=1, initial=np.inf, keepdims=True)
    moves = km[:, len(banks) :] < nearest_km
    estimate = _cost_of_a_direct_km(working) * np.minimum(km[:, len(banks) :], nearest_km).sum(axis=0)
    variance = site.variance[hospitals]
    estimate += site.fixed_cost[openings] + site.deviation_cost[openings] * np.sqrt(variance @ moves)
    if banks:
        members = km[:, : len(banks)].argmin(axis=1) == np.arange(len(banks))[:, None]
        estimate += site.fixed_cost[banks].sum() + site.deviation_cost[banks] @ np.sqrt(members * variance @ ~moves)
    return estimate


def _cost_of_a_direct_km(working: WorkingPlan) -> float:
    """Taken from the current routes, since a long tour costs far less than its hospitals' direct distances."""
    bank_of, vans = working.bank_of(), working.state.route[: working.data.limits.first_truck]
    served = np.flatnonzero(bank_of >= 0)
    driving = (vans["cost"] - vans["fixed_cost"])[vans["size"] > 0].sum()
    return float(driving / (working.data.km[bank_of[served], served].sum() or 1))


def _route(working: WorkingPlan) -> None:
    """Insert moves, then swap moves, for the hospitals of the banks that changed."""
    bank_of, best = working.bank_of(), working.save()
    movable = np.flatnonzero((bank_of >= 0) & working.changed[bank_of])
    for swap in (False, True):
        tabu_left = np.zeros(len(bank_of), dtype=np.int64)
        while tabu_moves(working.data, working.state, working.kept, best, working.work, movable, tabu_left, swap):
            if working.budget.spent:
                break
        working.restore(best)
    working.polish()
