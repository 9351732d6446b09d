"""The dispatch study: a day's shifts, one after another."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error, warning
from engine.case.tables import Order, Site, Stock, Vehicle
from engine.models.budget import Budget
from engine.models.dispatch.additions import with_free_units
from engine.models.dispatch.causes import impossible_orders
from engine.models.dispatch.evaluate import evaluate
from engine.models.dispatch.past import resumed, with_past_lists
from engine.models.dispatch.plan import Plan, Rank
from engine.models.dispatch.problem import Shift, dispatch_problem
from engine.models.dispatch.reach import fair_bound, stock_bound
from engine.models.dispatch.records import plans_from_records
from engine.models.dispatch.substitutes import with_closest_groups
from engine.models.evaluation import Evaluation
from engine.models.outcome import Outcome
from engine.studies.assumptions import empty_result, with_own_plan
from engine.studies.interface import CENTRE, SHIFT_ORDERS_TABLE, STOCK_TABLE, VEHICLES_TABLE, Method, Nouns, Study
from engine.studies.plan_lists import PlanField, PlanList
from engine.studies.result import Result
from engine.studies.run import Run, status_of

METHODS = {
    "search": Method("engine.heuristics.dispatch.methods:search", "Our own search: the best plans for the time."),
    "decomposition": Method(
        "engine.heuristics.dispatch.methods:decomposition", "Kurt's five phases, with no pick-ups."
    ),
    "genetic": Method("engine.heuristics.dispatch.methods:genetic", "Kurt's hybrid genetic algorithm."),
    "exact": Method("engine.formulations.dispatch.exact:solve", "Proves the best plan of a small shift.", proves=True),
}
_SHIFT, _POSITION = {"shift": PlanField("number", optional=True)}, PlanField("number", optional=True)
_NUMBER, _TEXT, _FLAG = PlanField("number"), PlanField("text"), PlanField("flag")
_OF_VAN = {"vehicle": _TEXT, **_SHIFT}
_DELIVERY = {
    "order": _TEXT, "product": PlanField("text", optional=True), **_SHIFT, "units": _NUMBER,
    "mode": PlanField("text", ("van", "transfer", "collect")),
    "vehicle": PlanField("text", optional=True), "stop": _POSITION, "irradiated_at": _POSITION,
}  # fmt: skip
PLAN_LISTS = {
    "routes": PlanList({**_OF_VAN, "stops": PlanField("sites")}),
    "deliveries": PlanList(_DELIVERY),
    # A plan that was made in mid-shift, or with pins, keeps these lists.
    "replanned": PlanList({**_SHIFT, "now": _NUMBER, "over": _FLAG}, optional=True),
    "past_vans": PlanList({**_OF_VAN, "capacity": _NUMBER, "homeward": _FLAG, "lost": _FLAG}, optional=True),
    "past_stops": PlanList({
        **_OF_VAN, "site": PlanField("site"), "departs": _POSITION, "arrives": _NUMBER, "starts": _NUMBER,
        "leaves": _NUMBER,
    }, optional=True),
    "past_deliveries": PlanList({
        **_DELIVERY, "site": PlanField("site"), "product": _TEXT, "substitute_for": PlanField("text", optional=True),
        "urgent": _FLAG, "irradiated": _FLAG, "arrives": _NUMBER, "deadline": _POSITION,
    }, optional=True),
    "aboard": PlanList({**_OF_VAN, "product": _TEXT, "irradiated_at": _POSITION, "units": _NUMBER}, optional=True),
    "pins": PlanList({"order": _TEXT, "vehicle": _TEXT}, optional=True),
}  # fmt: skip
PUBLISHED = ("decomposition", "genetic")
START_SHARE, START_SECONDS_A_SITE = 0.3, 0.1
# Up to this many sites beside the centre, the exact method follows the search in the time that is left.
MOST_SITES_TO_PROVE = 6


def default_seconds(case: Case) -> float:
    """A time limit that suits the size of the case."""
    return min(60, max(2, round(len(case.sites) / 6)))


def warm_up(method: str) -> None:
    """Compile the method's kernels on a tiny case."""
    tables = {
        "orders": (Order(site="h", product="p", units=1),),
        "stock": (Stock(product="p", units=1),),
        "vehicles": (Vehicle(id="v", capacity=1),),
    }
    case = Case(sites=(Site(id="c", role="centre", x=0, y=0), Site(id="h", x=1, y=0)), other_tables=tables)
    # HiGHS runs in this process, so CBC is never started for a planner who did not choose it.
    METHODS["search"](dispatch_problem(case), Budget(iterations=1, solver="highs"))


def solve(case: Case, run: Run, start: Result | None) -> Result:
    """Solve a case, starting from an earlier result if one is given. That result's past and pins are kept."""
    return solve_from(resumed(case, start.lists if start else {}), run, start)


def solve_from(first: Shift, run: Run, start: Result | None) -> Result:
    """Plan a day from its first shift, which may be under way. An earlier result is kept unless it is beaten."""
    _check_method(first, run.method)
    empty = _empty_result(first, run.method)
    earlier = plans_from_records(first, start.lists, strict=False) if start and start.proposal else []
    shift, plans = first, list[Plan]()
    for number in range(first.shifts):
        outcome = _plan_shift(shift, run, earlier[number : number + 1])
        plans.append(with_free_units(shift, with_closest_groups(shift, outcome.plan or shift.idle())))
        shift = shift.after(plans[-1])
    idle = [shift.idle() for shift in _untouched(first)]
    priced = [evaluate(first, day) for day in (earlier, plans, idle) if day]
    best = max((evaluation for evaluation in priced if not evaluation.broken), key=_rank)
    return replace(
        _judged(first, empty, with_past_lists(first, best), outcome), problems=(*_unmet(first, best), *empty.problems)
    )


def price(case: Case, lists: Mapping[str, Any], today_lists: Mapping[str, Any] | None, *, strict: bool) -> Result:
    """Price a plan from its lists, and report the rules that it breaks."""
    return price_from(resumed(case, lists), lists, strict=strict)


def price_from(first: Shift, lists: Mapping[str, Any], *, strict: bool) -> Result:
    """Price a day's plan from its lists, for a first shift that may be under way."""
    evaluation = evaluate(first, plans_from_records(first, lists, strict=strict))
    return with_own_plan(_empty_result(first, "given"), with_past_lists(first, evaluation))


def _check_method(first: Shift, method: str) -> None:
    rules = list(dict.fromkeys(rule for shift in _untouched(first) for rule in shift.rules_set()))
    if method in PUBLISHED and rules:
        fault = f"The {method} method is Kurt's, as published, and cannot honour {'; '.join(rules)}."
        raise CaseError([error(f"{fault} Use the method search or exact.")])


def _judged(first: Shift, empty: Result, best: Evaluation, outcome: Outcome[Plan]) -> Result:
    """Return the result with the best plan, and with what is proved about it."""
    from engine.formulations.dispatch.exact import Proof

    rank, (most_urgent, bound) = _rank(best), stock_bound(_untouched(first))
    is_fair_proved = not first.settings.min_share or rank.urgent_units + rank.fair_units >= fair_bound(
        _untouched(first)
    )
    is_driving_proved = rank.less_driving == 0
    if first.shifts == 1 and isinstance(outcome, Proof):
        most_urgent, bound = outcome.first_rank_bound or 0, min(bound, outcome.bound or 0)
        is_fair_proved, is_driving_proved = outcome.is_fair_proved, is_driving_proved or outcome.is_driving_proved
    bound = max(bound, best.objective)
    # The objective proves nothing while a plan might be better in a rank above it.
    status = status_of(best.objective, bound) if rank.urgent_units >= most_urgent and is_fair_proved else "feasible"
    if status == "optimal" and is_driving_proved:
        best = replace(best, figures={**best.figures, "least_driving_proved": 1})
    return replace(empty, status=status, proposal=best, bound=bound)


def _plan_shift(shift: Shift, run: Run, starts: list[Plan]) -> Outcome[Plan]:
    name = f"Planning shift {shift.number} of {shift.shifts}" if shift.shifts > 1 else "Planning the shift"
    budget = run.stage(name, counts=shift.shifts == 1)
    budget = budget if budget.iterations else budget.part(1 / (shift.shifts - shift.number + 1))
    is_tiny = run.method == "search" and _is_tiny(shift, budget)
    if not ((run.method == "exact" or is_tiny) and _fits_exact(shift)):
        return METHODS[run.method if run.method in PUBLISHED else "search"](shift, budget, starts)
    brief = budget if is_tiny and budget.iterations else budget.part(START_SHARE)
    found = METHODS["search"](shift, brief if is_tiny else brief.at_most(START_SECONDS_A_SITE * len(shift)), starts)
    return METHODS["exact"](shift, budget, [found.plan or shift.idle()])


def _is_tiny(shift: Shift, budget: Budget) -> bool:
    """Return whether the exact method follows the search. Counted work has no clock to cut a long proof short."""
    from engine.formulations.dispatch.exact import is_quick

    return len(shift) - 1 <= MOST_SITES_TO_PROVE and (budget.iterations is None or is_quick(shift))


def _fits_exact(shift: Shift) -> bool:
    from engine.formulations.dispatch.exact import is_small

    return is_small(shift)


def _rank(evaluation: Evaluation) -> Rank:
    figures = evaluation.figures
    return Rank(
        urgent_units=figures["urgent_sent"] or 0,
        fair_units=figures.get("fair_units") or 0,
        objective=round(evaluation.objective, 7),
        less_driving=-round(figures["driving_minutes"] or 0, 7),
        units=figures["sent"] or 0,
    )


def _untouched(shift: Shift) -> Iterator[Shift]:
    for _ in range(shift.shifts):
        yield shift
        shift = shift.after(shift.idle())


def _unmet(first: Shift, evaluation: Evaluation) -> Iterator[Diagnostic]:
    orders = {order.id: order for order in first.orders}
    for record in (record for record in evaluation.lists["unfilled"] if record["urgent"]):
        order = orders[record["order"]]
        what = f"{record['units']} of its {order.units} units of {order.product}"
        message = f"Urgent order {order.id}, for {first.name(order.site)}, is short of {what}. {record['reason']}"
        yield warning(message, "orders", order.row)


def _empty_result(first: Shift, method: str) -> Result:
    warnings = list(impossible_orders(first))
    if all(van.return_by == float("inf") for van in first.vans):
        warnings.append(warning("No van has a return_by, so a tour may last any time.", "vehicles", column="return_by"))
    if method == "decomposition" and first.settings.pickups:
        warnings.append(warning("The decomposition method plans no pick-ups. Use search or genetic for those."))
    if method == "exact" and not _fits_exact(first):
        warnings.append(warning("This shift is too large for the exact method. The plan is the search's."))
    return empty_result("dispatch", first.case, first.travel, method, warnings)


STUDY = Study(
    name="dispatch",
    question="What leaves in this shift, on which van?",
    menu=("Operate", "What leaves in this shift?"),
    sample="ankara-30",
    requirements=(CENTRE, SHIFT_ORDERS_TABLE, STOCK_TABLE, VEHICLES_TABLE),
    methods=METHODS,
    default_method="search",
    default_seconds=default_seconds,
    warm_up=warm_up,
    solve=solve,
    price=price,
    plan_lists=PLAN_LISTS,
    view="engine.reports.views.dispatch:dispatch_view",
    multipliers=("demand_factor", "stock_factor", "priority_factor", "fleet_size"),
    counts={"vans": "Vans out", "hospitals_with_nothing": "Hospitals with nothing"},
    outcomes={"urgent_sent": "Urgent units sent", "sent": "All units sent"},
    sense="max",
    nouns=Nouns(best="best", better="better"),
)
