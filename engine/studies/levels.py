"""The levels study: how much each place should keep, and what to change where no level meets the target."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error, warning
from engine.case.product_demand import UNNAMED, product_demand
from engine.case.tables import Site
from engine.case.words import amount, listed
from engine.models.budget import Budget
from engine.models.evaluation import Evaluation
from engine.studies.assumptions import empty_result, with_own_plan
from engine.studies.interface import DEMAND, Method, Study
from engine.studies.plan_lists import PlanField, PlanList
from engine.studies.result import Result
from engine.studies.run import Run

if TYPE_CHECKING:
    # The model needs Numba, which the other studies' commands must not wait for.
    from engine.models.levels.problem import LevelsProblem

METHODS = {"search": Method("engine.heuristics.levels:solve", "Tries levels on years of random days.")}
_FIELDS = {"site": "site", "product": "text", "weekday": "number", "level": "number"}
PLAN_LISTS = {"levels": PlanList({name: PlanField(kind) for name, kind in _FIELDS.items()})}  # type: ignore[arg-type]
PRODUCTS_A_SECOND = 300
# The rest of the time is for playing the chosen levels through other days.
SEARCH_SHARE = 0.75
MOST_ADVICE = 6


def default_seconds(case: Case) -> float:
    """A time limit that suits the number of products at all places."""
    return min(120, max(2, round(sum(map(len, product_demand(case).values())) / PRODUCTS_A_SECOND)))


def warm_up(method: str) -> None:
    """Load the forecasts' library, and compile the simulator on a tiny case."""
    from engine.models.levels.problem import levels_problem
    from engine.simulation import forecast

    forecast.warm_up()
    METHODS[method](levels_problem(Case(sites=(Site(id="h", demand=7, demand_sd=3),))), Budget(iterations=1))


def solve(case: Case, run: Run, start: Result | None) -> Result:
    """Choose the levels. Those of an earlier result are kept if they do better on the same days."""
    from engine.models.levels.evaluate import evaluate, plan_from_records
    from engine.models.levels.problem import levels_problem

    problem = levels_problem(case)
    empty = _empty_result(problem, run.method)
    budget = run.stage("Trying levels", SEARCH_SHARE if start is None else SEARCH_SHARE**2)
    found = METHODS[run.method](problem, budget).plan or {}
    if budget.spent:
        message = "The search was cut short, so some levels come from a formula and may be poor. Allow more time."
        empty = replace(empty, problems=(warning(message), *empty.problems))
    plans = [found, *([plan_from_records(problem, start.lists, strict=False)] if start and start.proposal else [])]
    run.stage("Checking the levels on other days")
    legal = [each for each in (evaluate(problem, plan) for plan in plans) if not each.broken]
    has_target = problem.settings.target == "fill_rate"
    best = min(legal, key=lambda each: (has_target and each.figures["below_target"], each.objective))
    return replace(empty, status="feasible", proposal=best, problems=(*_missed_targets(problem, best), *empty.problems))


def price(case: Case, lists: Mapping[str, Any], today_lists: Mapping[str, Any] | None, *, strict: bool) -> Result:
    """Play given levels through random days, and report the rules that they break."""
    from engine.models.levels.evaluate import evaluate, plan_from_records
    from engine.models.levels.problem import levels_problem

    problem = levels_problem(case)
    evaluation, empty = (
        evaluate(problem, plan_from_records(problem, lists, strict=strict)),
        _empty_result(problem, "given"),
    )
    return with_own_plan(replace(empty, problems=(*_missed_targets(problem, evaluation), *empty.problems)), evaluation)


def case_for_network(case: Case, network: Result) -> Case:
    """A copy of a case with a network plan's banks, territories and delivery days. Raises CaseError if illegal."""
    from engine.models.levels.problem import with_network

    if network.study != "network" or not network.has_plan:
        reasons = [diagnostic for diagnostic in network.problems if diagnostic.level == "error"]
        raise CaseError([error("Only a network plan that obeys every rule can be used. Make or mend one."), *reasons])
    return with_network(case, network.case, network.lists)


def _empty_result(problem: "LevelsProblem", method: str) -> Result:
    products = dict.fromkeys(item.product for territory in problem.territories for item in territory.places[0].items)
    empty = empty_result("levels", problem.case, None, method, problem.substitution.check(products))
    # The products table and the usual lives stand in for these settings, so they are listed by product instead.
    replaced = ("(life_on_arrival_days)", "(unit_cost)", "(shortage_cost)", "(disposal_cost)")
    kept = (text for text in empty.assumptions if not any(name in text for name in replaced))
    return replace(empty, assumptions=(*kept, *_assumed_by_product(problem, list(products))))


def _assumed_by_product(problem: "LevelsProblem", products: list[str]) -> Iterator[str]:
    labels = {
        "life_on_arrival_days": "Days of life on arrival", "unit_cost": "The cost of a unit",
        "site_holding_cost": "The cost of keeping a unit overnight", "shortage_cost": "The cost of a unit short",
        "disposal_cost": "The cost of discarding a unit",
    }  # fmt: skip
    for name, label in labels.items():
        by_value: dict[float, dict[str, None]] = defaultdict(dict)
        for product in (product for product in products if problem.stated(product, name) is None):
            value = problem.life(product) if name == "life_on_arrival_days" else problem.cost(product, name)
            by_value[value][_without_group(problem, product)] = None
        if by_value and name not in problem.case.settings:
            values = "; ".join(f"{amount(value)} for {listed(names)}" for value, names in by_value.items())
            yield f"{label} ({name}) was not given, and is taken as {values}."
    if any(isinstance(series.start, int) for series in problem.case.history.values()):
        yield "The history numbers its days, so its day 1 is taken as a Monday."


def _without_group(problem: "LevelsProblem", product: str) -> str:
    return product.removesuffix(f" {problem.substitution.product(product).group}")


def _missed_targets(problem: "LevelsProblem", evaluation: Evaluation) -> Iterator[Diagnostic]:
    """One warning for each component and set of ordering days, worked out for its busiest place."""
    from engine.heuristics.levels import fewest_order_days

    if problem.settings.target != "fill_rate":
        return
    items = {(p.site, i.product): (p, i) for t in problem.territories for p in t.places for i in p.items}
    alike = defaultdict(list)
    for record in (record for record in evaluation.lists["outcomes"] if not record["meets_target"]):
        place = items[record["site"], record["product"]][0]
        alike[_without_group(problem, record["product"]), len(place.order_days)].append(record)
    for number, ((name, days), records) in enumerate(alike.items()):
        busiest = max(records, key=lambda record: record["demand"])
        sites = [problem.case.site(site).label for site in dict.fromkeys(record["site"] for record in records)]
        target, fill = (f"{100 * share:.3g}%" for share in (problem.settings.target_fill_rate, busiest["fill_rate"]))
        which = "" if name == UNNAMED else f" for {name}"
        message = f"The target of {target} is not met{which} at {listed(sites)}. "
        message += f"{problem.case.site(busiest['site']).label} meets {fill} of its demand for {busiest['product']}."
        place, item = items[busiest["site"], busiest["product"]]
        if busiest["bank"] is None and item.demand.means.any() and number < MOST_ADVICE:
            message += _advice(item.life, days, fewest_order_days(problem, place, item))
        elif busiest["bank"] is not None:
            message += " Its units lose life at its bank, and it can get only what the bank has."
        yield warning(message, "sites", column="order_days")


def _advice(life: int, days: int, fewest: int | None) -> str:
    now = f"Units arrive with {life} {'day' if life == 1 else 'days'} of life"
    if fewest == days:
        return " Levels that meet it seem to exist. Allow more time to find them."
    if fewest:
        return f" {now}. The fewest delivery days that would do are {fewest} a week, in place of {days}."
    fix = "Allow substitution, shorten order_lead_days, raise max_order if it is set, or lower the target."
    return f" {now}, and no higher number of delivery days would do. {fix}"


STUDY = Study(
    name="levels",
    question="How much of each product and group should each place keep, and what will expire?",
    menu=("Design", "How much should each hospital keep?"),
    sample="istanbul-working",
    requirements=(DEMAND,),
    methods=METHODS,
    default_method="search",
    default_seconds=default_seconds,
    warm_up=warm_up,
    solve=solve,
    price=price,
    plan_lists=PLAN_LISTS,
    view="engine.reports.views.levels:levels_view",
    multipliers=("demand_factor", "deviation_factor"),
    counts={"places": "Places"},
    outcomes={"short": "Units short a week", "expired": "Units expired a week", "days_of_stock": "Days of stock"},
)
