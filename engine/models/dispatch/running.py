"""What a running plan has fixed by a given minute: the stops made or being driven to, and the units that have left."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator

from engine.case.case import Case
from engine.case.diagnostics import CaseError, error
from engine.case.tables import Vehicle
from engine.models.dispatch.past import Lists, resumed, shift_of, with_removed_rows
from engine.models.dispatch.plan import Delivery, Plan, trips_of
from engine.models.dispatch.problem import Shift
from engine.models.dispatch.records import plans_from_records
from engine.models.dispatch.rules import taken_from_aboard
from engine.models.dispatch.timeline import Timeline, timeline_of, way_of
from engine.models.evaluation import Record, finite

# A workbook keeps 15 digits, so a time that was exactly now may come back a little earlier.
_MOMENT = 1e-9


def past_at(case: Case, running: Lists, now: float, lost: Collection[str] = ()) -> dict[str, list[Record]]:
    """Return the lists that hold a running plan's past at `now`, in minutes from the start of the first shift.

    A van is lost if `lost` names it, if the case no longer has it, or if the running plan had lost it already.
    """
    lost = {*lost, *({route["vehicle"] for route in running["routes"]} - {van.id for van in case.records(Vehicle)})}
    deliveries = [_with_site(running, record) for record in running["deliveries"]]
    shift = resumed(with_removed_rows(case, running["routes"], deliveries), running)
    if now < shift.now - _MOMENT:
        fault = f"The running plan was itself made at {shift.clock(shift.now)}, which is after {shift.clock(now)}."
        raise CaseError([error(f"{fault} Give a later time, or the plan that was running then.")])
    lists, length = defaultdict[str, list[Record]](list), shift.settings.shift_minutes
    for plan in plans_from_records(shift, running, strict=True):
        minute = now - (shift.number - 1) * length
        if minute < 0:
            break
        told = [record for record in deliveries if shift_of(record) == shift.number]
        cut = _Cut(shift, plan, _times_as_told(shift, plan, running), minute, lost)
        is_over = shift.number < shift.shifts and minute >= length and cut.has_no_stops_left
        lists["replanned"].append(
            {"shift": shift.number, "now": minute, "now_clock": shift.clock(minute), "over": is_over}
        )
        lists["past_deliveries"] += cut.deliveries(told)
        for van in range(len(shift.vans)):
            if cut.done[van] or cut.is_lost[van]:
                lists["past_vans"].append(cut.state(van))
                lists["past_stops"] += cut.stops(van)
                lists["aboard"] += cut.aboard(van)
        shift = shift.after(plan)
    return dict(lists)


def _with_site(running: Lists, delivery: Record) -> Record:
    """Name the hospital of a delivery by van, which a plan that was written by hand leaves to its route."""
    if delivery.get("site") or delivery["mode"] != "van":
        return delivery
    sites = (
        site
        for route in running["routes"]
        for at, site in enumerate(route["stops"])
        if (shift_of(route), route["vehicle"], at)
        == (shift_of(delivery), delivery.get("vehicle"), delivery.get("stop"))
    )
    return {**delivery, "site": next(sites, None)}


def _times_as_told(shift: Shift, plan: Plan, running: Lists) -> Timeline:
    """Return the times on the drivers' sheets, since the case may have changed what they would be today.

    A route that has no times, or was edited after they were worked out, is timed under the case.
    """
    timeline = timeline_of(shift, plan)
    for van, stops in enumerate(plan.routes):
        visits, trips, routes = (
            [r for r in running.get(name, ()) if (shift_of(r), r["vehicle"]) == (shift.number, shift.vans[van].id)]
            for name in ("visits", "trips", "routes")
        )
        trips = trips or routes
        planned = [(shift.id(site), timeline.unloaded[van, at]) for at, site in enumerate(stops)]
        is_timed = len(trips) == len(timeline.trips[van]) and all(
            trip.get(name) is not None for trip in trips for name in ("leaves", "returns")
        )
        if stops and is_timed and planned == [(visit["site"], visit["unloaded"]) for visit in visits]:
            timeline.departs[van] = [trip["leaves"] for trip in trips]
            timeline.arrives[van] = [*(visit["arrives"] for visit in visits), trips[-1]["returns"]]
            timeline.starts[van] = [visit.get("starts") or visit["arrives"] for visit in visits]
            timeline.leaves[van] = [visit["leaves"] for visit in visits]
    return timeline


class _Cut:
    """One shift's running plan, divided at the minute `now` into what is fixed and what is not."""

    def __init__(self, shift: Shift, plan: Plan, timeline: Timeline, now: float, lost: Collection[str]) -> None:
        self.shift, self.plan, self.timeline, self.now = shift, plan, timeline, now
        self.is_lost = [van.id in lost or van.past.is_lost for van in shift.vans]
        self.done = [self._count_fixed_stops(van) for van in range(len(shift.vans))]

    @property
    def has_no_stops_left(self) -> bool:
        return all(done == len(stops) for done, stops in zip(self.done, self.plan.routes, strict=True))

    def _has_passed(self, minute: float) -> bool:
        return minute < self.now - _MOMENT

    def _count_fixed_stops(self, van: int) -> int:
        stops, times, past = self.plan.routes[van], self.timeline, self.shift.vans[van].past
        if past.is_lost:
            return len(past.stops)
        sets_out = [*times.departs[van][:1], *times.leaves[van]][: len(stops)]
        done = max(sum(map(self._has_passed, sets_out)), len(past.stops))
        if self.is_lost[van]:
            # A lost van never makes the stop that it is driving to or waiting at.
            done = sum(start <= self.now + _MOMENT for start in times.starts[van][:done])
        return done - (done > 0 and stops[done - 1] == self.shift.centre)

    def _whose(self, van: int) -> dict[str, object]:
        return {"vehicle": self.shift.vans[van].id, "shift": self.shift.number}

    def state(self, van: int) -> Record:
        """Return whether a van has set out for the centre, and whether it is lost."""
        done, past = self.done[van], self.shift.vans[van].past
        following = (*self.plan.routes[van], self.shift.centre)[done]
        has_left = done > 0 and self._has_passed(self.timeline.leaves[van][done - 1])
        is_homeward = (has_left and following == self.shift.centre) or (past.is_homeward and done == len(past.stops))
        capacity = self.shift.vans[van].capacity
        return self._whose(van) | {"capacity": capacity, "homeward": is_homeward, "lost": self.is_lost[van]}

    def stops(self, van: int) -> Iterator[Record]:
        """Yield a van's fixed stops with their times. The first of each trip also says when the trip left."""
        stops, times = self.plan.routes[van][: self.done[van]], self.timeline
        departs = {trip.start: times.departs[van][n] for n, trip in enumerate(trips_of(stops, self.shift.centre))}
        for at, site in enumerate(stops):
            yield self._whose(van) | {
                "site": self.shift.id(site),
                "departs": departs.get(at),
                "arrives": times.arrives[van][at],
                "starts": times.starts[van][at],
                "leaves": times.leaves[van][at],
            }

    def aboard(self, van: int) -> Iterator[Record]:
        """Yield the units that have left on a van, are not back, and belong to no fixed delivery."""
        shift, times, done = self.shift, self.timeline, self.done[van]
        past, units = shift.vans[van].past, Counter[tuple[str, int | None]]()
        is_out = [
            (self._has_passed(departs) or n < len(past.departs)) and times.arrives[van][trip.stop] > self.now
            for n, (departs, trip) in enumerate(zip(times.departs[van], times.trips[van], strict=True))
        ]
        if past.is_lost or (past.departs and is_out[len(past.departs) - 1]):
            units = Counter(past.aboard) - taken_from_aboard(shift, times, shift.new_deliveries(self.plan), van)
        for sent in self.plan.deliveries:
            if sent.van == van and (sent.stop or 0) >= done and is_out[times.trip(van, sent.stop or 0)]:
                at = sent.irradiated_at
                units[sent.product, at if at is not None and at < done else None] += int(sent.units)
        for (product, at), count in units.items():
            yield self._whose(van) | {"product": product, "irradiated_at": at, "units": count}

    def deliveries(self, told: list[Record]) -> Iterator[Record]:
        """Yield the deliveries at fixed stops, and the collections for which a hospital has set out."""
        shift = self.shift
        by_order = {record["order"]: record for record in told}
        collected = {r["order"]: r.get("arrives") for r in told if r["mode"] == "collect" and not r.get("fixed")}
        parts = [*((d, True) for d in shift.fixed), *((d, False) for d in shift.new_deliveries(self.plan))]
        for delivery, was_fixed in parts:
            request = shift.orders[delivery.order]
            arrives = self.timeline.in_hand(delivery, way_of(shift, self.plan, delivery))
            if delivery.van is None:
                arrives = shift.collected[delivery.order] if was_fixed else collected.get(request.id) or arrives
            if self._is_fixed(delivery, arrives, was_fixed=was_fixed):
                # The site and product are the running plan's, so that an id that now means another order is caught.
                record = by_order[request.id]
                ordered = record.get("substitute_for") or (record.get("product") if "urgent" in record else None)
                ordered = ordered or request.product
                yield {
                    "order": request.id,
                    "shift": shift.number,
                    "site": record.get("site") or shift.id(request.site),
                    "product": delivery.product,
                    "substitute_for": None if ordered == delivery.product else ordered,
                    "units": delivery.units,
                    "mode": delivery.mode,
                    "vehicle": None if delivery.van is None else shift.vans[delivery.van].id,
                    "stop": delivery.stop,
                    "irradiated_at": delivery.irradiated_at,
                    "urgent": request.urgent,
                    "irradiated": request.irradiated,
                    "arrives": arrives,
                    "deadline": finite(request.deadline),
                }

    def _is_fixed(self, delivery: Delivery, arrives: float, *, was_fixed: bool) -> bool:
        if delivery.van is not None:
            return (delivery.stop or 0) < self.done[delivery.van]
        site, centre, minutes = self.shift.orders[delivery.order].site, self.shift.centre, self.shift.travel.minutes
        return was_fixed or self._has_passed(arrives - float(minutes[site, centre] + minutes[centre, site]))
