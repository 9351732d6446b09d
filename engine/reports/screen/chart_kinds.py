"""The kinds of chart that a page or a report asks for by name, as plain data. A section's kinds are in `sections`."""

from dataclasses import dataclass
from functools import partial

from engine.reports.content import colours
from engine.reports.content.sections import Bars, Chart, Lines, Series, Values
from engine.reports.content.view import View
from engine.reports.text import formats


@dataclass(frozen=True, kw_only=True)
class LabelledBars(Bars):
    """Horizontal bars, each with its value written at its end."""

    labels: tuple[tuple[str, ...], ...]
    """For each series, the text of each bar."""
    horizontal: bool = True


@dataclass(frozen=True)
class Panels:
    """Line charts one above another, which share their horizontal axis."""

    panels: tuple[Lines, ...]
    marked_x: float | None = None
    """Where a dotted line crosses every panel, such as the current value of a setting."""


@dataclass(frozen=True)
class StepLine:
    """A value that holds from each x until the next. Lines with the same name share an entry in the legend."""

    name: str
    colour: str
    x: Values
    values: Values


@dataclass(frozen=True)
class Steps:
    """Step lines, each with its own x values."""

    lines: tuple[StepLine, ...]
    x_title: str
    value_title: str
    value_range: tuple[float, float] | None = None


@dataclass(frozen=True)
class Heatmap:
    """A grid of labelled cells, coloured by a share from 0 to 1. `shares` and `labels` are given row by row."""

    rows: list[str]
    columns: list[str]
    shares: list[list[float | None]]
    labels: list[list[str]]


@dataclass(frozen=True)
class SpanKind:
    """How one kind of span is drawn on a timeline, and its name in the key. Height is a share of the row."""

    name: str
    height: float
    colour: str
    is_hatched: bool = False


HOURS = SpanKind("Receiving hours", 0.7, "#BFE3D0")
DRIVING = SpanKind("Driving", 0.05, colours.NEUTRAL)
WAITING = SpanKind("Waiting", 0.3, colours.TODAY, is_hatched=True)
RELOADING = SpanKind("Reloading", 0.42, colours.TRUCK)
STOPPED = SpanKind("At a numbered stop", 0.42, colours.NEUTRAL)
OUT_OF_HOURS = SpanKind("Out of hours, with no routine units", 0.7, "#F6C9CC")
SPAN_KINDS = (HOURS, OUT_OF_HOURS, DRIVING, WAITING, RELOADING, STOPPED)
"""Each is drawn over those before it."""


@dataclass(frozen=True)
class Span:
    """A stretch of one row of a timeline, in minutes. With no colour of its own, it takes that of its kind."""

    kind: SpanKind
    start: float
    end: float
    tooltip: tuple[str, ...]
    label: str = ""
    colour: str = ""
    deadline: tuple[float, str] | None = None
    """The minute by which it must start, and the tooltip of that mark."""


@dataclass(frozen=True)
class TimelineRow:
    """One row of a timeline, such as a van's shift or a hospital's hours."""

    name: str
    spans: tuple[Span, ...]
    due_back: tuple[float, str] | None = None
    """The minute by which it must end, and the tooltip of that mark."""


@dataclass(frozen=True)
class Timeline:
    """Rows along a clock that runs from minute 0 to `end`. `ticks` gives the label at each marked minute."""

    rows: tuple[TimelineRow, ...]
    end: float
    ticks: dict[float, str]
    now: tuple[float, str] | None = None
    """The minute at which the shift was planned again, and its label."""
    is_compact: bool = False

    def spans(self, kind: SpanKind) -> list[tuple[int, Span]]:
        """Return every span of one kind, each with the number of its row."""
        return [(number, span) for number, row in enumerate(self.rows) for span in row.spans if span.kind == kind]


ScreenChart = Chart | Panels | Steps | Heatmap | Timeline


def cost_chart(view: View) -> LabelledBars:
    """Describe the chart of each cost component, with today beside the proposal."""
    today = Series("Today", tuple(row.today for row in view.costs), colours.TODAY)
    proposal = Series("Proposal", tuple(row.proposal for row in view.costs), colours.PROPOSAL)
    series = tuple(each for each in (today, proposal) if any(amount is not None for amount in each.values))
    money = partial(formats.money, currency=view.currency, decimals=view.cost_decimals)
    labels = tuple(tuple(map(money, each.values)) for each in series)
    categories = tuple(row.label for row in view.costs)
    return LabelledBars(categories=categories, series=series, labels=labels, value_title=view.cost_title)
