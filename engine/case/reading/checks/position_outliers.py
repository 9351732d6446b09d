"""Positions that are legal numbers, yet unlikely to be right."""

import math
from functools import cache
from pathlib import Path
from statistics import median

import numpy as np
from numpy.typing import NDArray

from engine.case.diagnostics import Diagnostic, Fix, error, warning
from engine.case.reading.cells.columns import Columns
from engine.case.reading.cells.numbers import readings
from engine.case.reading.files.grid import text_of
from engine.case.reading.layout.sheet import Sheet

Point = tuple[float, float]
TOWN_CELLS = Path(__file__).with_name("town_cells.npz")
CELLS_A_DEGREE = 4
_SWAP_ONE = Fix("Swap its latitude and longitude", "swap")
_SWAP_ALL = Fix("Swap latitude and longitude in every row", "swap")


def position_outliers(points: dict[int, Point]) -> list[Diagnostic]:
    """Report the points, given by row, that are placeholders, look swapped or lie far from the rest."""
    real = [point for point in points.values() if point[0] != point[1]] or list(points.values())
    middle = (median(p[0] for p in real), median(p[1] for p in real))
    # The limit, in degrees, is well beyond the region's own spread, and never under about 200 km.
    spread = median(_degrees_apart(point, middle) for point in real)
    far = max(2.0, 8 * spread)
    # A whole country's spread hides an outlier from that test, but the outlier still has no neighbour.
    alone = _without_neighbour(real, max(3.0, spread)) if len(real) >= 30 else set()
    # Where a region lies on the diagonal, equal coordinates are no sign of anything.
    off_diagonal = median(abs(north - east) for north, east in real) > 2
    problems = _all_swapped(real)
    for row, point in points.items():
        if point == (0, 0):
            message = "0, 0 is in the ocean, and usually stands for an unknown position. Give the real one."
            problems.append(error(message, "sites", row, "latitude"))
        elif point[0] == point[1] and off_diagonal:
            message = "Latitude and longitude are the same number: one was probably pasted over the other."
            problems.append(error(f"{message} Give the real position.", "sites", row, "longitude"))
        elif _degrees_apart(point, middle) <= far and point not in alone:
            continue
        elif _degrees_apart(point[::-1], middle) < min(far, _degrees_apart(point, middle) / 2):
            message = "The site is far from the others. Its latitude and longitude look swapped."
            problems.append(warning(message, "sites", row, "latitude").offering(_SWAP_ONE))
        else:
            problems.append(warning("The site is far from the others. Check its position.", "sites", row, "latitude"))
    return problems


def swaps_out_of_range(sites: Columns, sheet: Sheet) -> list[Diagnostic]:
    """Offer a swap for latitudes beyond 90 degrees that would be valid as longitudes."""
    # The sheet may have rows that are no sites, such as subtotals, so its cells are looked up by row.
    at = sheet.mapping.get("latitude")
    typed = {} if at is None else dict(zip(sheet.rows, sheet.cells_at(at), strict=True))
    rows = []
    for row, east in zip(sites.rows, sites.values["longitude"], strict=True):
        if (row, "latitude") in sites.unread and east is not None and abs(east) <= 90:
            found = readings(text_of(typed.get(row, "")), sites.table.columns["longitude"]).values()
            rows += [row] * any(abs(value) <= 180 for value in found)
    if len(rows) > max(1, len(sites.rows) / 2):
        return [warning("Latitude and longitude look swapped in the whole table.", "sites").offering(_SWAP_ALL)]
    message = "Its latitude and longitude may be swapped."
    return [warning(message, "sites", row, "latitude").offering(_SWAP_ONE) for row in rows]


def _without_neighbour(points: list[Point], degrees: float) -> set[Point]:
    north, east = np.array(points).T
    return {p for p in points if np.count_nonzero(np.hypot(north - p[0], east - p[1]) < degrees) == 1}


def _all_swapped(points: list[Point]) -> list[Diagnostic]:
    """Hospitals stand near towns, so a table that does so only when swapped is probably swapped."""
    if any(abs(east) > 90 for _, east in points):
        return []
    given, swapped = _share_near_towns(points), _share_near_towns([point[::-1] for point in points])
    if swapped - given < 0.5:
        return []
    message = (
        f"Latitude and longitude look swapped in the whole table: {given:.0%} of the sites are near a town as "
        f"given, and {swapped:.0%} would be if swapped. Check the map, and swap them if so (--swap all)."
    )
    return [warning(message, "sites", column="latitude").offering(_SWAP_ALL)]


def _share_near_towns(points: list[Point]) -> float:
    cells = _town_cells()
    rows, columns = ((np.array(points) + np.array([90, 180])) * CELLS_A_DEGREE).astype(int).T
    return float(cells[rows % cells.shape[0], columns % cells.shape[1]].mean())


@cache
def _town_cells() -> NDArray[np.uint8]:
    """Load a map that is 1 near towns. tools/build_town_cells.py makes it from GeoNames (CC BY 4.0)."""
    with np.load(TOWN_CELLS) as stored:
        return np.unpackbits(stored["cells"], axis=1)


def _degrees_apart(one: Point, other: Point) -> float:
    return math.hypot(one[0] - other[0], (one[1] - other[1] + 180) % 360 - 180)
