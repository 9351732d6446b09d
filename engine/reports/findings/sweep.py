"""A sweep: how the cost or score, and the banks and vehicles, move along it."""

from collections.abc import Sequence

from engine.analysis.whatif.batch import SolvedVariant
from engine.reports.content.sections import Bars, Chart, Lines, Section
from engine.reports.findings.whatif import (
    METHOD_NOTE,
    Figures,
    Numbers,
    describe,
    failures,
    heading_of,
    label_of,
    series_of,
    table_of,
    value_text,
)
from engine.reports.text import formats


def sweep_sections(points: Sequence[SolvedVariant]) -> list[Section]:
    """Return a sweep as sections of a report."""
    figures, varied = Figures(points), list(points[0].changes)
    study = figures.study
    names = [describe(study, point.changes, " with ") for point in points]
    values = {heading_of(study, name, figures.currency): _texts(points, name) for name in varied}
    section = Section(
        title=f"Varying {formats.listing([_lowered(label_of(study, name)) for name in varied])}",
        sentences=(_answer(figures, names), *_counts(figures), *failures(points, names)),
        charts=_charts(points, figures, names) if figures.solved else (),
        tables=(
            table_of("Figures", values, {figures.title: figures.totals, **figures.counts, **figures.outcomes}),
            table_of(f"{figures.title}, by component", values, figures.components),
        ),
        notes=(METHOD_NOTE,),
    )
    return [section]


def _lowered(label: str) -> str:
    return label.removesuffix(" (multiplier)").lower()


def _texts(points: Sequence[SolvedVariant], name: str) -> list[str]:
    return [value_text(point.result.study, name, point.changes[name]) for point in points]


def _answer(figures: Figures, names: Sequence[str]) -> str:
    if not figures.solved:
        return "None of these values has a plan."
    (first, low), (last, high) = (pick(figures.solved, key=lambda each: each[1]) for pick in (min, max))
    if high - low < 0.005:
        return f"Every plan found comes to {figures.text(low)}."
    return f"The result runs from {figures.text(low)} ({names[first]}) to {figures.text(high)} ({names[last]})."


def _counts(figures: Figures) -> list[str]:
    spans = []
    for label, values in figures.counts.items():
        known = [value for value in values if value is not None]
        low, high = min(known), max(known)
        spans.append(f"{label}: {f'always {low:g}' if low == high else f'{low:g} to {high:g}'}.")
    return [" ".join(spans)] if spans else []


def _charts(points: Sequence[SolvedVariant], figures: Figures, names: Sequence[str]) -> tuple[Chart, ...]:
    first, *others = points[0].changes
    heading = heading_of(figures.study, first, figures.currency)
    if not others:
        stacked = figures.stacked(_texts(points, first), horizontal=False, category_title=heading)
        return stacked, _along(points, heading, "Numbers in the plan", "Number", figures.counts, bars=True)
    rest = [describe(figures.study, {name: point.changes[name] for name in others}) for point in points]
    # The last name changes fastest, so each run of its values belongs to one value of the first.
    width = len(points) // len(dict.fromkeys(_texts(points, first)))
    charts: list[Chart] = []
    for title, values in {figures.title: figures.totals, **figures.counts}.items():
        lines = {rest[column]: values[column::width] for column in range(width)}
        charts.append(_along(points[::width], heading, title, title, lines, bars=title in figures.counts))
    return (*charts, figures.stacked(names, horizontal=True)) if figures.components else tuple(charts)


def _along(
    points: Sequence[SolvedVariant],
    heading: str,
    title: str,
    unit: str,
    numbers: dict[str, Numbers],
    *,
    bars: bool = False,
) -> Chart:
    """Chart values along the sweep as lines, or as bars if its values are words, out of order, or `bars` is set."""
    first = next(iter(points[0].changes))
    x, series = [point.changes[first] for point in points], series_of(numbers)
    if not bars and all(type(value) in (int, float) for value in x) and x in (sorted(x), sorted(x, reverse=True)):
        return Lines(title=title, value_title=unit, x=tuple(x), x_title=heading, series=series)
    categories = tuple(_texts(points, first))
    return Bars(title=title, value_title=unit, categories=categories, category_title=heading, series=series)
