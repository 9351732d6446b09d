"""Lay a plan, whole or in part, into an empty state."""

from engine.heuristics.compiling import by_reference, entry
from engine.heuristics.records import Record
from engine.heuristics.routing.kernels.edits import add_stop, await_bank, open_bank, set_base
from engine.heuristics.routing.kernels.state import NONE, Data, State, Work
from engine.heuristics.routing.kernels.supply import set_centre


@entry
def load(data: Data, state: State, work: Work, banks: Record, visits: Record) -> None:
    """`visits` has a row of route, base and stop for each stop, in order.

    The route of a freight trip is NONE. What is missing is left waiting.
    """
    data, state, work = by_reference(data), by_reference(state), by_reference(work)
    for bank in banks:
        open_bank(data, state, work, bank)
    for visit in range(len(visits)):
        r = visits[visit, 0]
        if r == NONE:
            set_centre(data, state, work, visits[visit, 2], visits[visit, 1])
            continue
        if state.route[r].size == 0:
            set_base(state, r, visits[visit, 1])
        add_stop(data, state, work, r, state.route[r].size + 1, visits[visit, 2])
    for hospital in data.hospitals:
        await_bank(work, hospital)
