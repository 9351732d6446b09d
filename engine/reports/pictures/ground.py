"""What lies under a plan: the frame, land or a grid, names and the scale."""

import math
from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import withStroke

from engine.reports.content.basemap import Basemap, Points
from engine.reports.content.scene import Bounds, Position
from engine.reports.pictures.canvas import INK, MUTED, width_of, wrapped

KM_A_DEGREE = 111.195
NAME_SIZE = 6.2
SIDES = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, -1), (-1, -1), (1, 1), (-1, 1))
STAND_OFFS = (0, 8, 16, 26, 38, 52, 70)
"""In points."""
Box = tuple[float, float, float, float]
"""Left, bottom, right and top, in points from the frame's corner."""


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
        self.taken: list[Box] = [(0, 0, 120, 24)]  # The scale.
        far = self.corner + self.step * self.size
        axes.set(xlim=(self.corner[0], far[0]), ylim=(self.corner[1], far[1]))
        axes.spines[:].set_visible(True)

    def project(self, positions: Sequence[Position] | Points) -> Points:
        points = np.array(positions, dtype=float).reshape(-1, 2)
        if not self.planar:
            points[:, 1] = np.degrees(np.arcsinh(np.tan(np.radians(points[:, 1].clip(-85, 85)))))
        return points

    def draw_land(self, basemap: Basemap) -> None:
        self.axes.set(facecolor="#DBE9F1", xticks=[], yticks=[])
        if basemap.land:
            land = Path.make_compound_path(*(Path(self.project(ring)) for ring in basemap.land))
            self.axes.add_artist(PathPatch(land, facecolor="#F8F7F3", edgecolor="#A9C3D3", linewidth=0.6))
        borders = [self.project(line) for line in basemap.borders]
        self.axes.add_collection(LineCollection(borders, colors="#B3A9B5", linewidths=0.7), autolim=False)

    def draw_grid(self) -> None:
        self.axes.set_facecolor("#FCFCFB")
        self.axes.grid()
        self.axes.ticklabel_format(style="plain", useOffset=False)
        self.axes.tick_params(labelsize=6, labelcolor=MUTED)

    def draw_scale(self) -> None:
        km_a_point = self.step * (1 if self.planar else KM_A_DEGREE * math.cos(math.radians(self.latitude)))
        power = 10 ** math.floor(math.log10(100 * km_a_point))
        km = max(multiple * power for multiple in (1, 2, 5) if multiple * power <= 100.001 * km_a_point)
        end = 8 + km / km_a_point
        path = self.corner + self.step * np.array([(8, 11), (8, 7), (end, 7), (end, 11)])
        self.axes.plot(*path.T, color=INK, linewidth=0.8, zorder=50)
        self._write(f"{km:,g} km", (11, 9, end, 18), INK)

    def keep_clear(self, position: Position, radius: float) -> None:
        x, y = self._on_page(position)
        self.taken.append((x - radius, y - radius, x + radius, y + radius))

    def name_site(self, name: str, position: Position, radius: float) -> None:
        """On the nearest side that has room. A name that stands off from a crowd has a line to its site."""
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
