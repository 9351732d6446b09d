"""A simulation as sections."""

from collections.abc import Iterator

from engine.analysis.risk.figures import Estimate, Figures
from engine.analysis.risk.records import NetworkOutcome, PlaceOutcome, Simulation
from engine.reports.content import colours
from engine.reports.content.sections import Intervals, Section, Series
from engine.reports.content.view import Column, Metric, ViewTable
from engine.reports.findings.promise import TITLE as PROMISE_TITLE
from engine.reports.findings.promise import cycle_noun, gap_sentences, gap_tables
from engine.reports.text import formats
from engine.reports.text.formats import count, listing, number, percent


def sentences(simulation: Simulation) -> Iterator[str]:
    """Yield the sentences that sum up a simulation."""
    plan, today = simulation.proposal, simulation.today
    yield _headline(simulation)
    yield from gap_sentences(simulation)
    yield from simulation.warnings
    if simulation.stopped:
        yield f"Stopped early, after {count(simulation.years, 'year')}: margins are wider, and stock needed is missing."
    yield from _shortfalls(simulation, plan, "In the plan")
    if len(plan.products) > 1 and (short := plan.short_products):
        names = [f"{each.product} ({percent(each.figures.service_level.value)})" for each in short]
        yield f"The plan is below the promise for {len(short):,} of {len(plan.products):,} products: {listing(names)}."
    if today:
        yield from _shortfalls(simulation, today, "Today")
    if plan.short and not simulation.warnings and simulation.settings["demand_model"] != "normal":
        yield "Safety stock allows for a bell curve, but not for lumpy demand or for units that expire."
    yield _losses(simulation)
    yield from _between_tiers(simulation)


def _missed_promise(simulation: Simulation) -> str:
    """Warn that the plan misses its service level. The text is blank if it is kept everywhere."""
    return " ".join((_headline(simulation), *gap_sentences(simulation))) if simulation.proposal.misses_promise else ""


def _headline(simulation: Simulation) -> str:
    plan, promise = simulation.proposal, f"the promised {100 * simulation.promised:.6g}% service level"
    verdict = {
        "short": f"falls short of {promise}",
        "met": f"reaches {promise}",
        "close": f"matches {promise}, within the margin of error",
    }[plan.verdict]
    missed = (
        f"at {count(len(plan.short), 'place')}" if plan.short else f"for {count(len(plan.short_products), 'product')}"
    )
    but = f" overall, but not {missed}" if plan.misses_promise and plan.verdict != "short" else ""
    of_product = " of a given product" if len(plan.products) > 1 else ""
    today = f", against {percent(simulation.today.figures.service_level.value)} today" if simulation.today else ""
    achieved = f"{percent(plan.figures.service_level.value)} of {cycle_noun(simulation)}s"
    return f"The plan {verdict}{but}. On average a place has no stock-out{of_product} in {achieved}{today}."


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
    if len(extras) == len(short) > 1 and network is not simulation.proposal:
        more = f"{count(max(1, sum(extras)), 'more unit')} in all ({percent(sum(extras) / network.stock)})"
        found += f". About {more} would bring every one up to it"
    yield f"{found}."
    beyond = [place.name for place in short if not place.stock_needed]
    if beyond and not simulation.stopped and not (simulation.gap and simulation.gap.beyond_stock):
        yield f"{lead}, more stock would not be enough at {listing(beyond)}: units expire before the next top-up."


def _losses(simulation: Simulation) -> str:
    def a_year(tally: str) -> str:
        plan = count(simulation.proposal.figures.units[tally] / simulation.years, "unit")
        today = simulation.today
        return f"{plan} ({number(today.figures.units[tally] / simulation.years, 0)} today)" if today else plan

    return f"In an average year the plan runs short by {a_year('lost')}, and discards {a_year('expired')} as expired."


def _between_tiers(simulation: Simulation) -> Iterator[str]:
    plan, years = simulation.proposal.figures, simulation.years
    if plan.emergency_trips:
        trips, units = (
            count(plan.emergency_trips / years, "emergency trip"),
            count(plan.units["fetched"] / years, "unit"),
        )
        yield f"Hospitals that run out between vans need {trips} a year from their banks, which bring {units}."
    if substituted := plan.units["substituted"]:
        yield f"Another blood group meets {percent(substituted / plan.units['demand'])} of demand."
    if without := simulation.without_rotation:
        rotating = f"Rotating units with at most {count(simulation.settings['rotate_days'], 'day')} left"
        before, after = (round(each.units["expired"] / years) for each in (without, plan))
        change = f"saves {count(before - after, 'unit')} a year" if before > after else "saves nothing"
        yield f"{rotating} {change}: {after:,} expire, against {before:,} without it."


def shown(estimate: Estimate | None, *, is_share: bool) -> str:
    """Format an estimate with its interval, such as "95.93% (95.81 to 96.06)"."""
    if estimate is None:
        return ""
    value, low, high = (number(each * (100 if is_share else 1), 2) for each in vars(estimate).values())
    return f"{value}{'%' if is_share else ''} ({low} to {high})"


TITLE = "Will the stock last?"
MOST_CHARTED = 12
VERDICTS = {"met": "Reached", "short": "Not reached", "close": "Within the margin"}
SHARES = ("service_level", "fill_rate", "expired_share")
_MEASURES = (
    Column("Met", "%", 2), Column("Expired", "%", 2), Column("Age at issue", "days", 1), Column("Stock", "days", 1),
)  # fmt: skip


def simulation_sections(simulation: Simulation, most_places: int | None = None) -> tuple[Section, ...]:
    """Return a simulation as sections. `most_places` limits each network's table to its worst places."""
    networks = {"Plan": simulation.proposal} | ({"Today": simulation.today} if simulation.today else {})
    played = f"{formats.count(simulation.years, 'simulated year')}, with seed {simulation.seed}"
    lives = sorted({product.life_on_arrival_days for product in simulation.proposal.products})
    life = (f"{lives[0]} to " if len(lives) > 1 else "") + count(lives[-1], "day")
    method = (
        f"From {played} and a shelf life of {life} on arrival. Every network sees the same days. Ranges are 95% "
        "confidence intervals: they cover chance, not errors in the data. A single place is judged on a wider range, "
        "so that chance alone blames none of many."
    )
    section = Section(
        title=TITLE,
        sentences=tuple(sentences(simulation)),
        metrics=_metrics(simulation),
        charts=(_chart(simulation),),
        tables=(
            _overall(simulation, networks),
            *gap_tables(simulation, most_places),
            *_products(simulation),
            *(_places(name, n, most_places) for name, n in networks.items()),
        ),
        notes=(method, *simulation.assumptions),
        warning=_missed_promise(simulation),
        replaces=PROMISE_TITLE,
    )
    return (section,)


def _labels(simulation: Simulation) -> dict[str, str]:
    return {
        "service_level": f"{cycle_noun(simulation).capitalize()}s with no stock-out",
        "fill_rate": "Demand met",
        "expired_share": "Units expired",
        "age_at_issue_days": "Days on the shelf at issue",
        "days_of_stock": "Days of stock",
    }


def _metrics(simulation: Simulation) -> tuple[Metric, ...]:
    def text(network: NetworkOutcome, name: str) -> str:
        if (estimate := getattr(network.figures, name)) is None:
            return formats.MISSING
        return formats.percent(estimate.value) if name in SHARES else formats.number(estimate.value, 1)

    today = simulation.today
    return tuple(
        Metric(label, text(simulation.proposal, name), f"Today: {text(today, name)}" if today else "")
        for name, label in _labels(simulation).items()
    )


def _worst_first(network: NetworkOutcome) -> list[PlaceOutcome]:
    return sorted(network.places, key=lambda place: place.figures.service_level.value)


def _chart(simulation: Simulation) -> Intervals:
    places = _worst_first(simulation.proposal)[:MOST_CHARTED]
    levels = [place.figures.service_level for place in places]
    values, low, high = (tuple(getattr(level, end) for level in levels) for end in ("value", "low", "high"))
    which = "each place" if len(places) == len(simulation.proposal.places) else f"the {len(places)} lowest places"
    names = [place.name for place in places]
    return Intervals(
        title=f"The service level at {which} in the plan",
        value_title=_labels(simulation)["service_level"],
        percent=True,
        reference=("Promised", simulation.promised),
        categories=tuple(p.name if names.count(p.name) == 1 else f"{p.name} ({p.site})" for p in places),
        series=(Series("Plan", values, colours.PROPOSAL, low, high),),
    )


def _overall(simulation: Simulation, networks: dict[str, NetworkOutcome]) -> ViewTable:
    rows = [
        (label, *(shown(getattr(network.figures, name), is_share=name in SHARES) for network in networks.values()))
        for name, label in _labels(simulation).items()
    ]
    rows.append(("Units held after a top-up", *(formats.number(network.stock) for network in networks.values())))
    if any(trips := [network.figures.emergency_trips / simulation.years for network in networks.values()]):
        rows.append(("Emergency trips from banks, a year", *(formats.number(each, 0) for each in trips)))
    return ViewTable("All places together", (Column("Figure"), *map(Column, networks)), tuple(rows))


def _products(simulation: Simulation) -> Iterator[ViewTable]:
    if len(simulation.proposal.products) > 1:
        columns = (
            Column("Product"), Column("Promise"), Column("No stock-out"), Column("Life on arrival", "days", 0),
            *_MEASURES,
        )  # fmt: skip
        rows = tuple(
            (
                p.product,
                VERDICTS[p.verdict],
                shown(p.figures.service_level, is_share=True),
                p.life_on_arrival_days,
                *_measures(p.figures),
            )
            for p in simulation.proposal.products
        )
        yield ViewTable("Plan: each product", columns, rows)


def _places(name: str, network: NetworkOutcome, most: int | None) -> ViewTable:
    columns = (
        Column("Place"), Column("Promise"), Column("No stock-out"), Column("Top-up level", decimals=1),
        Column("Level needed", decimals=0), *_MEASURES,
    )  # fmt: skip
    places = _worst_first(network)[:most]
    which = "each place" if len(places) == len(network.places) else f"the lowest {most} of {len(network.places):,}"
    return ViewTable(f"{name}: {which}", columns, tuple(map(_row, places)))


def _row(place: PlaceOutcome) -> tuple[object, ...]:
    service = shown(place.figures.service_level, is_share=True)
    return place.name, VERDICTS[place.verdict], service, place.stock, place.stock_needed, *_measures(place.figures)


def _measures(of: Figures) -> tuple[float | None, ...]:
    scaled = ((of.fill_rate, 100), (of.expired_share, 100), (of.age_at_issue_days, 1), (of.days_of_stock, 1))
    return tuple(None if estimate is None else estimate.value * scale for estimate, scale in scaled)
