import numpy as np
import pytest

from engine.reports.basemap import basemap_around


def is_land(basemap, x, y):
    crossings = 0
    for ring in basemap.land:
        for (x1, y1), (x2, y2) in zip(ring, np.roll(ring, -1, axis=0), strict=True):
            crossings += (y1 > y) != (y2 > y) and x < x1 + (y - y1) * (x2 - x1) / (y2 - y1)
    return crossings % 2 == 1


@pytest.mark.parametrize(
    ("place", "x", "y", "land"),
    [
        ("Üsküdar", 29.06, 41.02, True),
        ("Sea of Marmara", 28.6, 40.8, False),
        ("Ulaanbaatar, with no coast in view", 106.9, 47.9, True),
        ("Caspian Sea", 51, 42, False),
        ("Chukotka, past 180°", -175, 66.5, True),
        ("Fiji", 178, -17.8, True),
        ("Atlantic, level with Fiji", -20, -16.5, False),
    ],
)
def test_land_and_sea_survive_clipping(place, x, y, land):
    assert is_land(basemap_around((x, y, x, y)), x, y) == land


def test_istanbul_has_its_towns_and_little_else():
    basemap = basemap_around((28.6, 40.8, 29.4, 41.2))
    names = [name for name, _, _ in basemap.towns]
    assert names[0] == "Istanbul"
    assert "Üsküdar" in names
    assert "Ankara" not in names
    assert sum(map(len, basemap.land)) < 2000


def test_a_border_runs_through_basel():
    basemap = basemap_around((7.5, 47.5, 7.7, 47.6))
    assert np.hypot(*(np.vstack(basemap.borders) - (7.59, 47.58)).T).min() < 0.05
