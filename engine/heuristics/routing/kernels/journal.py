"""Undo in proportion to what a step changed, so that a step costs the same in a large case."""

from engine.heuristics.routing.kernels.state import State, Work
from engine.jit.compiling import by_reference, entry, inlined, kernel


@inlined
def journal_change(work: Work, item: int) -> None:
    """Record that this step changes a site or a route."""
    control = work.control
    if work.journalled_at[item] != control.step:
        work.journalled_at[item] = control.step
        work.journal[control.journal_size] = item
        control.journal_size += 1


@inlined
def copy_item(source: State, target: State, item: int) -> None:
    """Copy one site or one route between states."""
    if item < len(source.place):
        target.place[item] = source.place[item]
        for product in range(source.other_variance.shape[1]):
            target.other_variance[item, product] = source.other_variance[item, product]
    else:
        r = item - len(source.place)
        target.route[r] = source.route[r]
        for at in range(source.route[r].size + 2):
            target.stops[r, at] = source.stops[r, at]


@kernel
def copy_changes(source: State, target: State, work: Work) -> None:
    """End a step: from the working state to keep it, or to the working state to undo it."""
    for entry_number in range(work.control.journal_size):
        copy_item(source, target, work.journal[entry_number])
    target.total[0] = source.total[0]
    work.control.journal_size = 0
    work.control.step += 1


@kernel
def copy_state(source: State, target: State, first_truck: int) -> None:
    """Copy every site, and every slot that either state uses."""
    sites = len(source.place)
    for item in range(sites + max(source.total[0].van_end, target.total[0].van_end)):
        copy_item(source, target, item)
    for r in range(first_truck, max(source.total[0].truck_end, target.total[0].truck_end)):
        copy_item(source, target, sites + r)
    target.total[0] = source.total[0]


@entry
def overwrite(source: State, target: State, first_truck: int) -> None:
    """Make one state the same as another, from Python."""
    copy_state(by_reference(source), by_reference(target), first_truck)
