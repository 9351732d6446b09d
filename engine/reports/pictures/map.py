"""A scene as a picture over land or a grid, with the colours and shapes of the map on screen."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain, product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.transforms import TransformedPath

from engine.reports.content import colours
from engine.reports.content.basemap import CREDIT, Basemap, Points, basemap_around
from engine.reports.content.scene import CROWD, LANDMARKS, SYMBOLS, Bounds, Layer, Point, Position, Scene, Symbol
from engine.reports.content.territories import outlines
from engine.reports.pictures.canvas import INK, MUTED, WIDTH, picture, printable, width_of, wrapped
from engine.reports.text import formats

KM_A_DEGREE = 111.195
NAME_SIZE = 6.2
SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, -1), (-1, -1), (1, 1), (-1, 1))
STAND_OFFS = (0, 8, 16, 26, 38, 52, 70)
"""The distances from its site, in points, at which a name is tried."""
Box = tuple[float, float, float, float]
"""Left, bottom, right and top, in points from the frame's corner."""
MARKERS = {"star": "*", "square": "s", "triangle": "^", "circle": "o", "diamond": "D", "cross": "P"}
POINTS_A_PIXEL = 0.48
DASHES = (0, (4, 3))
DOTS = (0, (1, 2))
LOCK_RING: dict[str, Any] = {"marker": "o", "markerfacecolor": "none", "markeredgecolor": INK, "linestyle": ""}
MOST_NAMED = 12
NO_MAP = "There is no map, because the sites have no positions."
FEW = 30
NAMES_AN_INCH = 2
LEGEND_COLUMNS = 3
ROW_INCHES = 0.135


class Ground:
    """Axes fitted to an area, in the projection of the map on screen."""

    def __init__(self, axes: Axes, bounds: Bounds, inches: tuple[float, float], *, planar: bool) -> None:
        self.axes, self.planar, self.size = axes, planar, 72 * np.array(inches)
        low, high = self.project([bounds[:2], bounds[2:]])
        extent = high - low if (high > low).any() else np.full(2, 1.0 if planar else 0.03)
        self.step = float((extent / (self.size - 44)).max())
        """Units of the map in a point of the page."""
        self.corner = (low + high - self.step * self.size) / 2
        self.latitude = (bounds[1] + bounds[3]) / 2
        self.taken: list[Box] = [(0, 0, 120, 24)]  # The scale bar goes here.
        far = self.corner + self.step * self.size
        axes.set(xlim=(self.corner[0], far[0]), ylim=(self.corner[1], far[1]))
        axes.spines[:].set_visible(True)

    def project(self, positions: Sequence[Position] | Points) -> Points:
        """Convert positions to the axes' coordinates, by the Mercator projection unless the map is a flat grid."""
        points = np.array(positions, dtype=float).reshape(-1, 2)
        if not self.planar:
            points[:, 1] = np.degrees(np.arcsinh(np.tan(np.radians(points[:, 1].clip(-85, 85)))))
        return points

    def draw_land(self, basemap: Basemap) -> None:
        """Draw the basemap's land and borders."""
        self.axes.set(facecolor="#DBE9F1", xticks=[], yticks=[])
        if basemap.land:
            land = Path.make_compound_path(*(Path(self.project(ring)) for ring in basemap.land))
            self.axes.add_artist(PathPatch(land, facecolor="#F8F7F3", edgecolor="#A9C3D3", linewidth=0.6))
        borders = [self.project(line) for line in basemap.borders]
        self.axes.add_collection(LineCollection(borders, colors="#B3A9B5", linewidths=0.7), autolim=False)

    def draw_grid(self) -> None:
        """Draw the grid that stands in for land on a map of x and y."""
        self.axes.set_facecolor("#FCFCFB")
        self.axes.grid()
        self.axes.ticklabel_format(style="plain", useOffset=False)
        self.axes.tick_params(labelsize=6, labelcolor=MUTED)

    def draw_scale(self) -> None:
        """Draw a scale bar in km."""
        km_a_point = self.step * (1 if self.planar else KM_A_DEGREE * math.cos(math.radians(self.latitude)))
        power = 10 ** math.floor(math.log10(100 * km_a_point))
        km = max(multiple * power for multiple in (1, 2, 5) if multiple * power <= 100.001 * km_a_point)
        end = 8 + km / km_a_point
        path = self.corner + self.step * np.array([(8, 11), (8, 7), (end, 7), (end, 11)])
        self.axes.plot(*path.T, color=INK, linewidth=0.8, zorder=50)
        self._write(f"{km:,g} km", (11, 9, end, 18), INK)

    def keep_clear(self, position: Position, radius: float) -> None:
        """Reserve the space around a position, so that no name is written over it."""
        x, y = self._on_page(position)
        self.taken.append((x - radius, y - radius, x + radius, y + radius))

    def name_site(self, name: str, position: Position, radius: float) -> None:
        """Write a site's name on the nearest side that has room, with a line to the site if it is far off."""
        text, site = wrapped(name, 24), np.array(self._on_page(position))
        half = np.array((width_of(text, NAME_SIZE) / 2, 3.8 * (1 + text.count("\n"))))
        for further, side in product(STAND_OFFS, np.array(SIDES)):
            edge = site + side * (radius + 1.5 + further)
            middle = edge + side * half
            if self._claim(box := (*(middle - half), *(middle + half))):
                self._write(text, box, INK)
                if further:
                    line = self.corner + self.step * np.array([site, edge])
                    self.axes.plot(*line.T, color=INK, linewidth=0.5, zorder=16)
                return

    def name_towns(self, towns: Iterable[tuple[str, float, float]]) -> None:
        """Write the name of each town for which there is room."""
        for name, longitude, latitude in towns:
            (x, y), across = self._on_page((longitude, latitude)), 1.9 * len(name)
            if self._claim(box := (x - across, y - 4, x + across, y + 4)):
                self._write(wrapped(name, 40), box, "#8A929B")
                self.taken.append((x - across - 16, y - 16, x + across + 16, y + 16))

    def _on_page(self, position: Position) -> Position:
        x, y = (self.project([position])[0] - self.corner) / self.step
        return float(x), float(y)

    def _claim(self, box: Box) -> bool:
        left, bottom, right, top = box
        if min(left, bottom) < 2 or right > self.size[0] - 2 or top > self.size[1] - 2:
            return False
        if any(left < other[2] and other[0] < right and bottom < other[3] and other[1] < top for other in self.taken):
            return False
        self.taken.append(box)
        return True

    def _write(self, text: str, box: Box, colour: str) -> None:
        x, y = self.corner + self.step * np.add(box[:2], box[2:]) / 2
        halo = [withStroke(linewidth=1.6, foreground="#F8F7F3")]
        self.axes.text(x, y, text, size=NAME_SIZE, color=colour, ha="center", va="center", path_effects=halo, zorder=45)


def _marker_style(symbol: Symbol, colour: str, shrink: float = 1.0) -> dict[str, Any]:
    edge = colour if symbol.hollow else INK if symbol.shape in ("square", "star") else "white"
    # matplotlib measures a diamond along its side.
    size = symbol.size * POINTS_A_PIXEL * shrink * (0.75 if symbol.shape == "diamond" else 1)
    return {
        "marker": MARKERS[symbol.shape],
        "markersize": size,
        "markerfacecolor": "white" if symbol.hollow else colour,
        "markeredgecolor": edge,
        "markeredgewidth": 0.9 if symbol.hollow else 0.5 if size > 4.5 else 0.25,
        "linestyle": "",
    }


def _line_style(layer: Layer, *, dashed: bool = False) -> Any:
    """Give matplotlib's style for a line of this layer, which may be `dashed` on its own account."""
    return DOTS if layer.kind == "freight" else DASHES if layer.dashed or dashed else "solid"


def _layer_style(layer: Layer) -> dict[str, Any]:
    if layer.territories:
        return {"color": layer.colour, "linewidth": 6, "alpha": 0.25, "solid_capstyle": "butt"}
    head = {"marker": ">", "markersize": 4.5} if layer.kind == "transfer" else {}
    return {"color": layer.colour, "linestyle": _line_style(layer), **head}


def _legend_rows(scene: Scene) -> list[tuple[Line2D, str]]:
    rows = [(_marker_style(s, s.colour, min(1, 22 / s.size)), s.label) for s in scene.legend.values()]
    if any(point.lock for point in scene.points):
        rows.append((LOCK_RING, "Decided by the planner"))
    layers = [layer for layer in scene.layers if layer.visible and layer.is_drawn]
    rows += [(_layer_style(layer), layer.label) for layer in layers[: 2 * MOST_NAMED]]
    if len(layers) > 2 * MOST_NAMED:
        rows.append(({"color": colours.NEUTRAL}, f"and {len(layers) - 2 * MOST_NAMED} more"))
    if len(scene.colour_key) <= MOST_NAMED:
        bar = {"linewidth": 4, "solid_capstyle": "butt"}
        rows += [({"color": colour, **bar}, label) for label, colour in scene.colour_key]
    return [(Line2D([], [], **style), wrapped(label, 38, 1)) for style, label in rows]


def map_picture(scene: Scene, height: float = 4.6) -> bytes:
    """Draw a scene that has bounds as a PNG, `height` inches high including its legend and credit."""
    return picture(partial(_draw, scene.for_drawing()), height)


def _draw(scene: Scene, figure: Figure) -> None:
    assert scene.bounds
    height, rows, small_print = figure.get_figheight(), _legend_rows(scene), _small_print(scene)
    under = 0.05 + 0.11 * (1 + small_print.count("\n"))
    left, ticks = (0.35, 0.14) if scene.planar else (0.01, 0)
    bottom = under + ROW_INCHES * math.ceil(len(rows) / LEGEND_COLUMNS) + 0.08 + ticks
    inches = WIDTH - left - 0.01, max(height - bottom - 0.05, 1)
    axes = figure.add_axes((left / WIDTH, bottom / height, inches[0] / WIDTH, inches[1] / height))
    ground = Ground(axes, scene.bounds, inches, planar=scene.planar)
    for layer in (layer for layer in scene.layers if layer.visible):
        _draw_lines(ground, layer)
    _draw_sites(ground, scene)
    _name_sites(ground, scene)
    if scene.planar:
        ground.draw_grid()
        _shade_territories(ground, scene, ())
    else:
        basemap = basemap_around(scene.bounds)
        ground.draw_land(basemap)
        _shade_territories(ground, scene, basemap.land)
        ground.name_towns(basemap.towns)
    ground.draw_scale()
    place: dict[str, Any] = {
        "loc": "lower left",
        "bbox_to_anchor": (0, under / height, 1, 1),
        "borderaxespad": 0,
        "borderpad": 0.2,
    }
    figure.legend(*zip(*rows, strict=True), ncols=LEGEND_COLUMNS, fontsize=6.6, labelspacing=0.42, **place)
    figure.text(0.003, 0.03 / height, small_print, size=6, color=MUTED, va="bottom")


def _small_print(scene: Scene) -> str:
    unplaced = sum(point.position is None for point in scene.points)
    parts = (
        f"{scene.colour_meaning}." if scene.colour_key else "",
        scene.note,
        f"Not shown: {formats.count(unplaced, 'site')} with no position." if unplaced else "",
        "x and y in km." if scene.planar else f"Map: {CREDIT}",
        scene.credit,
    )
    return wrapped(" ".join(parts), 150, 3)


def _shade_territories(ground: Ground, scene: Scene, land: Sequence[Points]) -> None:
    """Shade each centre's territory, stopping at the coast if there is one."""

    def shape(rings: Iterable[Points]) -> Path:
        return Path.make_compound_path(*(Path(ground.project(ring)) for ring in rings))

    territories = [territory for layer in scene.layers if layer.visible for territory in layer.territories]
    coast = TransformedPath(shape(land), ground.axes.transData) if land and territories else None
    for territory, polygons in zip(territories, outlines(territories, planar=scene.planar), strict=True):
        fill, edge = to_rgba(territory.colour, 0.16), to_rgba(territory.colour, 0.45)
        area = PathPatch(shape(chain(*polygons)), facecolor=fill, edgecolor=edge, linewidth=0.4, zorder=2.5)
        ground.axes.add_artist(area).set_clip_path(coast)


def _draw_lines(ground: Ground, layer: Layer) -> None:
    if lines := [line for line in layer.lines if line.path]:
        # Drawn both ways, the dashes of an out-and-back route would fill each other's gaps.
        paths = [line.path[:2] if len(line.path) == 3 and line.path[0] == line.path[2] else line.path for line in lines]
        drawn = LineCollection(
            [ground.project(path) for path in paths],
            colors=[line.colour for line in lines],
            linestyles=[_line_style(layer, dashed=line.dashed) for line in lines],
            linewidths=layer.stroke.width * POINTS_A_PIXEL,
            alpha=layer.stroke.opacity,
            zorder=15 if layer.kind == "transfer" else 3,
        )
        ground.axes.add_collection(drawn, autolim=False)
    for line in lines if layer.kind == "transfer" else ():
        # The head stands two thirds of the way along, since a centre's star would hide it at the end.
        start, end = ground.project(line.path)
        head = {"arrowstyle": "-|>", "color": line.colour, "linewidth": 0, "mutation_scale": 15, "shrinkB": 0}
        ground.axes.annotate("", (start + 2 * end) / 3, start, arrowprops=head, zorder=15)


def _draw_sites(ground: Ground, scene: Scene) -> None:
    groups: dict[tuple[str, str], list[Position]] = defaultdict(list)
    for point in scene.points:
        if point.position is None:
            continue
        groups[point.role, point.colour].append(point.position)
        radius = _radius(scene, point)
        x, y = ground.project([point.position])[0]
        if point.lock:
            ground.axes.plot(x, y, markersize=2 * radius + 6, zorder=40, **LOCK_RING)
        across = radius + 1
        for text, colour in point.badges:
            box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": colour, "linewidth": 0.8}
            offset: dict[str, Any] = {"xytext": (across, radius), "textcoords": "offset points"}
            ground.axes.annotate(printable(text), (x, y), size=5.5, weight="bold", bbox=box, zorder=46, **offset)
            across += 4 * len(text) + 3
    for (role, colour), positions in groups.items():
        # Larger symbols matter more, so they lie on top.
        style = _marker_style(SYMBOLS[role], colour, scene.shrink(role))
        ground.axes.plot(*ground.project(positions).T, zorder=SYMBOLS[role].size, **style)


def _radius(scene: Scene, point: Point) -> float:
    return SYMBOLS[point.role].size * POINTS_A_PIXEL * scene.shrink(point.role) / 2


def _name_sites(ground: Ground, scene: Scene) -> None:
    """Name the sites, since paper has no tooltips. In a crowd, name only centres and banks, or centres alone."""
    placed = [(point, point.position) for point in scene.points if point.position]
    for point, position in placed:
        # In a crowd, a name that avoided every hospital would stand far from its site.
        if len(placed) <= CROWD or point.role in LANDMARKS:
            ground.keep_clear(position, _radius(scene, point))
    large = [(point, position) for point, position in placed if SYMBOLS[point.role].size > 16]
    centres = [(point, position) for point, position in large if point.role == "centre"]
    # A crowd leaves room for only so many names for each inch of the map's height.
    most = FEW if len(placed) <= CROWD else NAMES_AN_INCH * ground.size[1] / 72
    named = placed if len(placed) <= FEW else large if len(large) <= most else centres[:FEW]
    for point, position in sorted(named, key=lambda pair: -SYMBOLS[pair[0].role].size):
        ground.name_site(point.label, position, _radius(scene, point) + (4 if point.badges else 0))
    for point, position in placed:
        ground.keep_clear(position, _radius(scene, point))
