"""The bundled list of towns, from GeoNames (CC BY 4.0), for naming a point."""

import lzma
import math
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

TOWNS = Path(__file__).resolve().parents[1] / "reports" / "data" / "towns.tsv.xz"
KM_A_DEGREE = 111.2
# The list has districts too, so the nearest entry is often a part of the city that people would name.
SAME_CITY_KM = (12, 25, 50, 100)


@cache
def towns() -> tuple[list[str], NDArray[np.float64]]:
    """Return the names of the towns and their rows of longitude and latitude, largest town first."""
    cells = lzma.decompress(TOWNS.read_bytes()).decode().replace("\n", "\t").split("\t")
    return cells[::3], np.array([cells[1::3], cells[2::3]], dtype=float).T


def town_at(latitude: float, longitude: float) -> str | None:
    """Return the name of the largest town close to a point, or None if there is none within 100 km."""
    names, points = towns()
    east = ((points[:, 0] - longitude + 180) % 360 - 180) * math.cos(math.radians(latitude))
    km = KM_A_DEGREE * np.hypot(east, points[:, 1] - latitude)
    return next((names[int(np.argmax(km <= reach))] for reach in SAME_CITY_KM if km.min() <= reach), None)
