"""A simulation's answer, in sentences."""

from collections.abc import Iterator

from engine.analysis.risk.figures import Estimate
from engine.analysis.risk.records import NetworkOutcome, Simulation
from engine.reports.formats import count, listing, number, percent


def cycle_noun(simulation: Simulation) -> str:
    return {1: "day", 7: "week"}.get(simulation.cycle_days, f"{simulation.cycle_days}-day cycle")


def sentences(simulation: Simulation) -> Iterator[str]:
    plan, today = simulation.proposal, simulation.today
    yield _headline(simulation)
    yield from simulation.warnings
    if simulation.stopped:
        yield f"Stopped early, after {count(simulation.years, 'year')}: margins are wider, and stock needed is missing."
    yield from _shortfalls(simulation, plan, "In the plan")
    if today:
        yield from _shortfalls(simulation, today, "Today")
    if plan.short and not simulation.warnings and simulation.settings["demand_model"] != "normal":
        yield "Safety stock allows for a bell curve, but not for lumpy demand or for units that expire."
    yield _losses(simulation)


def missed_promise(simulation: Simulation) -> str:
    """Blank if the plan keeps its service level everywhere."""
    plan = simulation.proposal
    return _headline(simulation) if plan.verdict == "short" or plan.short else ""


def _headline(simulation: Simulation) -> str:
    plan, promise = simulation.proposal, f"the promised {100 * simulation.promised:.6g}% service level"
    verdict = {
        "short": f"falls short of {promise}",
        "met": f"reaches {promise}",
        "close": f"matches {promise}, within the margin of error",
    }[plan.verdict]
    but = f" overall, but not at {count(len(plan.short), 'place')}" if plan.short and plan.verdict != "short" else ""
    today = f", against {percent(simulation.today.figures.service_level.value)} today" if simulation.today else ""
    achieved = f"{percent(plan.figures.service_level.value)} of {cycle_noun(simulation)}s"
    return f"The plan {verdict}{but}. On average a place has no stock-out in {achieved}{today}."


def _shortfalls(simulation: Simulation, network: NetworkOutcome, lead: str) -> Iterator[str]:
    short = network.short
    if not short:
        yield f"{lead}, no single place is clearly below the promise."
        return
    worst, verb = short[0], "is" if len(short) == 1 else "are"
    found = f"{lead}, {len(short):,} of {count(len(network.places), 'place')} with stock {verb} below the promise."
    found += f" The lowest is {worst.name}, at {percent(worst.figures.service_level.value)}"
    if worst.stock_needed:
        found += f": it needs a top-up level of {count(worst.stock_needed, 'unit')}, not {number(worst.stock)}"
    extras = [place.stock_needed - place.stock for place in short if place.stock_needed]
    if len(extras) == len(short) > 1:
        more = f"{count(max(1, sum(extras)), 'more unit')} in all ({percent(sum(extras) / network.stock)})"
        found += f". About {more} would bring every one up to it"
    yield f"{found}."
    if not simulation.stopped and (beyond := [place.name for place in short if not place.stock_needed]):
        yield f"{lead}, more stock would not be enough at {listing(beyond)}: units expire before the next top-up."


def _losses(simulation: Simulation) -> str:
    def a_year(tally: str) -> str:
        plan = count(simulation.proposal.figures.units[tally] / simulation.years, "unit")
        today = simulation.today
        return f"{plan} ({number(today.figures.units[tally] / simulation.years, 0)} today)" if today else plan

    return f"In an average year the plan runs short by {a_year('lost')}, and discards {a_year('expired')} as expired."


def shown(estimate: Estimate | None, *, is_share: bool) -> str:
    """Such as "95.93% (95.81 to 96.06)"."""
    if estimate is None:
        return ""
    value, low, high = (number(each * (100 if is_share else 1), 2) for each in vars(estimate).values())
    return f"{value}{'%' if is_share else ''} ({low} to {high})"
