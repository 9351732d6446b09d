"""Km and minutes between every pair of sites."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.case.case import Case, Matrix
from engine.case.diagnostics import CaseError, error
from engine.case.settings import Settings

EARTH_RADIUS_KM = 6371.009


@dataclass(frozen=True, eq=False)
class Travel:
    """Km and minutes from row to column, in the order of the sites. Both are infinite where there is no road."""

    km: Matrix
    minutes: Matrix
    note: str
    """Where the figures come from, for the list of assumptions."""


def great_circle_km(latitudes: Matrix, longitudes: Matrix, rows: list[int] | slice = slice(None)) -> Matrix:
    """Return the km from each point in `rows` to every point."""
    lat, lon = np.radians(latitudes), np.radians(longitudes)
    haversine = np.sin((lat[rows, None] - lat) / 2) ** 2
    haversine += np.outer(np.cos(lat[rows]), np.cos(lat)) * np.sin((lon[rows, None] - lon) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def travel_for(case: Case, settings: Settings) -> Travel:
    """Return km and minutes from the case's travel tables, estimating what they do not give."""
    km, note = _km(case, settings)
    if case.times is None:
        return Travel(km, _minutes(km, settings), f"{note} Minutes are estimated at {_speeds(settings)}.")
    no_road = np.isinf(km) | np.isinf(case.times)
    km, minutes = np.where(no_road, np.inf, km), np.where(no_road, np.inf, case.times)
    return Travel(km, minutes, f"{note} Minutes come from the times table.")


def straight_km(case: Case, origins: Sequence[int]) -> Matrix | None:
    """Return the straight-line km from each of `origins` to every site, or None if a site has no position."""
    degrees = np.array([(site.latitude, site.longitude) for site in case.sites], dtype=float)
    if not np.isnan(degrees).any():
        return great_circle_km(degrees[:, 0], degrees[:, 1], list(origins))
    points = np.array([(site.x, site.y) for site in case.sites], dtype=float)
    return None if np.isnan(points).any() else np.linalg.norm(points[list(origins), None] - points, axis=2)


def _minutes(km: Matrix, settings: Settings) -> Matrix:
    if settings.road_speed_kmh is None:
        return km * (60 / settings.speed_kmh)
    in_town = np.minimum(km, settings.town_km)
    return in_town * (60 / settings.speed_kmh) + (km - in_town) * (60 / settings.road_speed_kmh)


def _km_in(minutes: Matrix, settings: Settings) -> Matrix:
    """The inverse of `_minutes`, for a case that has only a times table."""
    if settings.road_speed_kmh is None:
        return minutes * (settings.speed_kmh / 60)
    in_town = np.minimum(minutes, settings.town_km * 60 / settings.speed_kmh)
    return in_town * (settings.speed_kmh / 60) + (minutes - in_town) * (settings.road_speed_kmh / 60)


def _speeds(settings: Settings) -> str:
    speed = f"{settings.speed_kmh:g} km/h"
    if settings.road_speed_kmh is None:
        return speed
    return f"{speed} for the first {settings.town_km:g} km of each leg, then {settings.road_speed_kmh:g} km/h"


def _km(case: Case, settings: Settings) -> tuple[Matrix, str]:
    if case.distances is not None:
        return case.distances, "Km come from the distances table."
    degrees = np.array([(site.latitude, site.longitude) for site in case.sites], dtype=float)
    if not np.isnan(degrees).any():
        note = f"Km are an estimate: the straight line times {settings.road_factor:g}."
        return great_circle_km(*degrees.T) * settings.road_factor, note
    x, y = np.array([(site.x, site.y) for site in case.sites], dtype=float).T
    if not np.isnan(x + y).any():
        return np.hypot(x[:, None] - x, y[:, None] - y), "Km are straight lines on the x, y grid."
    if case.times is not None:
        return _km_in(case.times, settings), f"Km are estimated at {_speeds(settings)}."
    fix = "Give every site a latitude and longitude (or x and y), or add a distances table."
    raise CaseError([error(f"Some sites have no position. {fix}", "sites")])
