"""A week's plan, read back from the lists of a result or of a planner's own file."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from engine.case.diagnostics import CaseError, Diagnostic, error
from engine.models.evaluation import Record
from engine.models.week.plan import Need, Plan, Shipment, Tour, Trip, Use
from engine.models.week.problem import WeekProblem


def plan_from_records(problem: WeekProblem, lists: Mapping[str, Sequence[Record]], *, strict: bool) -> Plan:
    """Rebuild a plan from a result's lists. A record that does not fit is an error if `strict`, else dropped."""
    diagnostics: list[Diagnostic] = []
    index = problem.case.index

    def fitting(name: str) -> list[Record]:
        found = [(record, _check_record(problem, name, record)) for record in lists[name]]
        diagnostics.extend(fault for _, fault in found if fault)
        return [record for record, fault in found if not fault]

    def trip(record: Record) -> Trip:
        return Trip(int(record["day"]), index[record["site"]], index.get(record.get("via") or "", problem.centre))

    def expiry(record: Record) -> int:
        return int(record["day"] + problem.shelf_life(record["product"]) - record["age"])

    shipments: dict[Shipment, float] = defaultdict(int)
    for record in fitting("shipments"):
        shipments[Shipment(trip(record), record["product"], expiry(record))] += record["units"]
    use: dict[Use, float] = defaultdict(int)
    for record in fitting("use"):
        ordered = record.get("ordered") or record["product"]
        need = Need(int(record["day"]), index[record["site"]], ordered, bool(record.get("urgent")))
        use[Use(need, record["product"], expiry(record))] += record["units"]
    trips = fitting("trips")
    stops: dict[tuple[int, float], list[int]] = defaultdict(list)
    for record in sorted(trips, key=lambda record: record.get("stop") or 0):
        if record.get("truck") is not None and (stop := trip(record)).source == problem.centre:
            stops[stop.day, record["truck"]].append(stop.site)
    tours = tuple(Tour(day, tuple(sites)) for (day, _), sites in sorted(stops.items()))
    if strict and diagnostics:
        raise CaseError(diagnostics)
    shipments, use = {key: n for key, n in shipments.items() if n}, {key: n for key, n in use.items() if n}
    return Plan(tuple(map(trip, trips)), shipments, use, tours)


def _check_record(problem: WeekProblem, name: str, record: Record) -> Diagnostic | None:
    row = record.get("row")
    if record["day"] not in problem.days:
        return error(f"The plan covers days 1 to {problem.days[-1]}. Give one of them.", name, row, "day")
    for column in ("site", "via"):
        if record.get(column) and record[column] not in problem.case.index:
            return error("The case has no such site. Use an id from the sites table.", name, row, column)
    for column in () if name == "trips" else ("product", "ordered") if record.get("ordered") else ("product",):
        if (record[column], None) not in problem.products:
            return error("The case has no such product. Use an id from the products table.", name, row, column)
    if name != "trips" and record["age"] % 1:
        return error("An age is a whole number of days.", name, row, "age")
    return None
