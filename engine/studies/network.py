"""The network study: today's network, the proposal, and the reasons when there is none."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from engine.case.case import Case
from engine.case.problems import Problem, warning
from engine.case.settings import used_by
from engine.case.tables import Site
from engine.models.budget import Budget
from engine.models.evaluation import Evaluation
from engine.models.network.evaluate import evaluate
from engine.models.network.obstacles import obstacles
from engine.models.network.problem import NetworkProblem, network_problem
from engine.models.outcome import Outcome
from engine.models.tours import Plan, plan_from_records
from engine.studies.assumptions import assumptions
from engine.studies.method import Method
from engine.studies.network_advice import nearest_miss, network_remedies, size_warnings
from engine.studies.plan_lists import TOUR_LISTS
from engine.studies.remedies import Remedy
from engine.studies.result import Result, Status
from engine.studies.run import Run, status_of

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
AUTO = "search"
PLAN_LISTS = TOUR_LISTS
TODAY_SHARE, TODAY_SECONDS_A_SITE = 0.12, 0.02
START_SHARE, START_SECONDS_A_SITE = 0.3, 0.08
GLANCE_SHARE, GLANCE_STEPS_A_SITE = 0.05, 20
DOUBTFUL_SHARE = 0.5
SEARCHING = "Searching for the best network"


def default_seconds(case: Case) -> float:
    return min(120, max(2, round(len(case.sites) / 10)))


def warm_up(method: str) -> None:
    sites = (Site(id="c", role="centre", x=0, y=0), *(Site(id=str(n), x=n, y=1, demand=1) for n in range(3)))
    problem = network_problem(Case(sites=sites))
    for name in ("search",) if METHODS[method].proves else ("search", method):
        METHODS[name](problem, Budget(iterations=20_000 if name != "search" else 1))


def solve(case: Case, run: Run, start: Result | None) -> Result:
    problem = network_problem(case)
    result = _blank(problem, run.method)
    if reasons := obstacles(problem):
        advice = [remedy.advice(case) for remedy in _remedies(problem, run)]
        return replace(result, status="infeasible", problems=(*reasons, *advice, *result.problems))

    today_plans = _plans_of(case, start.today if start else None)
    if problem.centre is not None:
        budget = run.stage("Routing today's network", TODAY_SHARE, counts=False)
        budget = budget.at_most(TODAY_SECONDS_A_SITE * len(problem))
        today_plans.insert(0, METHODS["search"](problem.as_today(), budget, today_plans).plan)
    starts = _plans_of(case, start.proposal if start else None)
    if METHODS[run.method].proves:
        result = replace(result, problems=(*result.problems, *size_warnings(problem, run.method)))
        budget = run.stage(SEARCHING, START_SHARE)
        starts.append(METHODS["search"](problem, budget.at_most(START_SECONDS_A_SITE * len(problem)), starts).plan)
    outcome = _outcome(problem, run, starts, today_plans)

    # Falling back on these is why a proposal is never dearer than a legal start, or than a legal today.
    plans = [plan for plan in (outcome.plan, *starts, *today_plans) if plan]
    priced = [evaluate(problem, plan) for plan in plans]
    found = _remedies(problem, run) if all(evaluation.broken for evaluation in priced) else []
    priced += [evaluate(problem, remedy.plan) for remedy in found]
    today = _best_today(problem, plans, today_plans)
    result = replace(result, today=today, problems=result.problems + tuple(_today_warnings(today)))
    if legal := [evaluation for evaluation in priced if not evaluation.broken]:
        best = min(legal, key=lambda evaluation: evaluation.objective)
        bound = None if outcome.bound is None else min(outcome.bound, best.objective)
        return replace(result, status=status_of(best.objective, bound), proposal=best, bound=bound)
    status: Status = "infeasible" if outcome.impossible else "no_plan"
    advice = [remedy.advice(case) for remedy in found] or [nearest_miss(priced[0])]
    return replace(result, status=status, problems=(*advice, *result.problems))


def _outcome(problem: NetworkProblem, run: Run, starts: Sequence[Plan], others: Sequence[Plan]) -> Outcome[Plan]:
    """Run the method. While no legal plan is known, time is kept back for saying why there is none."""
    method = METHODS[run.method]
    stage = "Proving its quality" if method.proves else SEARCHING
    budget = run.stage(stage)
    if budget.iterations or _any_legal(problem, [*starts, *others]):
        return method(problem, budget, starts)
    # The glance only decides how to share the time. As a start it would blur the comparison of methods.
    brief = run.stage(stage, GLANCE_SHARE, counts=False)
    glance = METHODS["search"](problem, replace(brief, iterations=GLANCE_STEPS_A_SITE * len(problem)), starts)
    if _any_legal(problem, [glance.plan]):
        outcome = method(problem, budget, starts)
        return outcome if _any_legal(problem, [outcome.plan]) else replace(outcome, plan=glance.plan)
    first = method(problem, budget.part(DOUBTFUL_SHARE), starts)
    if not _any_legal(problem, [first.plan]) or budget.spent:
        return first
    second = method(problem, budget, [*starts, first.plan])
    legal = [plan for plan in (second.plan, first.plan) if plan and _any_legal(problem, [plan])]
    bounds = [outcome.bound for outcome in (first, second) if outcome.bound is not None]
    return Outcome(min(legal, key=lambda plan: evaluate(problem, plan).objective), max(bounds, default=None))


def _any_legal(problem: NetworkProblem, plans: Sequence[Plan | None]) -> bool:
    return any(plan and not evaluate(problem, plan).broken for plan in plans)


def _remedies(problem: NetworkProblem, run: Run) -> list[Remedy[Plan]]:
    budget = run.stage("Looking for the smallest change that gives a plan", counts=False)
    return network_remedies(problem, METHODS["search"], budget)


def price(case: Case, lists: Mapping[str, Any], today_lists: Mapping[str, Any] | None, *, strict: bool) -> Result:
    problem = network_problem(case)
    proposal = evaluate(problem, plan_from_records(case, lists, strict=strict))
    today = None
    if today_lists and problem.centre is not None:
        today = evaluate(problem.as_today(), plan_from_records(case, today_lists, strict=False))
    result = _blank(problem, "given")
    problems = (*proposal.broken, *result.problems, *_today_warnings(today))
    status: Status = "infeasible" if proposal.broken else "feasible"
    return replace(result, status=status, proposal=proposal, today=today, problems=problems)


def _blank(problem: NetworkProblem, method: str) -> Result:
    case = problem.case
    return Result(
        study="network",
        status="no_plan",
        case=case,
        settings=used_by("network", problem.settings),
        method=method,
        problems=(*case.problems, *_warnings(problem)),
        assumptions=assumptions(case, "network", problem.travel),
    )


def _plans_of(case: Case, evaluation: Evaluation | None) -> list[Any]:
    return [plan_from_records(case, evaluation.lists, strict=False)] if evaluation else []


def _best_today(problem: NetworkProblem, plans: Sequence[Plan], today_plans: Sequence[Plan]) -> Evaluation | None:
    """A proposal that only reroutes today's network counts as today, so that search noise is never a saving."""
    if problem.centre is None:
        return None
    today = problem.as_today()
    routed = evaluate(today, today_plans[0])
    others = [evaluate(today, plan) for plan in plans if set(plan.banks) == set(today_plans[0].banks)]
    as_legal = [other for other in others if not other.broken or other.broken == routed.broken]
    return min([routed, *as_legal], key=lambda evaluation: (bool(evaluation.broken), evaluation.objective))


def _today_warnings(today: Evaluation | None) -> Iterator[Problem]:
    for broken in today.broken if today else ():
        yield warning(f"Today's network breaks a limit. {broken.message}")


def _warnings(problem: NetworkProblem) -> Iterator[Problem]:
    settings = problem.settings
    if settings.van_capacity is None and settings.max_route_minutes is None:
        yield warning(
            "Nothing limits a van's tour, so one van may be sent to every hospital. "
            "Set van_capacity or max_route_minutes.",
            "settings",
        )
    short_lived = dict.fromkeys(p.id for p in problem.case.products if (p.shelf_life_days or 8) <= 7)
    if short_lived:
        yield warning(
            f"A weekly supply does not suit {', '.join(short_lived)}, with a shelf life of a week or less. "
            "Plan those shipments with the week study.",
            "products",
        )
    for position, site in enumerate(problem.case.sites):
        if site.role != "hospital" and site.demand:
            message = f"{problem.name(position)} is not a hospital, so its demand is left out."
            yield warning(message, "sites", site.row, "demand")
