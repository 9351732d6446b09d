"""A scene as a picture, with the colours and shapes of the map on screen."""

import math
from collections import defaultdict
from functools import partial
from typing import Any

from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from engine.reports import formats
from engine.reports.basemap import CREDIT, basemap_around
from engine.reports.pictures.canvas import WIDTH, picture
from engine.reports.pictures.ground import Ground
from engine.reports.pictures.legend import DASHES, LOCK_RING, POINTS_A_PIXEL, legend_rows, marker_style
from engine.reports.pictures.lettering import MUTED, printable, wrapped
from engine.reports.scene import SYMBOLS, Layer, Position, Scene

NO_MAP = "There is no map, because the sites have no positions."
CROWD = 300
FEW = 30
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
    else:
        basemap = basemap_around(scene.bounds)
        ground.draw_land(basemap)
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
        f"Colour shows the serving {scene.nouns.bank}." if scene.colour_key else "",
        scene.note,
        f"Not shown: {formats.count(unplaced, 'site')} with no position." if unplaced else "",
        "x and y in km." if scene.planar else f"Map: {CREDIT}",
        scene.credit,
    )
    return wrapped(" ".join(parts), 150, 3)


def _draw_lines(ground: Ground, layer: Layer) -> None:
    # Routes that only their layer dashes are the long ones, and many of them would drown the rest.
    is_faint = layer.dashed and not any(line.dashed for line in layer.lines)
    width, alpha = (1.1, 0.9) if not is_faint else (0.55, 0.4) if len(layer.lines) > 10 else (0.75, 0.7)
    if lines := [line for line in layer.lines if line.path]:
        # Drawn both ways, the dashes of an out-and-back route would fill each other's gaps.
        paths = [line.path[:2] if len(line.path) == 3 and line.path[0] == line.path[2] else line.path for line in lines]
        drawn = LineCollection(
            [ground.project(path) for path in paths],
            colors=[line.colour for line in lines],
            linestyles=[DASHES if layer.dashed or line.dashed else "solid" for line in lines],
            linewidths=width,
            alpha=alpha,
            zorder=3,
        )
        ground.axes.add_collection(drawn, autolim=False)


def _draw_sites(ground: Ground, scene: Scene) -> None:
    shrink = 0.65 if len(scene.points) > CROWD else 1
    groups: dict[tuple[str, str], list[Position]] = defaultdict(list)
    for point in scene.points:
        if point.position is None:
            continue
        groups[point.role, point.colour].append(point.position)
        radius = SYMBOLS[point.role].size * POINTS_A_PIXEL * shrink / 2
        ground.keep_clear(point.position, radius)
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
        style = marker_style(SYMBOLS[role], colour, shrink)
        ground.axes.plot(*ground.project(positions).T, zorder=SYMBOLS[role].size, **style)


def _name_sites(ground: Ground, scene: Scene) -> None:
    """Paper has no tooltips. Among many sites, only the centre and the banks are named."""
    named = [point for point in scene.points if len(scene.points) <= FEW or SYMBOLS[point.role].size > 16]
    for point in sorted(named, key=lambda point: -SYMBOLS[point.role].size) if len(named) <= FEW else ():
        if point.position:
            radius = SYMBOLS[point.role].size * POINTS_A_PIXEL / 2
            ground.name_site(point.label, point.position, radius + (4 if point.badges else 0))
