"""Longitudes near 180°, where a short step east can look like a trip round the world."""

from collections.abc import Iterable
from itertools import pairwise

Position = tuple[float, float]
"""Longitude and latitude, or x and y."""
Path = tuple[Position, ...]


def near(longitude: float, middle: float = 0) -> float:
    """Return the same meridian as a longitude within 180° of `middle`. With a `middle` of 178, -179 becomes 181."""
    return longitude - 360 * round((longitude - middle) / 360)


def narrowest_range(longitudes: Iterable[float]) -> tuple[float, float]:
    """Return the west and east ends of the narrowest range that holds the longitudes. One end may be past 180°."""
    ordered = sorted(longitudes)
    ranges = [(ordered[0], ordered[-1]), *((after, before + 360) for before, after in pairwise(ordered))]
    west, east = min(ranges, key=lambda ends: round(ends[1] - ends[0], 9))
    return (west - 360, east - 360) if west + east > 360 else (west, east)


def cut(path: Path, middle: float = 0) -> list[Path]:
    """Cut a path where it crosses the meridian opposite `middle`, taking the shorter way round between its points."""
    points = [(near(longitude, middle), latitude) for longitude, latitude in path]
    parts = [points[:1]]
    for (x, y), (next_x, next_y) in pairwise(points):
        if abs(next_x - x) > 180:
            side, step = 180 if x > next_x else -180, near(next_x, x) - x
            latitude = round(y + (next_y - y) * (middle + side - x) / step, 6) if step else y
            parts[-1].append((middle + side, latitude))
            parts.append([(middle - side, latitude)])
        parts[-1].append((next_x, next_y))
    # A stop on the meridian itself leaves a part with no length.
    return [tuple(part) for part in parts if len(set(part)) > 1] or [tuple(parts[0])]
