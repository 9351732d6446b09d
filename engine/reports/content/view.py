"""What a planner sees of a result, whatever the study. All text is plain: whoever shows it escapes it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from engine.reports.content.scene import Scene
from engine.reports.text import formats

REVIEW_TITLE = "Before you rely on this plan"


@dataclass(frozen=True)
class Metric:
    """A key figure, already formatted, with its label."""

    label: str
    value: str
    note: str = ""


@dataclass(frozen=True)
class CostRow:
    """One cost component, in today's network and in the proposal."""

    label: str
    today: float | None
    proposal: float | None


@dataclass(frozen=True)
class Column:
    """A column of a table, which knows how to format its cells."""

    label: str
    unit: str = ""
    decimals: int | None = None
    """The decimals to show, or None for a column of text."""

    @property
    def heading(self) -> str:
        # With no currency, only the period is left of a unit of money.
        is_period = self.unit.startswith(("a ", "over "))
        return f"{self.label} ({self.unit})" if self.unit and not is_period else f"{self.label} {self.unit}".strip()

    def text(self, value: Any) -> str:
        """Format one cell of this column."""
        return str(value or "") if self.decimals is None else formats.number(value, self.decimals)


@dataclass(frozen=True)
class ViewTable:
    """A titled table for a planner to read."""

    title: str
    columns: tuple[Column, ...]
    rows: tuple[tuple[Any, ...], ...]
    """Numbers stay numbers, unrounded, so that a table sorts properly."""
    colours: tuple[str, ...] = ()
    """For each row, its colour on the map."""

    def records(self) -> list[dict[str, Any]]:
        """Return each row as a dict of rounded values by heading, ready for a data frame."""
        return [
            {
                column.heading: value if value is None or column.decimals is None else round(value, column.decimals)
                for column, value in zip(self.columns, row, strict=True)
            }
            for row in self.rows
        ]


@dataclass(frozen=True)
class Slip:
    """What one person takes in hand, such as the load of one truck."""

    group: str
    """The day or the shift."""
    table: ViewTable
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Handout:
    """Working papers to print. All its slips have the same columns."""

    name: str
    """The name of the handout's sheet in a workbook, and of its file."""
    title: str
    headings: tuple[str, str]
    """What a slip's group and its title are, for listing all slips as one table."""
    slips: tuple[Slip, ...]
    note: str = ""
    signatures: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class View:
    """Everything that pages and files show of one result."""

    title: str
    headline: str
    """The answer, in words."""
    scene: Scene
    still_scene: Scene | None = None
    """The map for paper and pictures, if the layers of `scene` would hide each other there."""
    alerts: tuple[str, ...] = ()
    """What must be seen before anything else, such as an urgent order that is not met."""
    details: tuple[str, ...] = ()
    write_review: Callable[[], tuple[str, ...]] = tuple
    """It is called only when `review` is read, since it takes longer than all the rest and the headline would wait."""
    briefing: tuple[str, ...] = ()
    """The plan in a few lines, for where there is no map."""
    metrics: tuple[Metric, ...] = ()
    costs: tuple[CostRow, ...] = ()
    tables: tuple[ViewTable, ...] = ()
    handouts: tuple[Handout, ...] = ()
    currency: str = ""
    period: str = ""
    """What the costs cover, such as "a week"."""
    list_fields: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The fields that lead each list's sheet. An empty list has them too, for the planner to fill in."""

    @property
    def review(self) -> tuple[str, ...]:
        """What an experienced planner would ask about the answer."""
        return self.write_review()

    @property
    def cost_title(self) -> str:
        title = f"Cost {self.period}".strip()
        return f"{title} ({self.currency})" if self.currency else title

    @property
    def cost_total(self) -> CostRow:
        today = [row.today for row in self.costs if row.today is not None]
        proposal = [row.proposal for row in self.costs if row.proposal is not None]
        return CostRow("Total", sum(today) if today else None, sum(proposal) if proposal else None)

    @property
    def cost_decimals(self) -> int:
        """The number of decimals for costs, which is the same in every row so that they are easy to compare."""
        total = self.cost_total
        return 0 if max(total.today or 0, total.proposal or 0) >= 1000 else 2
