"""Two plans for one question, side by side."""

from collections.abc import Mapping
from itertools import chain

from engine.case.settings import SETTINGS, STUDY_SETTINGS
from engine.reports.content.scene import Point
from engine.reports.content.sections import Section
from engine.reports.content.view import Column, View, ViewTable
from engine.reports.findings.changes import describe_change
from engine.reports.findings.scenarios import SOURCES, difference_scene
from engine.reports.text import formats
from engine.reports.text.names import nouns_of
from engine.reports.views import view_of
from engine.studies.registry import STUDIES
from engine.studies.result import Result


def two_plans(first_name: str, first: Result, second_name: str, second: Result) -> Section:
    """Compare two plans of one study: their map, costs, key figures, and the sites and settings that differ."""
    names = (f"“{first_name}”", f"“{second_name}”")
    one, other = view_of(first), view_of(second)
    sites = _differences("Sites that change", "Site", names, *_service(first, second))
    settings = _differences("Settings that differ", "Setting", names, _settings(first), _settings(second))
    figures = [{metric.label: (metric.label, metric.value) for metric in view.metrics} for view in (one, other)]
    same_money = one.currency == other.currency
    change = describe_change(first, second) if same_money else "The currencies differ, so the costs do not compare."
    sentences = [f"From {names[0]} to {names[1]}: {change}", f"It changes {formats.count(len(sites.rows), 'site')}."]
    if settings.rows:
        sentences.append("Each plan is priced at its own settings, so some of the change may come from those alone.")
    return Section(
        title=f"{names[0]} and {names[1]}",
        sentences=tuple(sentences),
        scene=difference_scene(first, second, f"in {names[1]}"),
        tables=(
            *([_costs(names, one, other)] if same_money and other.costs else []),
            _differences("Figures that differ", "Figure", names, *figures),
            sites,
            settings,
        ),
    )


Described = Mapping[str, tuple[str, str]]
"""A label and a value in words, by an id."""


def _differences(title: str, what: str, names: tuple[str, str], one: Described, other: Described) -> ViewTable:
    rows = []
    for key, (label, _) in {**one, **other}.items():
        before, after = (side[key][1] if key in side else "Not in this plan" for side in (one, other))
        if before != after:
            rows.append((label, before, after))
    return ViewTable(title, tuple(map(Column, (what, *names))), tuple(rows))


def _costs(names: tuple[str, str], one: View, other: View) -> ViewTable:
    before, after = ({row.label: row.proposal or 0.0 for row in view.costs} for view in (one, other))
    pairs = [(label, before.get(label, 0.0), after.get(label, 0.0)) for label in dict.fromkeys(chain(before, after))]
    pairs = [pair for pair in pairs if any(pair[1:])]
    pairs.append(("Total", sum(before.values()), sum(after.values())))
    columns = (Column("Cost"), *(Column(name, decimals=other.cost_decimals) for name in (*names, "Change")))
    return ViewTable(other.cost_title, columns, tuple((label, old, new, new - old) for label, old, new in pairs))


def _service(*results: Result) -> list[Described]:
    """Say for each plan how every site is served."""
    described: list[Described] = []
    for result in results:
        points = view_of(result).scene.points
        labels = {point.site: point.label for point in points}
        described.append({point.site: (point.label, _served(result.study, point, labels)) for point in points})
    return described


def _served(study: str, point: Point, labels: Mapping[str, str]) -> str:
    if "banks" not in STUDIES[study].plan_lists:
        return "; ".join(point.notes)
    sources = (point.properties.get(key) for key in SOURCES if key != "supply")
    source = next((labels.get(each, each) for each in sources if each and each != point.site), "")
    role = f"A {nouns_of(study).bank}" if point.role == "bank" else "A centre" if point.role == "centre" else ""
    words = [role, source and f"served from {source}", point.properties.get("supply")]
    text = ", ".join(str(word) for word in words if word) or "Not served, or not used"
    return text[0].upper() + text[1:]


def _settings(result: Result) -> Described:
    settings = result.case.settings_for(result.study)
    fields = (SETTINGS[name] for name in STUDY_SETTINGS[result.study])
    return {
        field.name: (
            field.label,
            formats.setting_with_unit(getattr(settings, field.name), field.unit, settings.currency),
        )
        for field in fields
    }
