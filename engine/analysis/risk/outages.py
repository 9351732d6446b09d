"""What happens when each bank, in turn, is out of action."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from engine.analysis.risk.given import legal_plan
from engine.analysis.risk.takeover import extra_trucks, without_bank
from engine.models.budget import Progress, Watch
from engine.models.evaluation import Evaluation
from engine.models.network.evaluate import evaluate
from engine.models.network.problem import NetworkProblem
from engine.models.network.stock import Stock, stock_of
from engine.models.tours import Plan
from engine.studies.result import Result

# Locks and counts of banks shape a design, and do not bind in an emergency. Reach and trucks are told apart.
LIMITS = ("capacity", "van_capacity", "max_route_minutes", "vans_per_bank")


@dataclass(frozen=True, kw_only=True)
class Outage:
    site: str
    name: str
    kind: str
    """A "bank", or the "centre" losing its vans and their stock while its trucks still run."""
    hospitals: tuple[str, ...]
    demand: float
    taken_by: dict[str, int]
    """How many of its hospitals each other bank takes."""
    out_of_reach: tuple[str, ...]
    unserved: tuple[str, ...]
    extra_cost: float | None
    """A week, with the lost bank's fixed cost still paid. None if a hospital goes unserved."""
    worst_emergency_minutes: float | None
    """Among its hospitals."""
    extra_truck_trips: int
    overloads: tuple[str, ...]
    after: Evaluation

    def to_dict(self) -> dict[str, Any]:
        """With the banks and routes that are left, which are enough to price the plan again."""
        plan = {name: [dict(record) for record in self.after.lists[name]] for name in ("banks", "routes")}
        moves = {h["site"]: h["bank"] for h in self.after.lists["hospitals"] if h["site"] in self.hospitals}
        figures = {name: value for name, value in vars(self).items() if name != "after"}
        return figures | {"new_banks": moves, "plan": {"objective": self.after.objective, **plan}}


@dataclass(frozen=True)
class Outages:
    ranked: tuple[Outage, ...]
    """The worst first: by hospitals unserved, then out of reach, then by cost."""
    planned: int
    """More than were ranked, if the work was stopped."""


def outages(result: Result, *, watch: Watch | None = None) -> Outages:
    watch = watch or Watch()
    problem, plan = legal_plan(result)
    banks = {bank: held for bank, held in stock_of(problem, plan).items() if held.kind != "direct"}
    found: list[Outage] = []
    for bank, held in banks.items():
        watch.on_progress(Progress("Losing each bank in turn", len(found) / len(banks)))
        if watch.cancel.is_set():
            break
        found.append(_outage(problem, plan, bank, held))
    found.sort(key=lambda each: (-len(each.unserved), -len(each.out_of_reach), -(each.extra_cost or 0)))
    return Outages(tuple(found), len(banks))


def _outage(problem: NetworkProblem, plan: Plan, lost: int, held: Stock) -> Outage:
    index, hospitals = problem.case.index, tuple(map(problem.id, sorted(held.hospitals)))
    left = without_bank(problem, plan, lost)
    trips = extra_trucks(problem, plan, left)
    after = evaluate(problem, replace(left, trucks=left.trucks + trips))
    moved = {record["site"]: record for record in after.lists["hospitals"] if record["site"] in hospitals}
    unserved = tuple(site for site in hospitals if site not in moved)
    drives = [record["emergency_minutes"] for record in moved.values()]
    extra = after.objective + float(problem.fixed_cost[lost]) - evaluate(problem, plan).objective
    return Outage(
        site=problem.id(lost),
        name=problem.name(lost),
        kind=held.kind,
        hospitals=hospitals,
        demand=held.demand,
        taken_by=dict(Counter(record["bank"] for record in moved.values()).most_common()),
        out_of_reach=tuple(s for s, h in moved.items() if not problem.within_reach[index[s], index[h["bank"]]]),
        unserved=unserved,
        extra_cost=None if unserved else extra,
        worst_emergency_minutes=None if unserved or None in drives else max(drives, default=None),
        extra_truck_trips=len(trips),
        overloads=tuple(broken.message for broken in after.broken if broken.column in LIMITS),
        after=after,
    )
