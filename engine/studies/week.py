"""The week study."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error, warning
from engine.case.tables import Order, Product, Site, Supply, TrucksOut
from engine.case.words import listed
from engine.models.garbage import without_collecting
from engine.models.siting import tolerant
from engine.models.week.evaluate import evaluate
from engine.models.week.forced import forced_days, forced_stops
from engine.models.week.problem import WeekProblem, week_problem
from engine.models.week.records import plan_from_records
from engine.studies.assumptions import empty_result, with_own_plan
from engine.studies.interface import CENTRE, ORDERS_TABLE, PRODUCTS_TABLE, SUPPLY_TABLE, Method, Study
from engine.studies.plan_lists import PlanField, PlanList
from engine.studies.result import Result
from engine.studies.run import Run, status_of

METHODS = {
    "auto": Method("engine.heuristics.week.methods:auto", "Our own search, with a bound beside it."),
    "exact": Method("engine.heuristics.week.methods:exact", "Solves the whole week at once, to a proof.", proves=True),
    "decomposition": Method(
        "engine.heuristics.week.methods:decomposition", "The paper's: half the days, then the rest."
    ),
}
_AT = {"day": PlanField("number"), "site": PlanField("site")}
_VIA = {"via": PlanField("site", optional=True)}
_UNITS = {"product": PlanField("text"), "age": PlanField("number"), "units": PlanField("number")}
PLAN_LISTS = {
    "trips": PlanList(_AT | _VIA | dict.fromkeys(("truck", "stop"), PlanField("number", optional=True))),
    "shipments": PlanList(_AT | _VIA | _UNITS),
    "use": PlanList(
        _AT | _UNITS | {"urgent": PlanField("flag", optional=True), "ordered": PlanField("text", optional=True)}
    ),
}


def default_seconds(case: Case) -> float:
    """A time limit that suits the size of the case."""
    return min(120, max(10, round(len(case.records(Order)) / 25)))


def warm_up(method: str) -> None:
    """Compile the kernels on a tiny case. Every method loads its first plan with them."""
    from engine.heuristics.week.methods import compile_annealing

    tables = {
        "orders": (Order(day=1, site="h", product="p", units=1),),
        "supply": (Supply(day=1, product="p", age=1, units=1),),
    }
    sites = Site(id="c", role="centre", x=0, y=0), Site(id="h", x=1, y=0)
    case = Case(sites=sites, products=(Product(id="p", shelf_life_days=1, shortage_cost=9),), other_tables=tables)
    compile_annealing(week_problem(case))


def solve(case: Case, run: Run, start: Result | None) -> Result:
    """Solve a case, starting from an earlier result if one is given."""
    with without_collecting():
        problem = week_problem(case)
        empty = _empty_result(problem, run.method)
    if problem.has_tours and run.method == "decomposition":
        message = "The method decomposition plans one stop for each truck, and cannot honour max_stops."
        raise CaseError([error(f"{message} Use auto or exact, or set max_stops to 1.", "settings", column="max_stops")])
    if unmet := {day: forced for day, forced in forced_days(problem).items() if forced.tours is None}:
        status = "infeasible" if any(forced.is_certain for forced in unmet.values()) else empty.status
        return replace(
            empty, status=status, problems=(*(_too_many_forced(problem, day) for day in unmet), *empty.problems)
        )
    starts = [plan_from_records(problem, start.lists, strict=False)] if start and start.proposal else []
    budget = run.stage("Planning the week")
    outcome = METHODS[run.method](problem, budget, starts)
    with without_collecting():
        proposal = evaluate(problem, outcome.plan) if outcome.plan else None
    if proposal is None or proposal.broken:
        return replace(empty, problems=(error("No plan was found in the time. Allow more."), *empty.problems))
    budget.report(proposal.objective)
    return replace(empty, status=status_of(proposal.objective, outcome.bound), proposal=proposal, bound=outcome.bound)


def price(case: Case, lists: Mapping[str, Any], today_lists: Mapping[str, Any] | None, *, strict: bool) -> Result:
    """Price a plan from its lists, and report the rules that it breaks."""
    problem = week_problem(case)
    return with_own_plan(
        _empty_result(problem, "given"), evaluate(problem, plan_from_records(problem, lists, strict=strict))
    )


def _empty_result(problem: WeekProblem, method: str) -> Result:
    empty = empty_result("week", problem.case, problem.travel, method, _warnings(problem))
    dated = [f"Day 1 is {problem.first_date}, the earliest date of supply or orders."] if problem.first_date else []
    return replace(empty, assumptions=(*empty.assumptions, *dated))


def _too_many_forced(problem: WeekProblem, day: int) -> Diagnostic:
    """Orders may go unmet, so only forced trips can leave a week with no plan."""
    stops, trucks = len(forced_stops(problem, day)), problem.trucks(day)
    if problem.has_tours:
        fault = f"No way was found for the trucks of {problem.day_name(day)} to make its forced stops."
        return error(f"{fault} Remove a forced trip, or raise trucks, max_stops or max_truck_minutes.", "trip_locks")
    fix = f"Remove a forced trip, or raise trucks to {stops + problem.trucks_out.get(day, 0):g}."
    return error(
        f"{problem.day_name(day).capitalize()} has {stops} forced trucks, and {trucks:g} can go. {fix}", "trip_locks"
    )


def _tour_warnings(problem: WeekProblem) -> Iterator[Diagnostic]:
    if (most := problem.settings.max_truck_minutes) is None:
        return
    roads, sites = problem.roads, sorted({need.site for need in problem.needs})
    reachable = replace(roads, max_minutes=tolerant(most)).within_reach()
    if far := [problem.name(site) for site in sites if not reachable[site]]:
        fault = f"No truck gets to {listed(far)} and back within max_truck_minutes, {most:g}."
        effect = "No truck stops there. Raise the limit, or allow pick-ups."
        if not problem.has_tours:
            effect = "Trucks may go there all the same, since the limit holds only when max_stops is above 1."
        yield warning(f"{fault} {effect}", "settings", column="max_truck_minutes")


def _warnings(problem: WeekProblem) -> Iterator[Diagnostic]:
    case, settings = problem.case, problem.settings
    if settings.trucks is None and case.records(TrucksOut):
        yield warning("The number of trucks has no limit, so trucks_out changes nothing. Set trucks.", "trucks_out")
    yield from _tour_warnings(problem)
    if settings.pickups and not any(site.can_host for site in case.sites):
        yield warning("No site can host, so there can be no pick-up. Mark the hosts.", "sites", column="can_host")
    for column in ("centre_holding_cost", "site_holding_cost", "disposal_cost"):
        if blank := sum(getattr(product, column) is None for product in case.products if product.site is None):
            yield warning(f"This is blank for {blank} of the products, and counts as 0.", "products", column=column)
    supplied = {batch.product for _, batch in problem.arrivals}
    unsupplied = (need for need in problem.needs if need.product not in supplied)
    if lacking := sorted({need.product for need in unsupplied if supplied.isdisjoint(problem.ranks(need))}):
        message = f"Some orders are for products with no supply, and get nothing: {listed(lacking)}."
        reason = "No substitute that they may take is supplied either."
        if not problem.substitution.is_on:
            reason = "Each blood group is a product of its own, unless substitution is set to compatible."
        yield warning(f"{message} {reason}", "orders", column="product")
    yield from problem.substitution.check(sorted(supplied | {need.product for need in problem.needs}))
    if any(order.irradiated or order.deadline_minutes for order in case.records(Order)):
        yield warning("Irradiation and deadlines are planned by dispatch, and are left out here.", "orders")


STUDY = Study(
    name="week",
    question="What ships on which day, given expiry dates?",
    menu=("Operate", "What ships this week?"),
    sample="anatolia-7",
    requirements=(CENTRE, PRODUCTS_TABLE, SUPPLY_TABLE, ORDERS_TABLE),
    methods=METHODS,
    default_method="auto",
    default_seconds=default_seconds,
    warm_up=warm_up,
    solve=solve,
    price=price,
    plan_lists=PLAN_LISTS,
    view="engine.reports.views.week:week_view",
    multipliers=("demand_factor", "stock_factor", "routing_factor", "fleet_size"),
    counts={"trucks": "Truck trips", "pickups": "Pick-ups"},
    outcomes={"urgent_short": "Urgent units short", "short": "All units short", "expired": "Units expired"},
)
