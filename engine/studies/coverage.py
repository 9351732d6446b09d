"""The coverage study: locate the distribution centres, route their vans, and set the result beside today."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from typing import Any

from engine.case.case import Case
from engine.case.diagnostics import Diagnostic, error, warning
from engine.case.words import listed
from engine.models.budget import Budget
from engine.models.coverage.evaluate import TwoStages, evaluate
from engine.models.coverage.group import Group, group_of
from engine.models.coverage.infeasibility import infeasibility_proofs
from engine.models.coverage.location import hospitals_by_bank
from engine.models.coverage.plan import length_of, loaded, loaded_from_records, supply_shortfalls
from engine.models.coverage.problem import CoverageProblem, coverage_problem
from engine.models.evaluation import Evaluation
from engine.models.outcome import Outcome
from engine.models.tours import Plan, Tour, plan_from_records
from engine.studies.assumptions import empty_result, with_own_plan
from engine.studies.interface import CENTRE, DEMAND, Method, Nouns, Study
from engine.studies.plan_lists import TOUR_LISTS, PlanField, PlanList
from engine.studies.result import Result, Status
from engine.studies.run import Run, status_of

METHODS = {
    "search": Method("engine.heuristics.coverage.search:solve", "The best van routes for the time, by PyVRP."),
    "exact": Method(
        "engine.formulations.coverage.routing:solve",
        "Also proves the best van routes, where each distribution centre has few hospitals.",
        proves=True,
    ),
}
START_SHARE = 0.3


def route(
    problem: CoverageProblem, served: Mapping[int, Sequence[int]], method: str, budget: Budget, earlier: Sequence[Tour]
) -> tuple[Plan, float | None]:
    """Route every distribution centre's vans. Returns the plan, and a bound if every group has one."""
    direct = [Tour(bank, (h,)) for bank in served for h in served[bank] for _ in range(problem.direct_loads[h])]
    # Only today has hospitals beyond a shift or a road. They get a van each, and are listed as breaking the limit.
    direct += [Tour(bank, (h,)) for bank in served for h in served[bank] if not problem.choices[h, bank]]
    groups = [group_of(problem, bank, [h for h in served[bank] if problem.choices[h, bank]]) for bank in served]
    # Small groups settle early, and leave their time to the large ones.
    groups.sort(key=lambda group: len(group.sites))
    weights = [len(group.sites) ** 2 for group in groups]
    vans, bounds = list(direct), []
    for done, group in enumerate(groups):
        part = budget if budget.iterations else budget.part(weights[done] / sum(weights[done:]))
        outcome = _tours(group, method, part, earlier)
        vans += group.in_sites(outcome.plan or ())
        bounds.append(outcome.bound)
    plan = Plan(tuple(served), tuple(vans)).tidied()
    if None in bounds:
        return plan, None
    fixed = problem.van_cost * (len(direct) + sum(not hospitals for hospitals in served.values()))
    driving = problem.tour_km_cost * sum(length_of(problem, tour)[0] for tour in direct)
    return plan, fixed + driving + sum(bound or 0 for bound in bounds)


def _tours(group: Group, method: str, budget: Budget, earlier: Sequence[Tour]) -> Outcome[Any]:
    starts = [group.inherited(earlier)] if earlier else []
    if METHODS[method].proves:
        starts = [METHODS["search"](group, budget.part(START_SHARE), starts).plan or ()]
    return METHODS[method](group, budget, starts)


PLAN_LISTS = {
    **TOUR_LISTS,
    "routes": PlanList({**TOUR_LISTS["routes"].fields, "loads": PlanField("mapping", optional=True)}),
}
# Each is a share of the time that is left. Today's leaves a little for pricing.
LOCATION_SHARE, ROUTING_SHARE, TODAY_SHARE = 0.7, 0.6, 0.9


def default_seconds(case: Case) -> float:
    """A time limit that suits the size of the case."""
    return min(120, max(8, round(len(case.sites) / 10)))


def warm_up(method: str) -> None:
    """Import PuLP and PyVRP, which are slow to load. Nothing is compiled."""
    import_module("engine.studies.coverage_location")
    for name in ("search", method):
        import_module(METHODS[name].function.partition(":")[0])


def solve(case: Case, run: Run, start: Result | None) -> Result:
    """Solve a case, starting from an earlier result if one is given."""
    from engine.studies.coverage_location import budget_advice, locate

    problem = coverage_problem(case)
    result = _empty_result(problem, run.method)
    if reasons := infeasibility_proofs(problem):
        return replace(result, status="infeasible", problems=(*reasons, *result.problems))
    earlier = _plan_of(case, start.proposal if start else None)
    location = locate(problem, run.stage("Choosing the distribution centres", LOCATION_SHARE), earlier.banks)
    if location.plan is None:
        advice = budget_advice(problem, run.stage("Looking for a budget or a reach that works", counts=False))
        late = error("No set of distribution centres within the budget was found in the time. Allow more time.")
        status: Status = "infeasible" if location.impossible else "no_plan"
        problems = (*(() if location.impossible else (late,)), *advice, *result.problems)
        return replace(result, status=status, problems=problems)

    budget = run.stage("Routing the vans", ROUTING_SHARE, counts=False)
    plan, routing_bound = route(problem, hospitals_by_bank(problem, location.plan), run.method, budget, earlier.vans)
    today_plan = _today(problem, run, plan, _plan_of(case, start.today if start else None))
    proposal = replace(evaluate(problem, loaded(problem, plan)), routing_bound=routing_bound)
    today = evaluate(problem.as_today(), loaded(problem, today_plan))
    bound = None if location.bound is None else min(location.bound, proposal.objective)
    status = "no_plan" if proposal.broken else status_of(proposal.objective, bound)
    return replace(_with_plans(result, proposal, today), status=status, bound=bound)


def price(case: Case, lists: Mapping[str, Any], today_lists: Mapping[str, Any] | None, *, strict: bool) -> Result:
    """Price a plan from its lists, and report the rules that it breaks."""
    problem = coverage_problem(case)
    proposal = evaluate(problem, loaded_from_records(problem, lists, strict=strict))
    as_today = problem.as_today()
    today = evaluate(as_today, loaded_from_records(as_today, today_lists, strict=False)) if today_lists else None
    return _with_plans(_empty_result(problem, "given"), proposal, today)


def _today(problem: CoverageProblem, run: Run, proposal: Plan, earlier: Plan) -> Plan:
    """A centre whose hospitals the proposal leaves alone has the same tours today, so that noise is never a saving."""
    served = {centre: [h for h in problem.hospitals if problem.centre_today[h] == centre] for centre in problem.centres}
    proposed = hospitals_by_bank(problem, proposal.banks)
    changed = {centre: hospitals for centre, hospitals in served.items() if hospitals != proposed.get(centre)}
    vans = tuple(van for van in proposal.vans if van.base in served and van.base not in changed)
    if changed:
        budget = run.stage("Routing today's vans", TODAY_SHARE, counts=False)
        vans += route(problem.as_today(), changed, "search", budget, earlier.vans)[0].vans
    return Plan(tuple(served), vans).tidied()


def _plan_of(case: Case, evaluation: Evaluation | None) -> Plan:
    return plan_from_records(case, evaluation.lists, strict=False) if evaluation else Plan(())


def _with_plans(result: Result, proposal: TwoStages, today: TwoStages | None) -> Result:
    limits = [warning(f"Today's network breaks a limit. {fault.message}") for fault in (today.broken if today else ())]
    short = supply_shortfalls(result.case, proposal.lists["banks"])
    return with_own_plan(replace(result, today=today, problems=(*short, *result.problems, *limits)), proposal)


def _empty_result(problem: CoverageProblem, method: str) -> Result:
    result = empty_result("coverage", problem.case, problem.travel, method, _warnings(problem))
    # This study holds no safety stock, so an estimated deviation is nothing to check.
    return replace(result, problems=tuple(p for p in result.problems if p.column != "demand_sd"))


def _warnings(problem: CoverageProblem) -> Iterator[Diagnostic]:
    products = problem.products
    used = zip(products.names, products.compartments, products.weekly.sum(axis=0), strict=True)
    room = {name: compartment for name, compartment, units in used if units}
    unlimited = [name for name in room if math.isinf(room[name])]
    fix = "Give demand by product, and each product a compartment in the products table"
    if len(unlimited) == len(room) and problem.settings.max_route_minutes is None:
        message = "Nothing limits a van's tour, so one van may be sent to every hospital."
        yield warning(f"{message} {fix}, or set max_route_minutes.", "settings")
    elif unlimited:
        yield warning(f"No compartment limits the demand given for {listed(unlimited)}. {fix}.", "products")
    if any(problem.case.sites[centre].weekly_supply is not None for centre in problem.centres):
        message = (
            "This study does not plan within weekly_supply: it only names a centre that would send more. "
            "To move demand to another centre, use served_by or supplied_by. The network study keeps the limit."
        )
        yield warning(message, "sites", column="weekly_supply")
    yield from problem.idle_demand()


STUDY = Study(
    name="coverage",
    question="Where do distribution centres go, so that every hospital is within reach?",
    menu=("Design", "Is every hospital in reach?"),
    sample="cukurova-77",
    requirements=(CENTRE, DEMAND),
    methods=METHODS,
    default_method="search",
    default_seconds=default_seconds,
    warm_up=warm_up,
    solve=solve,
    price=price,
    plan_lists=PLAN_LISTS,
    view="engine.reports.views.coverage:coverage_view",
    multipliers=("demand_factor", "fixed_factor", "routing_factor"),
    counts={"banks": "New centres", "vans": "Vans"},
    outcomes={"longest_emergency_minutes": "Longest emergency drive (minutes)"},
    nouns=Nouns(
        bank="distribution centre",
        candidates=("hospital",),
        plan="choice of centres",
        left_out="That leaves out vans and their tours.",
    ),
)
