"""The kinds of chart that only the dashboard draws, as plain data. Those that files draw too are in `sections`."""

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
class Stop:
    """One stop on a timeline, in minutes."""

    label: str
    start: float
    end: float
    tooltip: tuple[str, ...]
    deadline: tuple[float, str] | None
    """The minute by which it must be reached, and the tooltip of that mark."""


@dataclass(frozen=True)
class Trip:
    """One row of a timeline, in minutes."""

    name: str
    colour: str
    start: float | None
    end: float | None
    stops: tuple[Stop, ...]
    due_back: tuple[float, str] | None
    """The minute by which it must end, and the tooltip of that mark."""


@dataclass(frozen=True)
class Timeline:
    """Trips along a clock that runs from minute 0 to `end`. `ticks` gives the label at each marked minute."""

    trips: tuple[Trip, ...]
    end: float
    ticks: dict[float, str]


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
