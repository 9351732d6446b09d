"""The bundled land, lakes, borders and town names around an area, so that a map needs no network."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from engine.case.towns import towns
from engine.reports.content.scene import Bounds

DATA = Path(__file__).parents[1] / "data"
CREDIT = "Natural Earth · Towns © GeoNames (CC BY 4.0)"
FILES = {"land": "outlines.npz", "borders": "outlines.npz", "lakes": "inland.npz", "states": "inland.npz"}
TOWNS_PER_AREA = 250
# Points closer together than this share of the area's height are merged, to keep a wide map light.
DETAIL = 1 / 3000

Points = NDArray[np.float64]
"""Rows of longitude and latitude."""


@dataclass(frozen=True, eq=False)
class Basemap:
    """The land, borders and towns that are drawn under a plan."""

    area: Bounds
    land: tuple[Points, ...]
    """Rings, to be filled by the even-odd rule: a ring within another is a lake or an inland sea."""
    borders: tuple[Points, ...]
    """The lines between countries, and between the states of Australia, Brazil, Canada and the United States."""
    towns: tuple[tuple[str, float, float], ...]
    """The name, longitude and latitude of each town, largest first."""


@lru_cache(maxsize=8)
def basemap_around(bounds: Bounds) -> Basemap:
    """Return a basemap that reaches well past `bounds`, so that it still fills a map that is zoomed out."""
    west, south, east, north = bounds
    stretch = 1 / max(math.cos(math.radians((south + north) / 2)), 0.2)
    span = max(north - south, (east - west) / stretch, 0.05)
    area = _grown(bounds, max(2.5 * span, 1.5) * stretch, max(1.2 * span, 1.0))
    step = (area[3] - area[1]) * DETAIL
    shores = _shapes_in("land", area) + _shapes_in("lakes", area)
    lines = _shapes_in("borders", area) + _shapes_in("states", area)
    rings = (_thinned(_clamped(ring, area), step) for ring in shores)
    borders = (_thinned(run, step) for line in lines for run in _runs(line, area))
    return Basemap(
        area=area,
        land=tuple(ring for ring in rings if len(ring) > 3),
        borders=tuple(line for line in borders if len(line) > 1),
        towns=_towns_in(_grown(bounds, span / 10, span / 10), area),
    )


def _grown(bounds: Bounds, across: float, up: float) -> Bounds:
    west, south, east, north = bounds
    return max(west - across, -360), max(south - up, -85), min(east + across, 360), min(north + up, 85)


def _inside(points: Points, area: Bounds) -> NDArray[np.bool_]:
    return np.asarray(((points >= area[:2]) & (points <= area[2:])).all(axis=1))


@cache
def _shapes(name: str) -> tuple[list[Points], Points, Points]:
    """Return every shape of one kind in the world, with the lower and upper corners of each."""
    with np.load(DATA / FILES[name]) as data:
        points = np.cumsum(data[f"{name}_steps"], axis=1).T * data["scale"] + data["origin"]
        starts = np.concatenate([[0], np.cumsum(data[f"{name}_lengths"])[:-1]])
    return (
        np.split(points, starts[1:]),
        np.minimum.reduceat(points, starts),
        np.maximum.reduceat(points, starts),
    )


def _shapes_in(name: str, area: Bounds) -> list[Points]:
    shapes, lower, upper = _shapes(name)
    found = []
    # Land that crosses 180° is stored in one piece, and so may lie a whole turn away.
    for turn in np.array([(-360, 0), (0, 0), (360, 0)]):
        touching = ((lower + turn <= area[2:]) & (upper + turn >= area[:2])).all(axis=1)
        found += [shapes[position] + turn for position in np.flatnonzero(touching)]
    return found


def _clamped(ring: Points, area: Bounds) -> Points:
    """Clip a ring to the area by moving its outside points onto the edge, which keeps the same side of it land."""
    ring = np.clip(ring, area[:2], area[2:])
    # Repeats go first, or a corner would pass for the middle of both its edges and be dropped.
    ring = ring[np.diff(ring, axis=0, prepend=np.inf).any(axis=1)]
    if len(ring) < 3:
        return ring
    on_edge = (ring == area[:2]) | (ring == area[2:])
    needless = (on_edge[1:-1] & (ring[1:-1] == ring[:-2]) & (ring[1:-1] == ring[2:])).any(axis=1)
    return ring[np.concatenate([[True], ~needless, [True]])]


def _runs(line: Points, area: Bounds) -> list[Points]:
    """Return the parts of a line within the area, each with one more point at both ends to reach the edge."""
    inside = np.convolve(_inside(line, area), [1, 1, 1])[1:-1] > 0
    edges = np.flatnonzero(np.diff(inside, prepend=False, append=False))
    return [line[start:end] for start, end in edges.reshape(-1, 2)]


def _thinned(points: Points, step: float) -> Points:
    moved = np.diff(np.round(points / step), axis=0).any(axis=1)
    return points[np.concatenate([[True], moved])].round(4)


def _towns_in(*areas: Bounds) -> tuple[tuple[str, float, float], ...]:
    """Return the largest towns of each area, so that cities far off do not crowd out those among the sites."""
    names, points = towns()
    # Towns across 180° lie a whole turn away.
    middle = (areas[0][0] + areas[0][2]) / 2
    points = points - np.outer(np.round((points[:, 0] - middle) / 360), (360, 0))
    chosen = {int(n) for area in areas for n in np.flatnonzero(_inside(points, area))[:TOWNS_PER_AREA]}
    return tuple((names[n], float(points[n, 0]), float(points[n, 1])) for n in sorted(chosen))
