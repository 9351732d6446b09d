"""What happens when each bank, and each of several centres, is out of action in turn."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from engine.analysis.risk.records import legal_plan
from engine.analysis.risk.takeover import standing_banks, without_bank, without_centre
from engine.models.budget import Progress, Watch
from engine.models.evaluation import Evaluation, exceeds, finite
from engine.models.network.evaluate import evaluate
from engine.models.network.problem import NetworkProblem
from engine.models.network.stock import stock_of
from engine.models.tours import Plan
from engine.studies.result import Result

# Locks and counts of banks shape a design, and do not bind in an emergency. Reach and truck loads are told apart.
LIMITS = ("capacity", "van_capacity", "max_route_minutes", "vans_per_bank", "max_truck_minutes", "weekly_supply")
Kind = Literal["bank", "centre", "whole_centre"]


@dataclass(frozen=True, kw_only=True)
class Outage:
    """The effect of losing one bank or centre, with the plan that is left."""

    site: str
    name: str
    kind: Kind
    """A "centre" loses its vans and their stock while its trucks still run. A "whole_centre" sends nothing at all."""
    hospitals: tuple[str, ...]
    demand: float
    taken_by: dict[str, int]
    """How many of its hospitals each other bank takes, or for a whole centre each other centre."""
    out_of_reach: tuple[str, ...]
    """The furthest first."""
    emergency_minutes: dict[str, float | None]
    """For each hospital that changes bank, the drive from its new one. With `own_stock` it is from the nearest."""
    own_stock: tuple[str, ...]
    """Those of `out_of_reach` that no van can visit within its shift, and that get a truck or freight instead."""
    units_short: float
    """The weekly demand that the centres' supply no longer covers."""
    unserved: tuple[str, ...]
    extra_cost: float | None
    """The weekly sum of the costs that rise, since those that fall are still paid. None if a hospital is unserved."""
    worst_emergency_minutes: float | None
    """Among the hospitals that change bank."""
    extra_truck_trips: int
    extra_freight_sites: int
    overloads: tuple[str, ...]
    """The limits that are broken, and the trips that have no road."""
    after: Evaluation

    def to_dict(self) -> dict[str, Any]:
        """Return the outage as JSON data, with the remaining banks and routes so that it can be priced again."""
        plan = {name: [dict(record) for record in self.after.lists[name]] for name in ("banks", "routes")}
        moves = {h["site"]: h["bank"] for h in self.after.lists["hospitals"] if h["site"] in self.emergency_minutes}
        figures = {name: value for name, value in vars(self).items() if name != "after"}
        return figures | {"new_banks": moves, "plan": {"objective": self.after.objective, **plan}}


@dataclass(frozen=True)
class Outages:
    """The ranked effects of losing each bank in turn."""

    ranked: tuple[Outage, ...]
    """Banks before whole centres, each the worst first: by unserved, units short, out of reach, drive and cost."""
    planned: int
    """More than were ranked, if the work was stopped."""


def outages(result: Result, *, watch: Watch | None = None) -> Outages:
    """Lose each bank of a legal network plan in turn, and each centre too if there are several."""
    watch = watch or Watch()
    problem, plan = legal_plan(result)
    stock, before = stock_of(problem, plan), evaluate(problem, plan)
    losses: list[tuple[int, Kind, Sequence[int]]] = [
        (site, held.kind, held.hospitals) for site, held in stock.items() if held.kind != "direct"
    ]
    for centre in problem.centres if len(problem.centres) > 1 else ():
        territory = [hospital for held in stock.values() if held.centre == centre for hospital in held.hospitals]
        losses.append((centre, "whole_centre", territory))
    found: list[Outage] = []
    for lost, kind, hospitals in losses:
        watch.on_progress(Progress("Losing each bank in turn", len(found) / len(losses)))
        if watch.cancel.is_set():
            break
        found.append(_outage(problem, plan, before, lost, kind, hospitals))
    return Outages(tuple(sorted(found, key=_rank)), len(losses))


def _rank(outage: Outage) -> tuple[float, ...]:
    drive = outage.worst_emergency_minutes or 0
    harm = (len(outage.unserved), outage.units_short, len(outage.out_of_reach), drive, outage.extra_cost or 0)
    return outage.kind == "whole_centre", *(-amount for amount in harm)


def _outage(
    whole: NetworkProblem, plan: Plan, before: Evaluation, lost: int, kind: Kind, hospitals: Sequence[int]
) -> Outage:
    if kind == "whole_centre":
        problem, left = without_centre(whole, plan, lost)
    else:
        problem, left = whole, without_bank(whole, plan, lost, hospitals)
    after, index = evaluate(problem, left), problem.case.index
    ids = tuple(map(problem.id, sorted(hospitals)))
    was, now = ({record["site"]: record for record in each.lists["hospitals"]} for each in (before, after))
    unserved = tuple(site for site in ids if site not in now)
    banks = {
        s: now[s]["bank"] for s in ids if s in now and (kind != "whole_centre" or now[s]["bank"] != was[s]["bank"])
    }
    own_stock = tuple(site for site, bank in banks.items() if site == bank)
    standing = standing_banks(problem, left, lost) if own_stock else []
    standing = [bank for bank in standing if problem.id(bank) not in own_stock]
    drives = {
        site: float(problem.travel.minutes[standing if site == bank else [index[bank]], index[site]].min())
        for site, bank in banks.items()
    }
    far = (s for s, bank in banks.items() if s == bank or not problem.within_reach[index[s], index[bank]])
    by_centre = [now[site]["centre"] for site in ids if site in now]
    takers = by_centre if kind == "whole_centre" else [bank for site, bank in banks.items() if site != bank]
    return Outage(
        site=whole.id(lost),
        name=whole.name(lost),
        kind=kind,
        hospitals=ids,
        demand=math.fsum(problem.demand[list(hospitals)]),
        taken_by=dict(Counter(takers).most_common()),
        out_of_reach=tuple(sorted(far, key=lambda site: -drives[site])),
        emergency_minutes={site: finite(drive) for site, drive in drives.items()},
        own_stock=own_stock,
        units_short=_units_short(problem, after),
        unserved=unserved,
        extra_cost=None if unserved else _rises(before, after),
        worst_emergency_minutes=finite(max(drives.values())) if drives and not unserved else None,
        extra_truck_trips=_more(before, after, "trucks"),
        extra_freight_sites=_more(before, after, "freight_sites"),
        overloads=tuple(b.message for b in after.broken if b.column in LIMITS or "no road" in b.message),
        after=after,
    )


def _rises(before: Evaluation, after: Evaluation) -> float:
    """A lost bank's rent, stock and vehicles are paid for already, so a cost that falls is no saving."""
    return math.fsum(
        max(0.0, cost - before.costs.get(name, 0)) for name, cost in after.costs.items() if name != "fixed"
    )


def _more(before: Evaluation, after: Evaluation, figure: str) -> int:
    return max(0, round((after.figures[figure] or 0) - (before.figures[figure] or 0)))


def _units_short(problem: NetworkProblem, after: Evaluation) -> float:
    sent = (centre["demand"] + centre["sent_on"] - centre["received"] for centre in after.lists["centres"])
    pairs = zip(sent, problem.weekly_supply[problem.centres], strict=True)
    return math.fsum(units - supply for units, supply in pairs if exceeds(units, supply))
