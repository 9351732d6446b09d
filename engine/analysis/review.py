"""The figures behind the questions that an experienced planner would ask of a network plan. Nothing is searched."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from engine.analysis.bank_trials import FirstBank, Merger, first_bank, mergers
from engine.case.diagnostics import CaseError
from engine.models.evaluation import Evaluation
from engine.models.network.problem import NetworkProblem, network_problem
from engine.models.tours import plan_from_records
from engine.studies.assumptions import unused_settings
from engine.studies.result import Result

STEP = 0.1
"""The error in a value for which its effect on the saving is given."""


@dataclass(frozen=True)
class Dependence:
    """What the saving gains when one value is higher by STEP and both networks keep their routes."""

    name: str
    """A setting, or "demand_sd" for the hospitals' deviations."""
    change: float
    is_assumed: bool


@dataclass(frozen=True, kw_only=True)
class Review:
    """The figures that explain why a network plan has its banks, and what its saving depends on."""

    problem: NetworkProblem
    floor: float
    """No legal plan pays less than this for handling and stock."""
    banks: tuple[int, ...]
    mergers: tuple[Merger, ...]
    first_bank: FirstBank | None
    """It is estimated only for a plan with no bank."""
    saving: float
    dependences: tuple[Dependence, ...]
    """The strongest comes first. There are none without a saving."""


def review(result: Result) -> Review | None:
    """Work out the review of a legal network plan, or give None for any other result."""
    if result.study != "network" or not result.has_plan or result.proposal is None:
        return None
    try:
        problem = network_problem(result.case)
    except CaseError:
        # A result saved by an earlier release must open even if its case would now be refused.
        return None
    plan = plan_from_records(result.case, result.lists, strict=False)
    banks = tuple(result.case.index[bank["site"]] for bank in result.lists["banks"] if bank["kind"] == "bank")
    saving = result.today.objective - result.proposal.objective if result.today else 0.0
    return Review(
        problem=problem,
        floor=stock_floor(problem),
        banks=banks,
        mergers=tuple(mergers(problem, plan)),
        first_bank=None if banks else first_bank(problem, plan),
        saving=saving,
        dependences=_dependences(problem, result.proposal, result.today) if result.today and saving > 0.005 else (),
    )


def stock_floor(problem: NetworkProblem) -> float:
    """Give a weekly cost of handling and stock that no legal plan can go below.

    Each hospital takes its cheapest bank. A bank's safety stock is the sum, over its hospitals, of their variance over
    the root of its pooled variance, so a hospital's part is least when the bank pools everyone that it may serve.
    """
    allowed, variance = problem.may_serve, problem.product_variance
    widest = np.sqrt(allowed.T @ variance)
    parts = variance @ np.divide(1, widest, out=np.zeros_like(widest), where=widest > 0).T
    costs = np.outer(problem.demand, problem.handling_cost + problem.cycle_cost)
    costs += parts * (problem.safety_factor * problem.holding_cost)
    costs += (problem.holding_cost * problem.site_stock)[:, None] * ~np.eye(len(problem), dtype=bool)
    least = np.where(allowed, costs, np.inf).min(axis=1)
    return math.fsum(least[np.isfinite(least)])


def _dependences(problem: NetworkProblem, proposal: Evaluation, today: Evaluation) -> tuple[Dependence, ...]:
    case = problem.case
    assumed = set(case.defaulted("network"))
    estimated = {site for site, cells in case.estimates.cells.items() if "demand_sd" in cells} if case.estimates else ()
    # Where only some deviations are estimates, they stand for their share of all deviation.
    deviations = np.sqrt(problem.variance)
    share = deviations[[case.index[site] for site in estimated]].sum() / deviations.sum() if estimated else 1.0
    before, after = (_cost_increases(problem, network, float(share)) for network in (today, proposal))
    found = (
        Dependence(name, before[name] - after[name], name in assumed or (name == "demand_sd" and bool(estimated)))
        for name in before
        if name not in unused_settings(case, "network") and abs(before[name] - after[name]) >= 0.005
    )
    return tuple(sorted(found, key=lambda dependence: -abs(dependence.change)))


def _cost_increases(problem: NetworkProblem, network: Evaluation, deviation_share: float) -> dict[str, float]:
    """Return how much more a network costs when each value, alone, is higher by STEP."""
    settings, figures = problem.settings, network.figures

    def cost(*components: str) -> float:
        return sum(network.costs.get(name, 0.0) for name in components)

    freight = (settings.freight_cost or 0) * (figures.get("freight_sites") or 0)
    trucks = cost("vehicles") - settings.van_cost * (figures["vans"] or 0)
    proportional = {
        **_site_costs(problem, network),
        "demand_sd": deviation_share * cost("safety_stock", "site_stock"),
        "truck_cost": trucks,
        "van_cost": cost("vehicles") - trucks,
        "truck_cost_per_km": cost("weekly_routing"),
        "van_cost_per_km": cost("daily_routing"),
        "emergency_cost_per_km": cost("emergency"),
        "road_factor": cost("weekly_routing", "daily_routing", "emergency"),
        "freight_cost": freight,
        "freight_cost_per_unit_km": cost("freight", "centre_transfers") - freight,
    }
    by_van, root = _van_emergencies(problem, network), math.sqrt(1 + STEP)
    z = NormalDist().inv_cdf(1 - (1 - settings.service_level) * (1 + STEP))
    stock_change = z / settings.z - 1 if settings.z else 0
    return {name: STEP * amount for name, amount in proportional.items()} | {
        "lead_time_weeks": (root - 1) * cost("safety_stock") - STEP / (1 + STEP) * (cost("emergency") - by_van),
        "runs_per_week": STEP * (cost("daily_routing") + by_van) + (1 / root - 1) * cost("site_stock"),
        "service_level": STEP * cost("emergency") + stock_change * cost("safety_stock", "site_stock"),
    }


def _site_costs(problem: NetworkProblem, network: Evaluation) -> Mapping[str, float]:
    """Return the cost that each per-site setting accounts for, leaving out sites with a figure of their own."""
    case, settings, banks = problem.case, problem.settings, network.lists["banks"]
    held = [(bank["site"], bank["safety_stock"] + bank["demand"] / 2 * settings.cycle_stock) for bank in banks]
    held += [(hospital["site"], hospital.get("site_stock") or 0) for hospital in network.lists["hospitals"]]
    amounts = {
        "fixed_cost": [(bank["site"], 1) for bank in banks if bank["kind"] == "bank"],
        "handling_cost": [(bank["site"], bank["demand"]) for bank in banks],
        "holding_cost": held,
    }
    return {
        name: getattr(settings, name) * sum(amount for site, amount in at if getattr(case.site(site), name) is None)
        for name, at in amounts.items()
    }


def _van_emergencies(problem: NetworkProblem, network: Evaluation) -> float:
    if not problem.van_emergency_rate:
        return 0.0
    index, km = problem.case.index, problem.travel.km
    pairs = [(index[hospital["bank"]], index[hospital["site"]]) for hospital in network.lists["hospitals"]]
    return problem.van_emergency_rate * sum(trip for a, b in pairs if math.isfinite(trip := km[a, b] + km[b, a]))
