"""A day's charts: each van's shift along the clock, and how much of its orders each hospital gets."""

from collections import Counter

from engine.models.evaluation import Record
from engine.reports.screen.chart_kinds import Heatmap, Stop, Timeline, Trip
from engine.reports.text import formats
from engine.reports.views.dispatch.day import Day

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
    """Describe each van's stops and deadlines along the clock of one shift."""
    trips = tuple(_trip(day, route) for route in day.during("routes", shift))
    marks = [mark for trip in trips for mark in (trip.due_back, *(stop.deadline for stop in trip.stops)) if mark]
    end = max([1, *(trip.end or 0 for trip in trips), *(minute for minute, _ in marks)])
    step = next((step for step in (5, 10, 15, 30, 60, 120) if end / step <= MOST_TICKS), end / MOST_TICKS)
    ticks = [step * number for number in range(int(end / step) + 1)]
    return Timeline(trips, end, {tick: day.clock(shift, tick) for tick in ticks})


def _trip(day: Day, route: Record) -> Trip:
    stops = tuple(_stop(day, visit) for visit in day.of_route("visits", route))
    due_back = None if route["return_by"] is None else (route["return_by"], f"Due back by {route['return_by_clock']}")
    return Trip(route["vehicle"], day.colours[route["vehicle"]], route["leaves"], route["returns"], stops, due_back)


def _stop(day: Day, visit: Record) -> Stop:
    lines = [f"{day.name(visit['site'])}, {visit['arrives_clock']} to {visit['leaves_clock']}"]
    lines += [f"{formats.count(visit[work], 'unit')} {work}" for work in ("irradiated", "unloaded") if visit[work]]
    lines += [f"Must arrive by {visit['deadline_clock']}"] if visit["deadline_clock"] else []
    label = str(visit["stop"] + 1)
    deadline = None if visit["deadline"] is None else (visit["deadline"], f"Stop {label} by {visit['deadline_clock']}")
    return Stop(label, visit["arrives"] or 0, visit["leaves"] or 0, tuple(lines), deadline)
