"""A scene as a picture, with the colours and shapes of the map on screen."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain
from typing import Any

from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import TransformedPath

from engine.reports.content import colours
from engine.reports.content.basemap import CREDIT, basemap_around
from engine.reports.content.scene import CROWD, LANDMARKS, SYMBOLS, Layer, Point, Position, Scene, Symbol
from engine.reports.content.territories import Points, outlines
from engine.reports.pictures.canvas import INK, MUTED, WIDTH, picture, printable, wrapped
from engine.reports.pictures.ground import Ground
from engine.reports.text import formats

MARKERS = {"star": "*", "square": "s", "triangle": "^", "circle": "o", "diamond": "D", "cross": "P"}
POINTS_A_PIXEL = 0.48
DASHES = (0, (4, 3))
DOTS = (0, (1, 2))
LOCK_RING: dict[str, Any] = {"marker": "o", "markerfacecolor": "none", "markeredgecolor": INK, "linestyle": ""}
MOST_NAMED = 12


def marker_style(symbol: Symbol, colour: str, shrink: float = 1.0) -> dict[str, Any]:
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


def line_style(layer: Layer, *, dashed: bool = False) -> Any:
    """Give matplotlib's style for a line of this layer, which may be `dashed` on its own account."""
    return DOTS if layer.kind == "freight" else DASHES if layer.dashed or dashed else "solid"


def _layer_style(layer: Layer) -> dict[str, Any]:
    if layer.territories:
        return {"color": layer.colour, "linewidth": 6, "alpha": 0.25, "solid_capstyle": "butt"}
    head = {"marker": ">", "markersize": 4.5} if layer.kind == "transfer" else {}
    return {"color": layer.colour, "linestyle": line_style(layer), **head}


def legend_rows(scene: Scene) -> list[tuple[Line2D, str]]:
    rows = [(marker_style(s, s.colour, min(1, 22 / s.size)), s.label) for s in scene.legend.values()]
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


NO_MAP = "There is no map, because the sites have no positions."
FEW = 30
NAMES_AN_INCH = 2
LEGEND_COLUMNS = 3
ROW_INCHES = 0.135


def map_picture(scene: Scene, height: float = 4.6) -> bytes:
    """`height` takes in the legend and the credit. The scene must have bounds."""
    return picture(partial(_draw, scene), height)


def _draw(scene: Scene, figure: Figure) -> None:
    assert scene.bounds
    height, rows, small_print = figure.get_figheight(), legend_rows(scene), _small_print(scene)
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
    """The shading stops at the coast, if there is one."""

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
            linestyles=[line_style(layer, dashed=line.dashed) for line in lines],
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
        style = marker_style(SYMBOLS[role], colour, scene.shrink(role))
        ground.axes.plot(*ground.project(positions).T, zorder=SYMBOLS[role].size, **style)


def _radius(scene: Scene, point: Point) -> float:
    return SYMBOLS[point.role].size * POINTS_A_PIXEL * scene.shrink(point.role) / 2


def _name_sites(ground: Ground, scene: Scene) -> None:
    """Paper has no tooltips. Among many sites only the centres and banks are named, or else the centres alone."""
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
