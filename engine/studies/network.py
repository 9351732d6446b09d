"""The network study: today's network, the proposal, and the reasons when there is none."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from engine.case.case import Case
from engine.case.diagnostics import Diagnostic, warning
from engine.case.tables import Site
from engine.case.travel import straight_km
from engine.models.evaluation import Evaluation, exceeds
from engine.models.network.evaluate import evaluate
from engine.models.network.infeasibility import infeasibility_proofs
from engine.models.network.problem import NetworkProblem, network_problem
from engine.models.siting import named
from engine.models.tours import Plan, plan_from_records
from engine.studies import design
from engine.studies.assumptions import empty_result, with_own_plan
from engine.studies.interface import DEMAND, Method, Study
from engine.studies.plan_lists import TOUR_LISTS, PlanField, PlanList
from engine.studies.result import Result
from engine.studies.run import Run

METHODS = {
    "search": Method("engine.heuristics.routing.methods:search", "Our own search: the best plans for the time."),
    "annealing": Method("engine.heuristics.routing.methods:annealing", "Özkök's four-phase simulated annealing."),
    "tabu": Method("engine.heuristics.routing.methods:tabu", "Orman's two-phase tabu search."),
    "piecewise": Method(
        "engine.formulations.network.piecewise:solve",
        "Özkök's approximate model: a plan and a bound, for up to 30 hospitals.",
        proves=True,
    ),
    "exact": Method(
        "engine.formulations.network.exact:solve",
        "Proves the best plan of a small case, and bounds how much cheaper a large one could be.",
        proves=True,
    ),
}
PLAN_LISTS = {
    **TOUR_LISTS,
    "routes": PlanList(
        {**TOUR_LISTS["routes"].fields, "kind": PlanField("text", ("van", "truck", "freight", "full_load"))}
    ),
}
LONGEST_WORKING_DAY_MINUTES = 600
TODAY_SHARE, TODAY_LEAST_SECONDS_A_SITE, TODAY_SECONDS_A_SITE = 0.12, 0.0015, 0.02
DIRECT_IS_NO_BANK = (
    "A hospital with no van is direct, and does not count towards min_banks. "
    "To count one, lock it as a bank, or set allow_direct to no."
)
DESIGN = design.Design("network", METHODS, evaluate, infeasibility_proofs)


def warm_up(method: str) -> None:
    """Compile the method's kernels on a tiny case."""
    sites = (Site(id="c", role="centre", x=0, y=0), *(Site(id=str(n), x=n, y=1, demand=1) for n in range(3)))
    DESIGN.warm_up(network_problem(Case(sites=sites)), method)


def solve(case: Case, run: Run, start: Result | None) -> Result:
    """Solve a case, starting from an earlier result if one is given."""
    problem = network_problem(case)
    warnings = [*_warnings(problem), *(_size_warnings(problem, run.method) if METHODS[run.method].proves else ())]
    empty = empty_result("network", case, problem.travel, run.method, warnings)
    if ruled_out := DESIGN.ruled_out(problem, run, empty):
        return ruled_out
    starts = design.plans_of(case, start.proposal if start else None)
    if not problem.centres:
        return _with_long_tours(DESIGN.solve(problem, run, empty, starts))
    today, earlier = problem.as_today(), design.plans_of(case, start.today if start else None)
    budget = run.stage("Routing today's network", _todays_share(problem, run), counts=False).at_most(
        TODAY_SECONDS_A_SITE * len(problem)
    )
    today_plans = [plan for plan in (METHODS["search"](today, budget, earlier).plan, *earlier) if plan]
    result = _with_long_tours(DESIGN.solve(problem, run, empty, starts, today_plans))
    if problem.settings.allow_direct and not result.has_plan and any(p.column == "min_banks" for p in result.problems):
        result = replace(result, problems=(*result.problems, warning(DIRECT_IS_NO_BANK, "settings", None, "min_banks")))
    return _with_today(result, _best_today(today, [*today_plans, *design.plans_of(case, result.proposal)]))


def price(case: Case, lists: Mapping[str, Any], today_lists: Mapping[str, Any] | None, *, strict: bool) -> Result:
    """Price a plan from its lists, and report the rules that it breaks."""
    problem = network_problem(case)
    empty = empty_result("network", case, problem.travel, "given", _warnings(problem))
    result = _with_long_tours(with_own_plan(empty, evaluate(problem, plan_from_records(case, lists, strict=strict))))
    if not today_lists or not problem.centres:
        return result
    return _with_today(result, evaluate(problem.as_today(), plan_from_records(case, today_lists, strict=False)))


def _todays_share(problem: NetworkProblem, run: Run) -> float:
    """A badly routed today would overstate the saving, so on a short run of a large case it gets more of the time."""
    return min(0.45, max(TODAY_SHARE, TODAY_LEAST_SECONDS_A_SITE * len(problem) / max(run.seconds_left, 1e-9)))


def _best_today(today: NetworkProblem, plans: Sequence[Plan]) -> Evaluation:
    """A proposal that only reroutes today's network counts as today, so that search noise is never a saving."""
    places = _places(plans[0])
    routed, *others = (evaluate(today, plan) for plan in plans if _places(plan) == places)
    as_legal = [other for other in others if not other.broken or other.broken == routed.broken]
    return min([routed, *as_legal], key=lambda evaluation: (bool(evaluation.broken), evaluation.objective))


def _places(plan: Plan) -> dict[int, int | None]:
    """Each place that holds stock, with the centre that supplies it."""
    centres = {stop: tour.base for tour in (*plan.trucks, *plan.freight) for stop in tour.stops}
    return {bank: centres.get(bank) for bank in plan.banks}


def _with_long_tours(result: Result) -> Result:
    """Warn of tours that no driver could finish in a day, whatever the settings allow."""
    warnings = []
    for kinds, setting in ((("truck", "full_load"), "max_truck_minutes"), (("van",), "max_route_minutes")):
        routes = [route for route in result.lists.get("routes", ()) if route["kind"] in kinds]
        if long := [route for route in routes if exceeds(route["minutes"], LONGEST_WORKING_DAY_MINUTES)]:
            longest = max(long, key=lambda route: route["minutes"])
            message = f"{longest['route']} takes {longest['minutes'] / 60:,.1f} hours, and no driver works over 10."
            if len(long) > 1:
                message += f" In all, {len(long):,} {kinds[0]} tours take over 10 hours."
            fix = (
                f"Set {setting} to {LONGEST_WORKING_DAY_MINUTES} or less, or plan for a second driver or a night away."
            )
            warnings.append(warning(f"{message} {fix}", "settings", column=setting))
    return replace(result, problems=(*result.problems, *warnings))


def _with_today(result: Result, today: Evaluation) -> Result:
    warnings = (warning(f"Today's network breaks a limit. {broken.message}") for broken in today.broken)
    return replace(result, today=today, problems=(*result.problems, *warnings))


def _size_warnings(problem: NetworkProblem, method: str) -> Iterator[Diagnostic]:
    from engine.formulations.network.exact import MOST_SITES_FOR_A_BOUND, MOST_SITES_FOR_A_PROOF

    size = f"This case has {len(problem):,} sites"
    if len(problem) > MOST_SITES_FOR_A_BOUND:
        yield warning(
            f"{size}, and the {method} method gives a bound for at most {MOST_SITES_FOR_A_BOUND:,}. "
            "The plan is the search's, with no bound. The search method makes better use of the time."
        )
    elif len(problem) > MOST_SITES_FOR_A_PROOF:
        yield warning(
            f"{size}, and the {method} method solves its full model for at most {MOST_SITES_FOR_A_PROOF}. "
            "The plan is the search's, and the bound comes from a simpler model, so more time may not close the gap."
        )


def _warnings(problem: NetworkProblem) -> Iterator[Diagnostic]:
    settings = problem.settings
    if settings.van_capacity is None and settings.max_route_minutes is None:
        yield warning(
            "Nothing limits a van's tour, so one van may be sent to every hospital. "
            "Set van_capacity or max_route_minutes.",
            "settings",
        )
    by_the_line = problem.by_freight.any() or (problem.has_transfers and min(problem.weekly_supply) < math.inf)
    if by_the_line and settings.freight_cost_per_unit_km and straight_km(problem.case, []) is None:
        yield warning(
            "Freight and transfers are priced by the straight line, but some sites have no position. The road km "
            "stand in, and the longest road stands in for a missing one. Give every site a position.",
            "sites",
        )
    short_lived = dict.fromkeys(p.id for p in problem.case.products if (p.shelf_life_days or 8) <= 7)
    if short_lived:
        yield warning(
            f"A weekly supply does not suit {', '.join(short_lived)}, with a shelf life of a week or less. "
            "Plan those shipments with the week study.",
            "products",
        )
    yield from problem.idle_demand()
    yield from _cells_left_out(problem)


def _cells_left_out(problem: NetworkProblem) -> Iterator[Diagnostic]:
    serving = problem.serving_today
    for site in problem.case.sites:
        if site.role == "hospital" and site.id in serving and site.current_bank not in (None, site.id):
            message = f"{named(site)} is the current bank of other hospitals, so it counts as serving itself today."
            yield warning(f"{message} Correct this cell, or theirs.", "sites", site.row, "current_bank")
        if site.role != "centre" and site.weekly_supply is not None:
            message = f"{named(site)} is not a centre, so its weekly_supply is left out."
            yield warning(f"{message} Make it a centre, or clear the cell.", "sites", site.row, "weekly_supply")
        if site.role == "centre" and site.bank and not problem.settings.centre_is_bank:
            message = "The centre is locked as a bank, but runs no vans while centre_is_bank is off."
            yield warning(f"{message} Set centre_is_bank to yes, or clear the cell.", "sites", site.row, "bank")


STUDY = Study(
    name="network",
    question="Which hospitals become local blood banks, and how do the daily and weekly routes run?",
    menu=("Design", "Where should the banks be?"),
    sample="istanbul",
    requirements=(DEMAND,),
    methods=METHODS,
    default_method="search",
    default_seconds=design.default_seconds,
    warm_up=warm_up,
    solve=solve,
    price=price,
    plan_lists=PLAN_LISTS,
    view="engine.reports.views.network:network_view",
    multipliers=(
        "demand_factor",
        "deviation_factor",
        "supply_factor",
        "holding_factor",
        "fixed_factor",
        "routing_factor",
        "fleet_size",
    ),
    counts={"banks": "Banks", "vans": "Vans", "trucks": "Trucks", "freight_sites": "Freight sites"},
    outcomes={
        "longest_emergency_minutes": "Longest emergency drive (minutes)",
        "longest_truck_minutes": "Longest truck tour (minutes)",
    },
)
