"""Named scenarios, side by side."""

from collections.abc import Sequence
from dataclasses import replace

from engine.analysis.whatif.batch import SolvedVariant
from engine.case.case import Case
from engine.case.tables import ScenarioChange
from engine.reports.content import colours
from engine.reports.content.scene import Layer, Line, Point, Scene
from engine.reports.content.sections import Section
from engine.reports.findings.changes import describe_change
from engine.reports.findings.whatif import METHOD_NOTE, Figures, describe, failures, label_of, table_of
from engine.reports.text import formats
from engine.reports.text.names import nouns_of
from engine.reports.views import view_of
from engine.studies.result import Result

NEW, GONE, SAME = colours.PALETTE[0], colours.PALETTE[5], colours.TODAY
MOVED = colours.PALETTE[2]
SOURCES = ("bank", "centre", "supply")


def difference_scene(base: Result, other: Result, where: str = "in this scenario") -> Scene:
    """Draw the `other` plan, with sites that do not change in grey and shared routes hidden at first."""
    before, after = view_of(base).scene, view_of(other).scene
    earlier = {point.site: point for point in before.points}
    points = tuple(_marked(earlier.get(point.site, point), point, where) for point in after.points)
    old, new = _lines(before), _lines(after)
    layers = (
        _layer("gone", "Routes dropped", [line for key, line in old.items() if key not in new], GONE),
        _layer("new", "New routes", [line for key, line in new.items() if key not in old], NEW),
        _layer("same", "Routes in both", [line for key, line in new.items() if key in old], SAME),
    )
    words = {NEW: "Opens", GONE: "Closes", MOVED: "Is served another way", SAME: "No change"}
    key = tuple((word, colour) for colour, word in words.items() if any(p.colour == colour for p in points))
    drawn = tuple(layer for layer in layers if layer.lines)
    return replace(after, points=points, layers=drawn, colour_key=key, colour_note="Colour shows what changes", note="")


def _marked(before: Point, after: Point, where: str) -> Point:
    after = replace(after, badges=())
    if after.role == "bank" != before.role:
        return replace(after, colour=NEW, notes=(f"Opens {where}", *after.notes))
    if before.role == "bank" != after.role:
        return replace(after, role="bank", colour=GONE, notes=(f"Closes {where}", *after.notes))
    if before.role != after.role or any(before.properties.get(k) != after.properties.get(k) for k in SOURCES):
        return replace(after, colour=MOVED, notes=(f"Is served another way {where}", *after.notes))
    return after if after.role == "centre" else replace(after, colour=SAME)


def _lines(scene: Scene) -> dict[object, Line]:
    """Index a scene's lines so that a route and its reverse count as the same."""
    return {(layer.key, min(line.path, line.path[::-1])): line for layer in scene.layers for line in layer.lines}


def _layer(key: str, label: str, lines: list[Line], colour: str) -> Layer:
    drawn = tuple(replace(line, colour=colour, dashed=False) for line in lines)
    return Layer(key=key, label=label, lines=drawn, colour=colour, dashed=key == "gone", visible=key != "same")


def scenario_sections(points: Sequence[SolvedVariant]) -> list[Section]:
    """Compare the scenarios with the first, which is the base, and map each one that has a plan."""
    base = points[0]
    mapped = [point for point in points[1:] if point.result.has_plan and base.result.has_plan]
    return [_comparison(points), *(_difference(base, point) for point in mapped)]


def describe_row(study: str, case: Case, row: ScenarioChange) -> str:
    """Describe a row of the `scenarios` table as it was typed, whether or not it is valid."""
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


def _comparison(points: Sequence[SolvedVariant]) -> Section:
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


def _difference(base: SolvedVariant, point: SolvedVariant) -> Section:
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
