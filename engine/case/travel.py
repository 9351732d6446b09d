"""Km and minutes between every pair of sites."""

from dataclasses import dataclass

import numpy as np

from engine.case.case import Case, Matrix
from engine.case.problems import CaseError, error
from engine.case.settings import Settings

EARTH_RADIUS_KM = 6371.009


@dataclass(frozen=True, eq=False)
class Travel:
    """Row to column, in the order of the case's sites. Both matrices are infinite where there is no road."""

    km: Matrix
    minutes: Matrix
    note: str
    """Where the figures come from, for the list of assumptions."""


def great_circle_km(latitudes: Matrix, longitudes: Matrix) -> Matrix:
    lat, lon = np.radians(latitudes), np.radians(longitudes)
    haversine = np.sin((lat[:, None] - lat) / 2) ** 2
    haversine += np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon[:, None] - lon) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def travel_for(case: Case, settings: Settings) -> Travel:
    km, note = _km(case, settings)
    if case.times is None:
        minutes = km * (60 / settings.speed_kmh)
        return Travel(km, minutes, f"{note} Minutes are estimated at {settings.speed_kmh:g} km/h.")
    no_road = np.isinf(km) | np.isinf(case.times)
    km, minutes = np.where(no_road, np.inf, km), np.where(no_road, np.inf, case.times)
    return Travel(km, minutes, f"{note} Minutes come from the times table.")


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
        return case.times * (settings.speed_kmh / 60), f"Km are estimated at {settings.speed_kmh:g} km/h."
    fix = "Give every site a latitude and longitude (or x and y), or add a distances table."
    raise CaseError([error(f"Some sites have no position. {fix}", "sites")])
