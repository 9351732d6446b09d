"""A finding as plain data, which the dashboard and every file draw alike. Renderers escape its text."""

from dataclasses import dataclass

from engine.reports.content import colours
from engine.reports.content.scene import Scene
from engine.reports.content.view import Metric, ViewTable

Values = tuple[float | None, ...]
"""One for each category or x. None leaves a gap."""


@dataclass(frozen=True)
class Series:
    name: str
    values: Values
    colour: str = ""
    """Blank for the palette's next."""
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
    categories: tuple[str, ...]
    series: tuple[Series, ...]
    stacked: bool = False
    horizontal: bool = False
    """For long category names."""
    category_title: str = ""


@dataclass(frozen=True, kw_only=True)
class Lines(_Axes):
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
    """Drawn in the order of its fields."""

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


def coloured(chart: Chart) -> list[tuple[Series, str]]:
    return [(each, each.colour or colours.PALETTE[n % len(colours.PALETTE)]) for n, each in enumerate(chart.series)]


def lies_flat(chart: Chart) -> bool:
    """Whether values run along the horizontal axis."""
    return chart.horizontal if isinstance(chart, Bars) else not isinstance(chart, Lines)
