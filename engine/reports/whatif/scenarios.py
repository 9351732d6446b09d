"""Named scenarios, side by side."""

from collections.abc import Sequence

from engine.analysis.whatif.batch import Point
from engine.case.case import Case
from engine.case.tables import ScenarioChange
from engine.reports import formats
from engine.reports.changes import describe_change
from engine.reports.nouns import nouns_of
from engine.reports.sections import Section
from engine.reports.whatif.difference import difference_scene
from engine.reports.whatif.figures import METHOD_NOTE, Figures, failures, table_of
from engine.reports.whatif.names import describe, label_of


def scenario_sections(points: Sequence[Point]) -> list[Section]:
    """The comparison, and then a map for each scenario that has a plan. The first point is the base."""
    base = points[0]
    mapped = [point for point in points[1:] if point.result.has_plan and base.result.has_plan]
    return [_comparison(points), *(_difference(base, point) for point in mapped)]


def describe_row(study: str, case: Case, row: ScenarioChange) -> str:
    """A row of the `scenarios` table as it was typed, whether or not it makes sense."""
    if row.site is None:
        return f"{label_of(study, row.setting)}: {row.value or 'none'}"
    site = case.site(row.site).label
    if row.setting == "weekly_supply":
        is_limited = row.value and row.value.lower() != "none"
        return f"{site} supplies at most {row.value} units a week" if is_limited else f"{site} has no limit on supply"
    if row.setting in ("served_by", "supplied_by") and row.value:
        way = row.setting.replace("_", " ")
        return f"{site} is {way} {case.site(row.value).label if row.value in case.index else row.value}"
    bank = nouns_of(study).bank
    words = {"yes": f"must be a {bank}", "no": f"must not be a {bank}", None: "is not locked"}
    return f"{site} {words.get(row.value, f'has {row.setting} {row.value}')}"


def _comparison(points: Sequence[Point]) -> Section:
    figures, names = Figures(points), [point.name for point in points]
    base = figures.totals[0]
    changes = tuple(None if None in (base, total) else (total or 0) - (base or 0) for total in figures.totals)
    numbers = {figures.title: figures.totals, "Change": changes, **figures.counts, **figures.outcomes}
    return Section(
        title="Scenarios side by side",
        sentences=(_answer(figures, names), *failures(points, names)),
        charts=(figures.stacked(names, horizontal=True),) if figures.solved else (),
        tables=(
            table_of("Figures", {"Scenario": names}, numbers),
            table_of(f"{figures.title}, by component", {"Scenario": names}, figures.components),
        ),
        notes=(METHOD_NOTE,),
    )


def _answer(figures: Figures, names: Sequence[str]) -> str:
    base = figures.totals[0]
    lead = (
        "The case as it stands has no plan." if base is None else f"The best found as it stands: {figures.text(base)}."
    )
    others = sorted((total, names[number]) for number, total in figures.solved if number)
    if not others:
        return lead
    ends = dict.fromkeys((others[0], others[-1]))
    said = [f"{figures.text(total)} for “{name}”" for total, name in ends]
    return f"{lead} The scenarios run from {said[0]} to {said[1]}." if said[1:] else f"{lead} It becomes {said[0]}."


def _difference(base: Point, point: Point) -> Section:
    study, case = point.result.study, point.result.case
    rows = [row for row in case.records(ScenarioChange) if row.scenario == point.name]
    settings = {row.setting: point.changes[row.setting] for row in rows if row.setting in point.changes}
    made = [describe(study, settings), *(describe_row(study, case, row) for row in rows if row.site)]
    changes = formats.listing([text for text in made if text], 8) or "nothing that bears on this question"
    return Section(
        title=f"What differs in “{point.name}”",
        sentences=(describe_change(base.result, point.result), f"This scenario changes: {changes}."),
        scene=difference_scene(base.result, point.result),
    )
