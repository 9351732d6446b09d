"""What it costs to supply a place from a centre: freight, full loads, emergency trips and transfers.

Nothing here runs unless `limits.has_working_rules` is set.
"""

import math

from engine.heuristics.routing.kernels.journal import journal_change
from engine.heuristics.routing.kernels.pricing import excess
from engine.heuristics.routing.kernels.state import (
    CENTRE_LOAD,
    NONE,
    RULES,
    Control,
    Data,
    Limits,
    Place,
    State,
    Work,
)
from engine.jit.compiling import inlined, kernel

# Fewer units than this are what rounding leaves in the running sums.
LEAST_UNITS = 1e-7


@inlined
def full_loads_for(limits: Limits, demand: float) -> int:
    """The out-and-back trips that a truck stop needs beside its tour."""
    return math.ceil(demand / limits.full_load_limit) - 1 if demand > limits.full_load_limit else 0


@inlined
def _link_terms(data: Data, place: Place, bank: int, centre: int, demand: float, loads: int) -> tuple[float, float]:
    """The cost of supplying a bank from a centre, apart from its truck tour, and how many rules that breaks."""
    column = data.site[centre].centre_column
    link = data.link[bank, column]
    # This is the sum of (pin - column) squared over the bank's pinned hospitals, so it is 0 only if all agree.
    wrong_pins = place.pin_squares - 2 * column * place.pin_sum + column * column * place.pins
    cost = link.fixed_cost + link.unit_cost * demand + link.full_load_cost * loads
    return cost, float(wrong_pins + link.is_barred + (loads > 0 and link.bars_full_loads))


@inlined
def _draw(data: Data, state: State, work: Work, centre: int, units: float) -> None:
    """Count more units, or fewer, against a centre's weekly supply."""
    place, total = state.place[centre], state.total[0]
    journal_change(work, centre)
    place.sent += units
    if data.limits.has_transfers:
        total.cost += place.transfer_price * units
        total.transfer_cost += place.transfer_price * units
    else:
        overdrawn = excess(place.sent, data.site[centre].weekly_supply, data.limits.per_unit)
        total.excess[CENTRE_LOAD] += overdrawn - place.overdrawn
        place.overdrawn = overdrawn


@kernel
def set_centre(data: Data, state: State, work: Work, bank: int, centre: int) -> None:
    """Supply a bank's present demand from a centre, or from NONE. The caller prices the bank's truck again."""
    limits, place, total = data.limits, state.place[bank], state.total[0]
    journal_change(work, bank)
    if limits.has_supply_limits and place.centre != NONE:
        _draw(data, state, work, place.centre, -place.drawn)
    if limits.has_supply_limits and centre != NONE:
        _draw(data, state, work, centre, place.demand)
    loads = 0 if place.truck == NONE else full_loads_for(limits, place.demand)
    if place.truck != NONE:
        state.route[place.truck].load -= (loads - place.full_loads) * limits.full_load
    cost, broken = (0.0, 0.0) if centre == NONE else _link_terms(data, place, bank, centre, place.demand, loads)
    total.cost += cost - place.supply_cost
    total.excess[RULES] += broken - place.supply_rules_broken
    total.full_loads += loads - place.full_loads
    place.centre, place.drawn, place.full_loads = centre, place.demand, loads
    place.supply_cost, place.supply_rules_broken = cost, broken


@inlined
def supply_price(
    data: Data, state: State, control: Control, bank: int, centre: int, demand: float, loads: int
) -> float:
    """What the score gains if a bank draws `demand` from a centre, in place of what it draws from that centre now."""
    limits, place, total, source = data.limits, state.place[bank], state.total[0], state.place[centre]
    cost, broken = _link_terms(data, place, bank, centre, demand, loads)
    broken += loads > place.full_loads and total.trucks + total.full_loads >= limits.max_trucks
    price = cost - place.supply_cost + control.weight[RULES] * (broken - place.supply_rules_broken)
    units = demand - (0.0 if place.centre == NONE else place.drawn)
    if limits.has_transfers:
        return price + source.transfer_price * units
    overdrawn = excess(source.sent + units, data.site[centre].weekly_supply, limits.per_unit)
    return price + control.weight[CENTRE_LOAD] * (overdrawn - source.overdrawn)


@kernel
def _price_centres(data: Data, work: Work) -> None:
    """Find the cheapest way to bring one more unit to each centre from any with some to spare (Bellman and Ford).

    A way may run against a transfer, which undoes part of it and saves its cost.
    """
    count, nodes = len(data.centres), work.centre
    for node in nodes:
        node.price, node.source = 0.0 if node.spare > LEAST_UNITS else math.inf, NONE
    for _ in range(count):
        improved = False
        for start in range(count):
            for end in range(count if nodes[start].price < math.inf else 0):
                undoes = work.transfers[end, start] > LEAST_UNITS
                step = -data.transfer_cost[end, start] if undoes else data.transfer_cost[start, end]
                if nodes[start].price + step < nodes[end].price - 1e-12:
                    nodes[end].price, nodes[end].source, improved = nodes[start].price + step, start, True
        if not improved:
            return


@kernel
def _cover_shortfall(work: Work, short: int) -> float:
    """Send as many units as the cheapest way to a short centre allows, and return their cost."""
    nodes, flows = work.centre, work.transfers
    units, end = -nodes[short].spare, short
    while nodes[end].source != NONE:
        against = flows[end, nodes[end].source]
        units, end = min(units, against) if against > LEAST_UNITS else units, nodes[end].source
    units = min(units, nodes[end].spare)
    nodes[end].spare -= units
    nodes[short].spare += units
    end = short
    while nodes[end].source != NONE:
        start = nodes[end].source
        if flows[end, start] > LEAST_UNITS:
            flows[end, start] -= units
        else:
            flows[start, end] += units
        end = start
    return units * nodes[short].price


@kernel
def settle_transfers(data: Data, state: State, work: Work) -> None:
    """Replace the running estimate of the transfers' cost by the least cost, found by successive shortest paths.

    The paths' lengths are the centres' prices for the next estimates. The cost is convex in what the centres
    send, so an estimate is never too high, and a step that fails on the estimate need not be settled.
    """
    count, nodes, total = len(data.centres), work.centre, state.total[0]
    changed = False
    for column, centre in enumerate(data.centres):
        changed |= abs(state.place[centre].sent - state.place[centre].settled) > LEAST_UNITS
        nodes[column].spare = data.site[centre].weekly_supply - state.place[centre].sent
    if not changed:
        return
    for pair in range(count * count):
        work.transfers[pair // count, pair % count] = 0.0
    cost = 0.0
    _price_centres(data, work)
    for short in range(count):
        while nodes[short].spare < -LEAST_UNITS and nodes[short].price < math.inf:
            cost += _cover_shortfall(work, short)
            _price_centres(data, work)
    total.cost += cost - total.transfer_cost
    total.transfer_cost = cost
    for column, centre in enumerate(data.centres):
        journal_change(work, centre)
        place = state.place[centre]
        place.settled, place.transfer_price = place.sent, nodes[column].price if nodes[column].price < math.inf else 0.0
