"""A day's charts: vans and receiving hours along the clock, and how much of its orders each hospital gets."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from engine.models.evaluation import Record, exceeds
from engine.reports.screen.chart_kinds import (
    DRIVING,
    HOURS,
    OUT_OF_HOURS,
    RELOADING,
    STOPPED,
    WAITING,
    Heatmap,
    Span,
    Timeline,
    TimelineRow,
)
from engine.reports.text import formats
from engine.reports.views.dispatch.day import Day, receiving_hours

MOST_TICKS = 12


def fill_chart(day: Day) -> Heatmap:
    """Describe the share of each order that is sent, with the worst served hospitals and products first."""
    sites, products = ([total[field] for total in day.fills_by(field)] for field in ("site", "product"))
    ordered: Counter[tuple[str, str]] = Counter()
    sent: Counter[tuple[str, str]] = Counter()
    for fill in day.lists["fills"]:
        ordered[fill["site"], fill["product"]] += fill["ordered"]
        sent[fill["site"], fill["product"]] += fill["sent"]
    cells = [[(site, product) for product in products] for site in sites]
    return Heatmap(
        rows=[day.name(site) for site in sites],
        columns=products,
        shares=[[sent[cell] / ordered[cell] if ordered[cell] else None for cell in row] for row in cells],
        labels=[[f"{sent[cell]}/{ordered[cell]}" if ordered[cell] else "" for cell in row] for row in cells],
    )


def timeline_chart(day: Day, shift: int) -> Timeline:
    """Describe each van's trips, stops, waits, reloads and deadlines along the clock of one shift."""
    return _along_the_clock(day, shift, [_van(day, route) for route in day.during("routes", shift)])


def hours_chart(day: Day, shift: int) -> Timeline:
    """Describe the hours of each hospital that has hours and orders, with the stops made there in one shift."""
    problem, visits = replace(day.first, number=shift), day.during("visits", shift)
    served = {row["site"] for row in (*day.during("deliveries", shift), *day.short_after(shift))}
    hours = sorted(
        (float(problem.opens[site]), float(problem.closes[site]), problem.id(site))
        for site in (day.case.index[site] for site in served)
        if problem.opens[site] > 0 or math.isfinite(problem.closes[site])
    )
    # The two charts share a clock, unless a hospital opens after the last van is due back.
    end = max([timeline_chart(day, shift).end, *(1.05 * opens for opens, _, _ in hours)])
    rows = []
    for opens, closes, site in hours:
        clocks = {"opens_clock": opens > 0 and day.clock(shift, opens), "closes_clock": day.clock(shift, closes)}
        start = max(opens, 0)
        band = Span(HOURS, start, max(start, min(closes, end)), (day.name(site), receiving_hours(clocks)))
        here = [visit for visit in visits if visit["site"] == site and visit["leaves"] is not None]
        stops = (replace(span, deadline=None) for visit in here for span in _at_stop(day, visit))
        excused = (
            Span(OUT_OF_HOURS, visit["starts"] - end / 200, visit["leaves"] + end / 200, (OUT_OF_HOURS.name,))
            for visit in here
            if (exceeds(opens, visit["starts"]) or exceeds(visit["starts"], closes)) and not _has_routine(day, visit)
        )
        rows.append(TimelineRow(day.name(site), (band, *excused, *stops)))
    return replace(_along_the_clock(day, shift, rows, end), is_compact=True)


def _has_routine(day: Day, visit: Record) -> bool:
    return any(row["stop"] == visit["stop"] and not row["urgent"] for row in day.of_route("deliveries", visit))


def _along_the_clock(day: Day, shift: int, rows: Sequence[TimelineRow], end: float = 1) -> Timeline:
    spans = [span for row in rows for span in row.spans]
    marks = [*(row.due_back for row in rows), *(span.deadline for span in spans)]
    end = max([end, *(span.end for span in spans), *(mark[0] for mark in marks if mark)])
    step = next((step for step in (5, 10, 15, 30, 60, 120) if end / step <= MOST_TICKS), end / MOST_TICKS)
    # Ticks fall on round times of day, whenever the shift starts.
    first = -int(day.clock(shift, 0)[-2:]) % min(step, 60)
    ticks = [first + step * number for number in range(int((end - first) // step) + 1)]
    again = day.during("replanned", shift) if "replanned" in day.lists else []
    line = next(((row["now"], f"Planned again at {row['now_clock']}") for row in again), None)
    return Timeline(tuple(rows), end, {tick: day.clock(shift, tick) for tick in ticks}, line)


def _van(day: Day, route: Record) -> TimelineRow:
    spans, trips = list[Span](), day.of_route("trips", route)
    for trip in trips:
        returns = None if route["lost"] and trip is trips[-1] else trip["returns"]
        ends = [returns, *(visit["leaves"] for visit in day.of_trip("visits", trip))]
        if trip["leaves"] is not None and (known := [end for end in ends if end is not None]):
            tooltip = f"Trip {trip['trip']} leaves at {trip['leaves_clock']}", formats.count(trip["load"], "unit")
            spans.append(Span(DRIVING, trip["leaves"], max(known), tooltip, colour=day.colours[route["vehicle"]]))
    for visit in day.of_route("visits", route):
        spans += _at_reload(visit, trips[visit["trip"] - 1]) if visit["reload"] else _at_stop(day, visit)
    if route["lost"]:
        return TimelineRow(f"{route['vehicle']} (out of service)", tuple(spans))
    due_back = None if route["return_by"] is None else (route["return_by"], f"Due back by {route['return_by_clock']}")
    return TimelineRow(route["vehicle"], tuple(spans), due_back)


def _at_reload(visit: Record, trip: Record) -> Iterator[Span]:
    if visit["arrives"] is None or trip["leaves"] is None:
        return
    loaded = visit["leaves"] - visit["waits"]
    tooltip = (
        f"Back at {visit['arrives_clock']}",
        f"Loads {formats.count(trip['load'], 'unit')} for trip {trip['trip']}",
    )
    yield Span(RELOADING, visit["arrives"], loaded, tooltip, str(visit["stop"] + 1))
    if visit["waits"]:
        yield Span(WAITING, loaded, trip["leaves"], (f"Waits at the centre until {trip['leaves_clock']}",))


def _at_stop(day: Day, visit: Record) -> Iterator[Span]:
    # In a plan that takes a missing road, the van never arrives.
    if visit["arrives"] is None or visit["leaves"] is None:
        return
    name, label = day.name(visit["site"]), str(visit["stop"] + 1)
    if visit["waits"]:
        wait = f"{visit['vehicle']} waits {formats.minutes(visit['waits'])} at {name}"
        yield Span(WAITING, visit["arrives"], visit["starts"], (wait, receiving_hours(visit)))
    lines = [f"{name}, {visit['starts_clock']} to {visit['leaves_clock']}", f"{visit['vehicle']}, stop {label}"]
    lines += [f"{formats.count(visit[work], 'unit')} {work}" for work in ("irradiated", "unloaded") if visit[work]]
    lines += filter(None, (receiving_hours(visit), visit["deadline_clock"] and f"Due by {visit['deadline_clock']}"))
    deadline = None if visit["deadline"] is None else (visit["deadline"], f"Stop {label} by {visit['deadline_clock']}")
    yield Span(STOPPED, visit["starts"], visit["leaves"], tuple(lines), label, day.colours[visit["vehicle"]], deadline)
