"""A simulation as sections."""

from engine.analysis.risk.figures import Estimate
from engine.analysis.risk.records import NetworkOutcome, PlaceOutcome, Simulation
from engine.reports import colours, formats
from engine.reports.risk.words import cycle_noun, missed_promise, sentences, shown
from engine.reports.sections import Intervals, Section, Series
from engine.reports.views.view import Column, Metric, Table

TITLE = "Will the stock last?"
MOST_CHARTED = 12
VERDICTS = {"met": "Reached", "short": "Not reached", "close": "Within the margin"}
SHARES = ("service_level", "fill_rate", "expired_share")


def simulation_sections(simulation: Simulation, most_places: int | None = None) -> tuple[Section, ...]:
    """With `most_places`, each network's table keeps only so many of its worst."""
    networks = {"Plan": simulation.proposal} | ({"Today": simulation.today} if simulation.today else {})
    played = f"{formats.count(simulation.years, 'simulated year')}, with seed {simulation.seed}"
    life = formats.count(simulation.settings["life_on_arrival_days"], "day")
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
        tables=(_overall(simulation, networks), *(_places(name, n, most_places) for name, n in networks.items())),
        notes=(method, *simulation.assumptions),
        warning=missed_promise(simulation),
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


def _overall(simulation: Simulation, networks: dict[str, NetworkOutcome]) -> Table:
    rows = [
        (label, *(shown(getattr(network.figures, name), is_share=name in SHARES) for network in networks.values()))
        for name, label in _labels(simulation).items()
    ]
    rows.append(("Units held after a top-up", *(formats.number(network.stock) for network in networks.values())))
    return Table("All places together", (Column("Figure"), *map(Column, networks)), tuple(rows))


def _places(name: str, network: NetworkOutcome, most: int | None) -> Table:
    columns = (
        Column("Place"), Column("Promise"), Column("No stock-out"), Column("Top-up level", decimals=1),
        Column("Level needed", decimals=0), Column("Met", "%", 2), Column("Expired", "%", 2),
        Column("Age at issue", "days", 1), Column("Stock", "days", 1),
    )  # fmt: skip
    places = _worst_first(network)[:most]
    which = "each place" if len(places) == len(network.places) else f"the lowest {most} of {len(network.places):,}"
    return Table(f"{name}: {which}", columns, tuple(map(_row, places)))


def _row(place: PlaceOutcome) -> tuple[object, ...]:
    def value(estimate: Estimate | None, scale: float = 1) -> float | None:
        return None if estimate is None else estimate.value * scale

    of = place.figures
    return (
        place.name, VERDICTS[place.verdict], shown(of.service_level, is_share=True), place.stock, place.stock_needed,
        value(of.fill_rate, 100), value(of.expired_share, 100), value(of.age_at_issue_days), value(of.days_of_stock),
    )  # fmt: skip
