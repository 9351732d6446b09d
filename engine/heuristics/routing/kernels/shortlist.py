"""Which routes are worth a quote. Looking only at these keeps a step's cost from growing with the case."""

from engine.heuristics.chance import uniform
from engine.heuristics.compiling import inlined
from engine.heuristics.routing.kernels.edits import may_join
from engine.heuristics.routing.kernels.state import NONE, Data, State, Work

NEAR_STOPS = 10
FARTHEST_LOOK = 48
# About this many far routes are looked at for each stop placed, on average, however many there are.
FAR_ROUTES = 2.0


@inlined
def shortlist(data: Data, state: State, work: Work, site: int, load: float, trucks: bool) -> int:
    """Fill `work.listed` and return its length.

    The routes that pass nearby come first, full or not. Those farther off that have room follow if no near
    one has, and now and then anyway.
    """
    now, total = work.now, state.total[0]
    now.visit += 1
    listed, met, has_room = 0, 0, False
    for other in data.near[site, 1:FARTHEST_LOOK]:
        r = state.place[other].truck if trucks else state.place[other].van
        if r != NONE and work.visited_at[r] != now.visit:
            work.visited_at[r] = now.visit
            route = state.route[r]
            if may_join(data, site, route.base, trucks):
                work.listed[listed] = r
                listed += 1
                has_room |= route.load + load <= route.capacity
        met += r != NONE
        if met == NEAR_STOPS:
            break
    if has_room and uniform(now) * max(10, total.trucks if trucks else total.vans) > FAR_ROUTES:
        return listed
    for r in range(data.limits.first_truck if trucks else 0, total.truck_end if trucks else total.van_end):
        route = state.route[r]
        if (
            route.size > 0
            and may_join(data, site, route.base, trucks)
            and (route.load + load <= route.capacity or met == 0)
            and work.visited_at[r] != now.visit
        ):
            work.listed[listed] = r
            listed += 1
    return listed
