"""A finding as plain data, which the dashboard and every file draw alike. Renderers escape its text."""

from dataclasses import dataclass

from engine.reports.content import colours
from engine.reports.content.scene import Scene
from engine.reports.content.view import Metric, ViewTable

Values = tuple[float | None, ...]
"""A value for each category or x, in which None leaves a gap."""


@dataclass(frozen=True)
class Series:
    """One named set of values in a chart."""

    name: str
    values: Values
    colour: str = ""
    """If this is blank, the series takes the next colour of the palette."""
    low: Values = ()
    high: Values = ()
    """The ends of each value's interval, for `Intervals`."""


@dataclass(frozen=True, kw_only=True)
class _Axes:
    title: str = ""
    value_title: str = ""
    percent: bool = False
    """Values are shares, and 0.95 reads 95%."""
    reference: tuple[str, float] | None = None
    """A labelled line at one value, such as a target."""


@dataclass(frozen=True, kw_only=True)
class Bars(_Axes):
    """A bar chart, with its series side by side or stacked."""

    categories: tuple[str, ...]
    series: tuple[Series, ...]
    stacked: bool = False
    horizontal: bool = False
    """True to lay the bars on their side, which suits long category names."""
    category_title: str = ""


@dataclass(frozen=True, kw_only=True)
class Lines(_Axes):
    """A line chart over a numeric axis."""

    x: tuple[float, ...]
    series: tuple[Series, ...]
    x_title: str = ""


@dataclass(frozen=True, kw_only=True)
class Tornado(_Axes):
    """A bar from `base` to each value. Categories are drawn in the order given, from the top."""

    categories: tuple[str, ...]
    series: tuple[Series, ...]
    """Usually two: the outcomes with each input lowered, and with it raised."""
    base: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Intervals(_Axes):
    """A row for each category, with a dot at each value and a whisker from its `low` to its `high`."""

    categories: tuple[str, ...]
    series: tuple[Series, ...]


Chart = Bars | Lines | Tornado | Intervals


@dataclass(frozen=True, kw_only=True)
class Section:
    """One titled part of a report, whose contents are drawn in the order of these fields."""

    title: str
    sentences: tuple[str, ...] = ()
    """The first is the answer, and stands out."""
    metrics: tuple[Metric, ...] = ()
    scene: Scene | None = None
    charts: tuple[Chart, ...] = ()
    tables: tuple[ViewTable, ...] = ()
    notes: tuple[str, ...] = ()
    """Small print: how it was worked out."""
    warning: str = ""
    """What a manager must not miss. A report repeats it on page 1, so it must make sense alone."""
    replaces: str | None = None
    """The title of a section that answers the same question less fully, and which a report then leaves out."""


def coloured(chart: Chart) -> list[tuple[Series, str]]:
    """Pair each series of a chart with its colour, taking one from the palette if it has none."""
    return [(each, each.colour or colours.PALETTE[n % len(colours.PALETTE)]) for n, each in enumerate(chart.series)]


def is_horizontal(chart: Chart) -> bool:
    """Tell whether a chart's values run along the horizontal axis."""
    return chart.horizontal if isinstance(chart, Bars) else not isinstance(chart, Lines)
