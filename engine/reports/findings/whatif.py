"""What all what-ifs share: names and values for what is varied, and the figures by which plans are compared."""

from collections.abc import Mapping, Sequence
from typing import Any

from engine.analysis.ranking import maximises, total_of
from engine.analysis.whatif.batch import SolvedVariant
from engine.analysis.whatif.changes import changed, is_multiplier, variables_of
from engine.case.case import Case
from engine.case.diagnostics import CaseError
from engine.case.settings import SETTINGS
from engine.reports.content.sections import Bars, Series
from engine.reports.content.view import Column, ViewTable
from engine.reports.text import formats
from engine.reports.views import view_of
from engine.reports.views.common import currency_of, faults, no_plan_headline
from engine.studies.registry import STUDIES
from engine.studies.result import Result

METHOD_NOTE = (
    "Each was searched afresh, so the case as it stands may come out better than the plan that it started from. "
    "Every plan found was also tried under all the others. A longer search may still improve any of them."
)

Numbers = tuple[float | None, ...]
FACTORS = (0.5, 0.75, 1, 1.5, 2)
# These settings switch a rule off when they are blank, and are not limits.
RULES = ("profile", "freight_cost", "road_speed_kmh")
USUAL = {"fleet_size": ["1", "2", "3", "4", "5"], "service_level": ["0.9", "0.95", "0.97", "0.99"]}


class Figures:
    """The totals, costs and counts of one or more solved variants. A variant with no plan has None for each."""

    def __init__(self, points: Sequence[SolvedVariant]) -> None:
        self.results = [point.result for point in points]
        self.study, self.currency = self.results[0].study, currency_of(self.results[0])
        self.is_score = maximises(self.study)
        views = [view_of(result) if result.has_plan else None for result in self.results]
        solved = [view for view in views if view]
        self.period = solved[0].period if solved else ""
        self.title = "Score" if self.is_score else solved[0].cost_title if solved else "Cost"
        self.totals: Numbers = tuple(total_of(result) if result.has_plan else None for result in self.results)
        self.solved = [(number, total) for number, total in enumerate(self.totals) if total is not None]
        amounts = [{row.label: row.proposal for row in view.costs} if view else None for view in views]
        labels = dict.fromkeys(row.label for view in solved for row in view.costs if row.proposal)
        self.components: dict[str, Numbers] = {
            label: tuple(None if each is None else each.get(label) or 0 for each in amounts) for label in labels
        }
        self.counts, self.outcomes = self._named(STUDIES[self.study].counts), self._named(STUDIES[self.study].outcomes)

    def text(self, total: float | None) -> str:
        """Format a total as a score, or as money with its period."""
        if self.is_score:
            return f"a score of {formats.number(total)}"
        return f"{formats.money(total, self.currency)} {self.period}".strip()

    def stacked(self, names: Sequence[str], *, horizontal: bool, category_title: str = "") -> Bars:
        """Chart each variant as a bar that is made of its cost components."""
        return Bars(
            title=self.title if self.is_score else "Where the money goes",
            value_title=self.title,
            categories=tuple(names),
            series=series_of(self.components or {self.title: self.totals}),
            stacked=True,
            horizontal=horizontal,
            category_title=category_title,
        )

    def _named(self, labels: Mapping[str, str]) -> dict[str, Numbers]:
        found = {label: tuple(_figure(result, name) for result in self.results) for name, label in labels.items()}
        if not any(found.get("Freight sites", ())):
            found.pop("Freight sites", None)
        return {label: values for label, values in found.items() if any(value is not None for value in values)}


def series_of(numbers: Mapping[str, Numbers]) -> tuple[Series, ...]:
    """Turn named lists of numbers into the series of a chart."""
    return tuple(Series(name, values) for name, values in numbers.items())


def table_of(title: str, texts: Mapping[str, Sequence[str]], numbers: Mapping[str, Numbers]) -> ViewTable:
    """Build a table with columns of text and then of numbers. It has no rows if there are no numbers."""
    columns = (*map(Column, texts), *(Column(label, decimals=_decimals(each)) for label, each in numbers.items()))
    return ViewTable(title, columns, tuple(zip(*texts.values(), *numbers.values(), strict=True)) if numbers else ())


def failures(points: Sequence[SolvedVariant], names: Sequence[str]) -> tuple[str, ...]:
    """Return a sentence for each distinct reason why variants have no plan."""
    by_reason: dict[str, list[str]] = {}
    for point, name in zip(points, names, strict=True):
        if not point.result.has_plan:
            by_reason.setdefault(_reason_of(point.result), []).append(name)
    return tuple(f"No plan for {formats.listing(names)}. {reason}" for reason, names in by_reason.items())


def _reason_of(result: Result) -> str:
    """Say why a result has no plan. The text is blank if it has one."""
    return "" if result.has_plan else " ".join(faults(result)[:2]) or no_plan_headline(result)


def _figure(result: Result, name: str) -> float | None:
    return result.proposal.figures.get(name) if result.proposal and result.has_plan else None


def _decimals(values: Numbers) -> int:
    known = [value for value in values if value is not None]
    return 0 if all(value == round(value) for value in known) or max(map(abs, known)) >= 100 else 1


def suggested(study: str, case: Case, name: str) -> list[str]:
    """Suggest valid values to try around the case's own. A setting that is off or zero has none."""
    if name in USUAL:
        return USUAL[name]
    now = 1.0 if is_multiplier(study, name) else getattr(case.settings_for(study), name)
    if isinstance(now, bool):
        return ["no", "yes"]
    if not isinstance(now, int | float):
        return list(SETTINGS[name].choices)
    texts = dict.fromkeys(f"{round(now * f, 6 if isinstance(now, float) else 0):.10g}" for f in FACTORS if now)
    return [text for text in texts if _is_valid(study, case, name, text)]


def help_for(study: str, case: Case, name: str) -> str:
    """Explain an input that can be varied, with its present value if it is a setting."""
    if name == "fleet_size":
        return "The most vehicles that may be used: trucks for the banks and the week, otherwise vans."
    if is_multiplier(study, name):
        return "1 is the case as it stands, and 1.2 is 20% more."
    settings, field = case.settings_for(study), SETTINGS[name]
    now = formats.setting_with_unit(getattr(settings, name), field.unit, settings.currency)
    if name in RULES:
        return f"{field.help} Now: {'none' if getattr(settings, name) is None else now}. Write none to switch it off."
    return f"{field.help} Now: {now}.{' Write none for no limit.' if field.is_limit else ''}"


def _is_valid(study: str, case: Case, name: str, text: str) -> bool:
    try:
        changed(case, study, {name: text})
    except CaseError:
        return False
    return True


def label_of(study: str, name: str) -> str:
    """Name an input that can be varied, marking a multiplier so that it is not taken for a setting."""
    label = variables_of(study).get(name, name)
    if is_multiplier(study, name):
        return label if name == "fleet_size" else f"{label} (multiplier)"
    return label


def heading_of(study: str, name: str, currency: str) -> str:
    """Name an input that can be varied, with its unit, for a column or an axis."""
    unit = "" if is_multiplier(study, name) else formats.unit_text(SETTINGS[name].unit, currency)
    return f"{label_of(study, name)} ({unit})" if unit else label_of(study, name)


def value_text(study: str, name: str, value: Any) -> str:
    """Format one value of an input that is varied."""
    if is_multiplier(study, name) and name != "fleet_size":
        return f"× {formats.number(value)}"
    if value is None and name in RULES:
        return "none"
    if name == "service_level":
        return f"{100 * value:.4g}%"
    return formats.setting_text(round(value, 3) if isinstance(value, float) and value > 0.1 else value)


def describe(study: str, changes: Mapping[str, Any], between: str = ", ") -> str:
    """Describe a variant's changes, such as "Demand × 1.2, Service level 99%"."""
    labels = variables_of(study)
    return between.join(f"{labels[name]} {value_text(study, name, value)}" for name, value in changes.items())
