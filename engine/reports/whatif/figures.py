"""The few numbers by which a study's plans are compared."""

from collections.abc import Mapping, Sequence

from engine.analysis.ranking import maximises, total_of
from engine.analysis.whatif.batch import Point
from engine.reports import formats
from engine.reports.sections import Bars, Series
from engine.reports.views import Column, Table, view_of
from engine.reports.views.wording import currency_of, faults, no_plan_headline
from engine.studies.result import Result

COUNTS = {
    "network": {"banks": "Banks", "vans": "Vans", "trucks": "Trucks", "freight_sites": "Freight sites"},
    "coverage": {"banks": "New centres", "vans": "Vans"},
    "depots": {"banks": "Depots", "vans": "Vans"},
    "week": {"trucks": "Truck trips", "pickups": "Pick-ups"},
    "dispatch": {"vans": "Vans out", "hospitals_with_nothing": "Hospitals with nothing"},
}
_DRIVE = {"longest_emergency_minutes": "Longest emergency drive (minutes)"}
OUTCOMES = {
    "network": _DRIVE | {"longest_truck_minutes": "Longest truck tour (minutes)"},
    "coverage": _DRIVE,
    "depots": {},
    "week": {"urgent_short": "Urgent units short", "short": "All units short", "expired": "Units expired"},
    "dispatch": {"urgent_sent": "Urgent units sent", "sent": "All units sent"},
}

METHOD_NOTE = (
    "Each was searched afresh, so the case as it stands may come out better than the plan that it started from. "
    "Every plan found was also tried under all the others. A longer search may still improve any of them."
)

Numbers = tuple[float | None, ...]


class Figures:
    """Each has one value a point, which is None where there is no plan. There is at least one point."""

    def __init__(self, points: Sequence[Point]) -> None:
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
        self.counts, self.outcomes = self._named(COUNTS[self.study]), self._named(OUTCOMES[self.study])

    def text(self, total: float | None) -> str:
        if self.is_score:
            return f"a score of {formats.number(total)}"
        return f"{formats.money(total, self.currency)} {self.period}".strip()

    def stacked(self, names: Sequence[str], *, horizontal: bool, category_title: str = "") -> Bars:
        """A bar a point, made of its cost components."""
        return Bars(
            title=self.title if self.is_score else "Where the money goes",
            value_title=self.title,
            categories=tuple(names),
            series=series_of(self.components or {self.title: self.totals}),
            stacked=True,
            horizontal=horizontal,
            category_title=category_title,
        )

    def _named(self, labels: dict[str, str]) -> dict[str, Numbers]:
        found = {label: tuple(_figure(result, name) for result in self.results) for name, label in labels.items()}
        if not any(found.get("Freight sites", ())):
            found.pop("Freight sites", None)
        return {label: values for label, values in found.items() if any(value is not None for value in values)}


def series_of(numbers: Mapping[str, Numbers]) -> tuple[Series, ...]:
    return tuple(Series(name, values) for name, values in numbers.items())


def table_of(title: str, texts: Mapping[str, Sequence[str]], numbers: Mapping[str, Numbers]) -> Table:
    """Columns of text, then of numbers. It has no rows if there are no numbers."""
    columns = (*map(Column, texts), *(Column(label, decimals=_decimals(each)) for label, each in numbers.items()))
    return Table(title, columns, tuple(zip(*texts.values(), *numbers.values(), strict=True)) if numbers else ())


def failures(points: Sequence[Point], names: Sequence[str]) -> tuple[str, ...]:
    """A sentence for each reason that points have no plan."""
    by_reason: dict[str, list[str]] = {}
    for point, name in zip(points, names, strict=True):
        if not point.result.has_plan:
            by_reason.setdefault(reason_of(point.result), []).append(name)
    return tuple(f"No plan for {formats.listing(names)}. {reason}" for reason, names in by_reason.items())


def reason_of(result: Result) -> str:
    return "" if result.has_plan else " ".join(faults(result)[:2]) or no_plan_headline(result)


def _figure(result: Result, name: str) -> float | None:
    return result.proposal.figures.get(name) if result.proposal and result.has_plan else None


def _decimals(values: Numbers) -> int:
    known = [value for value in values if value is not None]
    return 0 if all(value == round(value) for value in known) or max(map(abs, known)) >= 100 else 1
