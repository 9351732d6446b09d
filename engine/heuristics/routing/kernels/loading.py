"""Lay a plan, whole or in part, into an empty state."""

from engine.heuristics.compiling import entry
from engine.heuristics.records import Record
from engine.heuristics.routing.kernels.edits import add_stop, await_bank, open_bank, set_base
from engine.heuristics.routing.kernels.state import Data, State, Work


@entry
def load(data: Data, state: State, work: Work, banks: Record, visits: Record) -> None:
    """`visits` has a row of route, base and stop for each stop, in order. What is missing is left waiting."""
    for bank in banks:
        open_bank(data, state, work, bank)
    for visit in range(len(visits)):
        r = visits[visit, 0]
        if state.route[r].size == 0:
            set_base(state, r, visits[visit, 1])
        add_stop(data, state, work, r, state.route[r].size + 1, visits[visit, 2])
    for hospital in data.hospitals:
        await_bank(work, hospital)
