"""The map's symbols, and the legend that explains them."""

from typing import Any

from matplotlib.lines import Line2D

from engine.reports import colours
from engine.reports.pictures.lettering import INK, wrapped
from engine.reports.scene import Layer, Scene, Symbol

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
