"""The answer to the dispatcher's question, in sentences and key figures."""

from collections import Counter
from collections.abc import Iterator

from engine.models.evaluation import Record
from engine.reports.content.view import Metric
from engine.reports.text import formats
from engine.reports.views import common
from engine.reports.views.dispatch.day import Day, expiry
from engine.studies.result import Result

RANKING = (
    "Who gets what: first the most urgent units on time; {fair}then the highest score, to which each unit adds its "
    "priority, plus a bonus if urgent and less a discount if fetched; then the least driving."
)
NOT_MODELLED = "Not modelled: traffic that changes through the day, and drivers' breaks."
MOST_URGENT_NAMED = 5
LONGEST_SHIFT_MINUTES = 12 * 60


def headline(result: Result) -> str:
    """State the answer in a sentence or two, or say that there is no plan."""
    plan = result.proposal
    if plan is None:
        return common.no_plan_headline(result)
    figures = plan.figures
    sent, ordered = formats.number(figures["sent"], 0), formats.count(figures["ordered"] or 0, "unit")
    vans = formats.count(figures["vans"] or 0, "van")
    if (trips := figures.get("trips") or 0) > len(result.lists["routes"]):
        vans += f" making {formats.count(trips, 'trip')}"
    answer = f"The plan sends {sent} of the {ordered} ordered, with {vans}{_pickups(result)}."
    if plan.broken:
        # Units may be late in such a plan, so it promises nothing about urgent orders.
        return common.after_broken_rules(plan, answer)
    if short := sum(row["urgent"] for row in result.lists["unfilled"]):
        return f"{formats.count(short, 'urgent order')} {'is' if short == 1 else 'are'} not met in full. {answer}"
    return f"Every urgent order arrives on time. {answer}" if figures["urgent_ordered"] else answer


def alerts(result: Result) -> tuple[str, ...]:
    """Return the warnings that a dispatcher must see before anything else."""
    if result.proposal is None:
        return ()
    day, urgent = Day(result), [row for row in result.lists["unfilled"] if row["urgent"]]
    lines = [
        f"{day.name(row['site'])} gets {formats.number(row['ordered'] - row['units'], 0)} of "
        f"{formats.count(row['ordered'], 'urgent unit')} of {row['product']} (order {row['order']}"
        f"{', shift ' + str(row['shift']) if len(day.shifts) > 1 else ''}). {row['reason']}"
        for row in urgent[:MOST_URGENT_NAMED]
    ]
    if (rest := len(urgent) - MOST_URGENT_NAMED) > 0:
        lines.append(f"The list of unfilled orders has {formats.count(rest, 'more urgent order')}.")
    return (*lines, *_overlong_trial(day))


def _overlong_trial(day: Day) -> Iterator[str]:
    """A trial gives its vans as long as the farthest hospital needs, which in a large region can be days."""
    longest = max((trip["returns"] or 0 for trip in day.lists["trips"]), default=0)
    if day.case.trial and longest > LONGEST_SHIFT_MINUTES:
        yield (
            f"The last van is back after {formats.duration(longest)}, which is too long for one shift. "
            "Plan for a bank or a centre that is nearer to its hospitals."
        )


def details(result: Result) -> tuple[str, ...]:
    """Return the sentences that follow the headline, including what is not modelled."""
    if result.proposal is None:
        return tuple(common.faults(result))
    day, quality = Day(result), [common.quality(result)] if result.has_plan else []
    notes = (*_own_irradiation(day), *_shortfalls(day), *_fair_shares(day), *_vans_time(day), *_expiry(day))
    ranking = RANKING.format(fair="then fair shares; " if day.fair_shares else "")
    return (*common.faults(result), *_under_way(day), *notes, _substitution(day), ranking, *quality, NOT_MODELLED)


def briefing(result: Result) -> tuple[str, ...]:
    """Describe each trip in a line, for use where there is no map."""
    if result.proposal is None:
        return ()
    day = Day(result)
    return tuple(_trip(day, route, trip) for route in day.lists["routes"] for trip in day.of_route("trips", route))


def _trip(day: Day, route: Record, trip: Record) -> str:
    leaves = "leaves" if trip["trip"] == 1 else "reloads and leaves"
    stops = "".join(f"{day.name(stop['site'])} {stop['starts_clock']}, " for stop in day.of_trip("visits", trip))
    never_returns = route["lost"] and trip["trip"] == route["trips"]
    end = "then out of service" if never_returns else f"back at {trip['returns_clock']}"
    load = formats.count(trip["load"], "unit")
    return f"{day.van_name(trip)} {leaves} at {trip['leaves_clock']} with {load}: {stops}{end}."


def metrics(result: Result) -> tuple[Metric, ...]:
    """Return the plan's key figures."""
    if result.proposal is None:
        return ()
    figures = {name: formats.number(value, 0) for name, value in result.proposal.figures.items()}
    hospitals = len(Day(result).fills_by("site"))
    return (
        Metric("Urgent units sent", figures["urgent_sent"], f"of {figures['urgent_ordered']} ordered"),
        Metric("All units sent", figures["sent"], f"of {figures['ordered']} ordered"),
        Metric("Hospitals with nothing", figures["hospitals_with_nothing"], f"of {hospitals:,} that ordered"),
        Metric("Vans out", figures["vans"], f"{figures['driving_minutes']} minutes of driving"),
        Metric("Score", formats.number(result.objective), "units, weighted by priority"),
    )


def _pickups(result: Result) -> str:
    fetching = {row["site"] for row in result.lists["deliveries"] if row["mode"] != "van"}
    return f" and pick-ups by {formats.count(len(fetching), 'hospital')}" if fetching else ""


def _own_irradiation(day: Day) -> Iterator[str]:
    rows = (row for row in day.lists["deliveries"] if row["hospital_must_irradiate"])
    if names := list(dict.fromkeys(day.name(row["site"]) for row in rows)):
        yield (
            f"Irradiation is the hospital's own duty at {formats.listing(names, len(names))}: "
            "units collected from the centre are not irradiated."
        )


def _under_way(day: Day) -> Iterator[str]:
    for row in day.lists.get("replanned", ())[-1:]:
        yield f"Planned again at {row['now_clock']}. The figures include what was delivered or under way by then."
    if lost := list(dict.fromkeys(route["vehicle"] for route in day.lists["routes"] if route["lost"])):
        yield f"Out of service: {formats.listing(lost, len(lost))}."


def _fair_shares(day: Day) -> Iterator[str]:
    if not day.fair_shares:
        return
    hospitals = len(day.fair_shares)
    below = [day.name(row["site"]) for row in day.fair_shares if row["sent"] < row["share"]]
    share = f"{formats.number(100 * (day.first.settings.min_share or 0))}% of the routine units ordered"
    if below:
        reached = f"{hospitals - len(below):,} of {formats.count(hospitals, 'hospital')}"
        yield f"The fair share, {share}, reaches {reached}. Below it: {formats.listing(below, 6)}."
    else:
        yield f"Every hospital gets its fair share, {share}."


def _vans_time(day: Day) -> Iterator[str]:
    if day.has_reloads:
        reloads = formats.count(sum(visit["reload"] for visit in day.lists["visits"]), "reload")
        yield f"The plan has {reloads} at the centre, at {formats.minutes(day.first.reload_minutes or 0)} each."
    elif day.first.reload_minutes is None and any(row["cause"] in ("space", "time") for row in day.lists["unfilled"]):
        yield "Each van makes only one trip, since no reloading time is set."
    if waits := [visit for visit in day.lists["visits"] if not visit["reload"] and (visit["waits"] or 0) >= 0.5]:
        longest = max(waits, key=lambda visit: visit["waits"])
        yield (
            f"Vans wait {formats.minutes(sum(visit['waits'] for visit in waits))} in all for hospitals to open. "
            f"{day.van_name(longest)} waits longest, at {day.name(longest['site'])}, "
            f"from {longest['arrives_clock']} to {longest['starts_clock']}."
        )


def _expiry(day: Day) -> Iterator[str]:
    if dated := [row for row in day.lists["deliveries"] if row["expires"] is not None]:
        first = min(dated, key=lambda row: row["expires"])
        units = formats.count(sum(row["units"] for row in dated if row["expires"] == first["expires"]), "unit")
        yield f"The earliest expiry leaves first. The shortest-dated blood sent is {units}, expiring {expiry(first)}."


def _substitution(day: Day) -> str:
    if day.case.settings_for("dispatch").substitution != "compatible":
        return "Substitution is off, so an order is met only by the very product ordered."
    if not day.substitutes:
        return "Compatible blood groups may stand in for each other, but this plan sends no substitute."
    units = formats.count(sum(row["units"] for row in day.substitutes), "unit")
    hospitals = formats.count(len({row["site"] for row in day.substitutes}), "hospital")
    return (
        f"The plan sends {units} of another blood group than the one ordered, to {hospitals}. "
        "Each scores a little less, and is marked on the papers for the hospital's laboratory to accept."
    )


def _shortfalls(day: Day) -> Iterator[str]:
    causes: Counter[str] = Counter()
    for row in day.lists["unfilled"]:
        causes[row["cause"]] += row["units"]
    if causes:
        parts = [f"{formats.number(units, 0)} ({cause})" for cause, units in causes.most_common()]
        yield f"Units not sent, by cause: {formats.listing(parts, len(parts))}."
    if names := [day.name(total["site"]) for total in day.fills_by("site") if not total["sent"]]:
        yield f"Nothing goes to {formats.listing(names, 8)}."
