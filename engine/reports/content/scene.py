"""What a map shows, in terms that any renderer can draw. All its text is plain: renderers escape it."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from engine.case.case import Case
from engine.case.tables import Site
from engine.reports.content import colours
from engine.reports.content.longitudes import Path, Position, cut, narrowest_range, near
from engine.reports.text import formats
from engine.reports.text.names import BANKS, lock_words
from engine.studies.interface import Nouns

Bounds = tuple[float, float, float, float]
"""West, south, east, north."""
Shape = Literal["star", "square", "triangle", "circle", "diamond", "cross"]

STREET_CREDIT = "© OpenStreetMap contributors"
CROWD = 150
"""With more sites than this, their symbols shrink."""
LANDMARKS = ("centre", "bank", "lost", "stranded", "unserved", "short")
"""The roles that must stand out from a crowd."""
Shapes = Mapping[Path, Path]
"""For a route's stops, the roads through them; empty where there are none."""


@dataclass(frozen=True)
class Symbol:
    """How the sites of one role are drawn, and what the legend calls them."""

    label: str
    shape: Shape
    size: int
    """Its width in pixels."""
    colour: str = colours.NEUTRAL
    """The colour in the legend, and of any site that does not take its bank's colour."""
    hollow: bool = False


# Shape tells the role, so that a map still reads in grey. The legend follows this order.
SYMBOLS = {
    "centre": Symbol("Blood centre", "star", 32, colours.CENTRE),
    "bank": Symbol("Blood bank", "square", 17),
    "direct": Symbol("Hospital with its own stock", "triangle", 14),
    "remote": Symbol("Hospital supplied by freight", "diamond", 13, colours.FREIGHT),
    "served": Symbol("Hospital served by van", "circle", 10),
    "hospital": Symbol("Hospital", "circle", 10, colours.PALETTE[0]),
    "unserved": Symbol("Hospital not served", "circle", 14, colours.ALERT, hollow=True),
    "lost": Symbol("Out of action", "cross", 26, colours.ALERT),
    "stranded": Symbol("Hospital out of reach", "circle", 14, colours.ALERT, hollow=True),
    "host": Symbol("Gets a truck", "square", 16, colours.PALETTE[0]),
    "fetching": Symbol("Fetches from a host", "circle", 12, colours.PALETTE[5]),
    "collecting": Symbol("Collects at the centre", "diamond", 15, colours.CENTRE),
    "idle": Symbol("No delivery", "circle", 10, hollow=True),
    "short": Symbol("Urgent order short", "triangle", 20, colours.ALERT),
    "below_target": Symbol("Below the target", "triangle", 14, colours.ALERT),
    "depot": Symbol("Possible depot", "diamond", 16),
    "closed": Symbol("Depot left closed", "diamond", 14, hollow=True),
    "irradiation": Symbol("Irradiation site", "cross", 15),
}


@dataclass(frozen=True, kw_only=True)
class Point:
    """A site on the map, with the notes for its tooltip."""

    site: str
    label: str
    position: Position | None
    role: str
    """A key of SYMBOLS."""
    colour: str
    lock: str = ""
    """What the planner has decided for the site, in words."""
    badges: tuple[tuple[str, str], ...] = ()
    """Short texts beside the symbol, such as the numbers of stops, each with its colour."""
    notes: tuple[str, ...] = ()
    properties: Mapping[str, Any] = field(default_factory=dict)
    """The figures that the GeoJSON export gives for the site."""


@dataclass(frozen=True, kw_only=True)
class Line:
    """A route, freight link or transfer on the map."""

    label: str
    path: tuple[Position, ...]
    """The positions of the stops, or of the roads between them. It is empty if a stop has no position."""
    colour: str
    dashed: bool = False
    """True to dash this line in a layer whose other lines are solid."""
    notes: tuple[str, ...] = ()
    properties: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Territory:
    """A centre and the sites that it supplies. Renderers shade the ground around them."""

    site: str
    label: str
    colour: str
    sites: tuple[Position, ...]


@dataclass(frozen=True)
class Stroke:
    """The width and opacity of a layer's lines."""

    width: float
    """The width in pixels."""
    opacity: float


@dataclass(frozen=True, kw_only=True)
class Layer:
    """A group of lines or territories that can be shown or hidden together."""

    key: str
    label: str
    lines: tuple[Line, ...]
    colour: str = colours.NEUTRAL
    """The colour in the legend. On the map, each line has its own."""
    dashed: bool = False
    visible: bool = True
    kind: Literal["route", "freight", "transfer"] = "route"
    """Only a route follows roads. Freight is dotted, and a transfer is an arrow."""
    territories: tuple[Territory, ...] = ()
    points: tuple[Point, ...] = ()
    """For a layer that is one day, the sites as they are on that day. A map shows one such layer at a time."""

    @property
    def is_drawn(self) -> bool:
        """Whether anything in it has a position."""
        return bool(self.territories or self.points) or any(line.path for line in self.lines)

    @property
    def stroke(self) -> Stroke:
        """How heavy its lines are. Long lines fade as they grow in number, or they would drown the rest."""
        count = len(self.lines)
        if self.kind == "transfer":
            return Stroke(2.4, 0.9)
        if self.kind == "freight":
            return Stroke(1.6, 0.7) if count <= 10 else Stroke(1.1, 0.5) if count <= 100 else Stroke(0.8, 0.4)
        if self.dashed and not any(line.dashed for line in self.lines):
            return Stroke(1.6, 0.7) if count <= 10 else Stroke(1.2, 0.5)
        return Stroke(2.4, 0.9) if count <= 40 else Stroke(1.6, 0.9)


@dataclass(frozen=True, kw_only=True)
class Scene:
    """Everything that one map shows: its sites, layers and legend."""

    points: tuple[Point, ...]
    layers: tuple[Layer, ...] = ()
    planar: bool = False
    """True when positions are km on a flat grid."""
    colour_key: tuple[tuple[str, str], ...] = ()
    """A label and its colour, one for each bank."""
    colour_note: str = ""
    """What the colours mean, if not the serving bank."""
    credit: str = ""
    """The attribution that is owed for road shapes, or for positions found from addresses."""
    note: str = ""
    """A remark to show in the legend."""
    nouns: Nouns = BANKS

    @property
    def legend(self) -> dict[str, Symbol]:
        """The symbols in use, by role."""
        points = [point for layer in self.layers for point in layer.points] or self.points
        roles = {point.role for point in points if point.position}
        symbols = {role: replace(s, label=self.nouns.reword(s.label)) for role, s in SYMBOLS.items() if role in roles}
        if any(layer.territories for layer in self.layers):
            # Each site then has its centre's colour, so a symbol's own would be found nowhere on the map.
            symbols |= {role: replace(symbols[role], colour=colours.NEUTRAL) for role in roles & {"centre", "remote"}}
        return symbols

    def shrink(self, role: str) -> float:
        """The share of its full size at which a symbol is drawn, so that a crowd of sites does not hide the map."""
        share = min(max(math.sqrt(CROWD / len(self.points)), 0.5), 1)
        return max(share, 0.75) if role in LANDMARKS else share

    @property
    def colour_meaning(self) -> str:
        """What the colours tell, for the legend."""
        return self.colour_note or f"Colour shows the serving {self.nouns.bank}"

    @property
    def bounds(self) -> Bounds | None:
        """The box around all the sites, or None if no site has a position. It may reach past longitude 180."""
        positions = [point.position for point in self.points if point.position]
        if not positions:
            return None
        xs, ys = zip(*positions, strict=True)
        west, east = (min(xs), max(xs)) if self.planar else narrowest_range(xs)
        return west, min(ys), east, max(ys)

    @property
    def middle(self) -> float:
        """The longitude of the middle of the map."""
        west, _, east, _ = self.bounds or (0, 0, 0, 0)
        return (west + east) / 2

    def for_drawing(self) -> "Scene":
        """Return the scene with its longitudes running on past 180, so that a region across it is in one piece.

        A line that leaves one side of a map of the whole world is cut, and comes back on the other.
        """
        if self.planar:
            return self
        middle = self.middle

        def moved(position: Position) -> Position:
            return near(position[0], middle), position[1]

        def points(given: tuple[Point, ...]) -> tuple[Point, ...]:
            return tuple(replace(point, position=point.position and moved(point.position)) for point in given)

        def layer(given: Layer) -> Layer:
            lines = (replace(line, path=part) for line in given.lines for part in cut(line.path, middle))
            territories = (replace(each, sites=tuple(map(moved, each.sites))) for each in given.territories)
            return replace(given, lines=tuple(lines), territories=tuple(territories), points=points(given.points))

        return replace(self, points=points(self.points), layers=tuple(map(layer, self.layers)))


class Places:
    """Where a case's sites are, in the one system of coordinates that places most of them."""

    def __init__(self, case: Case) -> None:
        degrees = _complete((site.id, site.longitude, site.latitude) for site in case.sites)
        grid = _complete((site.id, site.x, site.y) for site in case.sites)
        self.planar = len(grid) > len(degrees)
        self._positions = grid if self.planar else degrees

    def of(self, site_id: str) -> Position | None:
        """Return a site's position, or None if it has none."""
        return self._positions.get(site_id)

    def path(self, site_ids: list[str]) -> tuple[Position, ...]:
        """Return the positions of the sites in order, or an empty path if any of them has none."""
        if not all(site_id in self._positions for site_id in site_ids):
            return ()
        return tuple(self._positions[site_id] for site_id in site_ids)


def _complete(rows: Iterable[tuple[str, float | None, float | None]]) -> dict[str, Position]:
    return {site_id: (x, y) for site_id, x, y in rows if x is not None and y is not None}


def scene_of_case(case: Case, nouns: Nouns = BANKS) -> Scene:
    """Return a map of the case's sites alone, for use before there is a plan."""
    places = Places(case)
    credit = STREET_CREDIT if any(site.address and site.geocoded is not None for site in case.sites) else ""
    points = tuple(replace(_site_point(site, places), lock=lock_words(case, site, nouns.bank)) for site in case.sites)
    return Scene(points=points, planar=places.planar, credit=credit, nouns=nouns)


def _site_point(site: Site, places: Places) -> Point:
    """Return a site as a point, to which a study then gives its own role, colour and notes."""
    uses = () if site.demand is None else (f"Uses {formats.quantity(site.demand, 'units a week')}",)
    return Point(
        site=site.id,
        label=site.label,
        position=places.of(site.id),
        role=site.role,
        colour=SYMBOLS[site.role].colour,
        notes=uses,
        properties={"demand": site.demand},
    )


def routes_of(scene: Scene) -> list[Path]:
    """List the stops of each route that could be drawn along roads."""
    paths = (line.path for layer in scene.layers if layer.kind == "route" for line in layer.lines)
    return [] if scene.planar else list(dict.fromkeys(path for path in paths if len(set(path)) > 1))


def along_roads(scene: Scene, shapes: Shapes | None) -> Scene:
    """Redraw the scene's routes along the road `shapes`. A route with no shape stays straight."""
    if not shapes or not any(shapes.get(route) for route in routes_of(scene)):
        return scene
    return replace(scene, layers=tuple(_bent(layer, shapes) for layer in scene.layers), credit=STREET_CREDIT)


def _bent(layer: Layer, shapes: Shapes) -> Layer:
    if layer.kind != "route":
        return layer
    return replace(layer, lines=tuple(replace(line, path=shapes.get(line.path) or line.path) for line in layer.lines))
