"""A large shift's routes from PyVRP, which knows hours, deadlines, reloads and ready times.

PyVRP cannot share out stock, so that is done first, without regard to routes. Nor does it know irradiation, pick-ups,
part fills, cold chains or a fixed past. Its plan is therefore a proposal, which the caller checks and improves.
"""

import math
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyvrp
from numpy.typing import NDArray
from pyvrp.exceptions import PenaltyBoundWarning

from engine.heuristics.dispatch.filler import FAIR_UNIT_WORTH, ranked_values
from engine.heuristics.dispatch.rebuilding.search import shortened
from engine.models.budget import Budget
from engine.models.dispatch.plan import Delivery, Plan, merged
from engine.models.dispatch.problem import Shift, Way
from engine.models.dispatch.reach import share_stock

# PyVRP counts in whole numbers, so a minute and a unit are each this many. Needs are rounded up and limits down.
SCALE = 1000
FLOAT_NOISE = 1e-6
# No van is out for longer than this, and a missing road takes twice as long.
HORIZON_MINUTES = 50_000
MOST_CLIENTS = 1500
# PyVRP accepts a plan that beats the one this many steps before. Its own figure suits runs of minutes.
HISTORY = 60
# One of PyVRP's iterations takes about as long as this many annealing steps, which is what a budget counts.
STEPS_AN_ITERATION = 50
# A client of average value is worth this many average drives from the centre, so driving only breaks ties.
PRIZE_DRIVES = 30
MOST_PENALTY = 1e6
# When every drop is made, PyVRP has this share of the budget, and ruin and recreate has the rest.
PYVRP_SHARE = 0.25


class Terms(NamedTuple):
    """Units with the same terms can be unloaded together."""

    site: int
    urgent: bool
    earliest: float
    latest: float
    ready: float
    van: int | None
    """The van to which the units are pinned."""
    is_fair_share: bool


@dataclass
class Drop:
    """A drop is what PyVRP calls a client: units that are unloaded whole at one stop, or not at all."""

    terms: Terms
    loads: list[Delivery]
    units: int = 0
    value: float = 0.0


def drops_of(shift: Shift, ways: Sequence[Way]) -> list[Drop]:
    """Share the stock among the orders that a van can bring straight from the centre, and group the units."""
    direct = [way for way in ways if way.mode == "van" and not shift.orders[way.order].irradiated]
    capacity = max(van.capacity for van in shift.vans)
    if not direct or not capacity:
        return []
    # A unit of priority 0 is still worth sending.
    values = {pair: value + 1e-3 for pair, value in ranked_values(shift, direct).items()}
    fair_worth = FAIR_UNIT_WORTH * max((v for (o, _), v in values.items() if not shift.orders[o].urgent), default=0)
    fair, groups = Counter(shift.fair_units), defaultdict[Terms, list[Drop]](list)
    shares = share_stock(shift, values, math.inf)
    for order, product in sorted(shares, key=lambda pair: -values[pair]):
        request, left = shift.orders[order], shares[order, product]
        while left > 0 and len(groups) <= MOST_CLIENTS:
            is_fair = not request.urgent and fair[request.site] > 0
            terms = _terms(shift, order, product, is_fair)
            drops = groups[terms]
            if len(drops) > MOST_CLIENTS:
                return []
            if not drops or drops[-1].units == capacity:
                drops.append(Drop(terms, []))
            units = min(left, capacity - drops[-1].units, fair[request.site] if is_fair else left)
            drops[-1].loads.append(Delivery(order, product, units, "van"))
            drops[-1].units += units
            drops[-1].value += units * (values[order, product] + fair_worth * (is_fair + request.urgent))
            fair[request.site] -= units * is_fair
            left -= units
    found = [drop for drops in groups.values() for drop in drops if drop.terms.earliest <= drop.terms.latest]
    return found if len(found) <= MOST_CLIENTS else []


def _terms(shift: Shift, order: int, product: str, is_fair_share: bool) -> Terms:
    request, ready = shift.orders[order], max(shift.ready(order), 0.0)
    earliest = 0.0 if request.urgent else max(0.0, float(shift.opens[request.site]))
    latest = min(request.deadline, math.inf if request.urgent else float(shift.closes[request.site]))
    if shift.reload_minutes is None:
        # With one trip, which leaves about when it can, a cold chain is much like a deadline.
        leaves = max(ready, shift.now, *(van.leaves for van in shift.vans))
        latest = min(latest, max(earliest, leaves) + shift.max_transit(product))
    return Terms(request.site, request.urgent, earliest, latest, ready, shift.pins.get(order), is_fair_share)


def may_all_fit(shift: Shift, drops: Sequence[Drop]) -> bool:
    """Return False if the vans plainly lack the space or the time for all the drops."""
    if shift.reload_minutes is None and sum(drop.units for drop in drops) > sum(van.capacity for van in shift.vans):
        return False
    nearest = np.where(np.eye(len(shift), dtype=bool), math.inf, shift.travel.minutes).min(axis=0)
    work = sum(nearest[site] + shift.stop_minutes[site] for site in {drop.terms.site for drop in drops})
    work += sum(drop.units * shift.minutes_per_unit[drop.terms.site] for drop in drops)
    return bool(work <= sum(van.return_by - van.leaves for van in shift.vans) + FLOAT_NOISE)


def routed(shift: Shift, drops: Sequence[Drop], budget: Budget, seed: int, *, all_within: Budget | None) -> Plan | None:
    """Return PyVRP's plan for the drops, or None if it finds none.

    With `all_within`, every drop must be made, and the search gives up if it has no such plan when that budget ends.
    Otherwise it chooses the most valuable drops.
    """
    fleets = _fleets(shift)
    data = _problem_data(shift, drops, fleets, is_required=all_within is not None)
    penalties = _Penalties(solutions_between_updates=50, penalty_decrease=0.85, max_penalty=MOST_PENALTY)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PenaltyBoundWarning)
        best = pyvrp.solve(
            data,
            _Stop(budget.part(PYVRP_SHARE) if all_within else budget, all_within or budget),
            seed=seed % 2**32,
            collect_stats=False,
            params=pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(history_length=HISTORY), penalty=penalties),
        ).best
    if not best.is_feasible():
        return None
    if all_within:
        best = shortened(data, best, budget.part(1 - PYVRP_SHARE) if budget.iterations else budget, seed)
    routes, deliveries = [list[int]() for _ in shift.vans], list[Delivery]()
    for route in best.routes():
        van = fleets[route.vehicle_type()].pop(0)
        deliveries += _unloaded(shift, drops, route, van, routes[van])
    return Plan(tuple(map(tuple, routes)), merged(deliveries))


def _unloaded(
    shift: Shift, drops: Sequence[Drop], route: pyvrp.Route, van: int, stops: list[int]
) -> Iterator[Delivery]:
    """Yield a route's deliveries, and add its stops to `stops`. Drops in a row at one site share a stop."""
    for step in route:
        site = drops[step.idx].terms.site if step.is_client() else shift.centre
        # Urgent units are not held back until the hospital opens for the routine ones.
        if site != (stops[-1] if stops else shift.centre) or (step.is_client() and step.wait_duration):
            stops.append(site)
        if step.is_client():
            yield from (load._replace(van=van, stop=len(stops) - 1) for load in drops[step.idx].loads)
    if stops[-1:] == [shift.centre]:
        stops.pop()


def _fleets(shift: Shift) -> list[list[int]]:
    """Group the vans that are alike, since PyVRP searches faster when it knows that they are."""
    fleets, pinned = defaultdict(list), set(shift.pins.values())
    for number, van in enumerate(shift.vans):
        if not van.past.is_lost and max(van.leaves, shift.now) <= min(van.return_by, HORIZON_MINUTES):
            fleets[van.capacity, van.leaves, van.return_by, number if number in pinned else None].append(number)
    return list(fleets.values())


def _up(minutes: float) -> int:
    return math.ceil(min(minutes, HORIZON_MINUTES) * SCALE - FLOAT_NOISE)


def _down(minutes: float) -> int:
    return math.floor(min(minutes, HORIZON_MINUTES) * SCALE + FLOAT_NOISE)


def _matrix(minutes: NDArray[np.float64]) -> NDArray[np.int64]:
    whole = np.ceil(minutes.clip(max=2 * HORIZON_MINUTES) * SCALE - FLOAT_NOISE).astype(np.int64)
    np.fill_diagonal(whole, 0)
    return whole


def _problem_data(
    shift: Shift, drops: Sequence[Drop], fleets: list[list[int]], *, is_required: bool
) -> pyvrp.ProblemData:
    """Translate a shift into PyVRP's terms. Each van with pins has a kind of load that only it can carry."""
    pinned, reload = sorted(set(shift.pins.values())), shift.reload_minutes or 0.0
    driving = _matrix(shift.travel.minutes)
    # A stop's time is put on the road that leaves it, so drops at one site pay it once. A reload's time is put on
    # the road to the centre, so that it passes while the van waits for units to be ready.
    stays = np.where(np.arange(len(shift)) == shift.centre, 0, shift.stop_minutes)
    minutes = shift.travel.minutes + stays[:, None]
    minutes[:, shift.centre] += reload
    drive = max(1.0, float(np.median(driving[shift.centre, [drop.terms.site for drop in drops]])))
    routine = [drop.value for drop in drops if not drop.terms.urgent] or [drop.value for drop in drops]
    prize_a_value = PRIZE_DRIVES * drive / float(np.mean(routine))
    clients = [
        pyvrp.Client(
            drop.terms.site,
            [drop.units * SCALE, *(SCALE * (drop.terms.van == van) for van in pinned)],
            service_duration=_up(drop.units * shift.minutes_per_unit[drop.terms.site]),
            tw_early=min(_up(drop.terms.earliest), _down(drop.terms.latest)),
            tw_late=_down(drop.terms.latest),
            release_time=min(_up(drop.terms.ready), _down(drop.terms.latest)),
            prize=0 if is_required else round(min(drop.value * prize_a_value, 1000 * PRIZE_DRIVES * drive)),
            required=is_required,
        )
        for drop in drops
    ]
    vans, all_units = [], sum(drop.units for drop in drops)
    for fleet in fleets:
        van = shift.vans[fleet[0]]
        back = _down(van.return_by + reload)
        vans.append(
            pyvrp.VehicleType(
                len(fleet),
                [min(van.capacity, all_units) * SCALE, *(SCALE * len(drops) * (own in fleet) for own in pinned)],
                tw_early=min(_up(max(van.leaves, shift.now)), back),
                tw_late=back,
                reload_depots=[] if shift.reload_minutes is None else [0],
            )
        )
    places = [pyvrp.Location(0, 0) for _ in range(len(shift))]
    return pyvrp.ProblemData(places, clients, [pyvrp.Depot(shift.centre)], vans, [driving], [_matrix(minutes)])  # type: ignore[list-item]


class _Penalties(pyvrp.PenaltyParams):
    """Lower first penalties. PyVRP's own would keep the search from crossing any limit for most of a short run."""

    def midpoint_penalties(self, data: pyvrp.ProblemData) -> tuple[list[float], float, float]:
        """Return the first penalties for excess load, time and distance."""
        clients, out = data.clients(), data.distance_matrix(0)[data.depot(0).location]
        worth = float(np.median([out[client.location] + client.prize for client in clients])) + 1
        load = 5 * worth / float(np.mean([client.delivery[0] for client in clients]))
        time = 20 * worth / (float(np.median([out[client.location] for client in clients])) + 1)
        return [min(load, MOST_PENALTY)] * data.num_load_dimensions, min(time, MOST_PENALTY), 1.0


class _Stop:
    """Stops PyVRP at the end of the budget, or at the end of `first_plan` if it has no legal plan by then."""

    def __init__(self, budget: Budget, first_plan: Budget) -> None:
        self._budget, self._first_plan, self._steps = budget, first_plan, 0

    def __call__(self, best_cost: float) -> bool:
        budget = self._budget if best_cost < np.iinfo(np.int64).max else self._first_plan
        self._steps += STEPS_AN_ITERATION
        budget.report(None)
        return budget.spent or self._steps > (budget.iterations or math.inf)
