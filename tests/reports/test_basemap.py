import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from engine.reports.content.basemap import basemap_around
from engine.reports.pictures.map import Ground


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
        ("Lake Michigan", -87.2, 42.5, False),
        ("The Loop in Chicago, a km from the shore", -87.63, 41.88, True),
        ("Manitoulin Island, in Lake Huron", -82.2, 45.75, True),
        ("Lake Van", 42.8, 38.6, False),
        ("Great Bear Lake, level with Chukotka", -120.5, 66.0, False),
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


@pytest.mark.parametrize(
    ("place", "x", "y", "within"),
    [
        ("Basel", 7.59, 47.58, 0.05),
        ("The Mississippi at St. Louis", -90.18, 38.63, 0.2),
        ("The middle of Western Australia's straight border", 129, -20, 0.3),
    ],
)
def test_borders_of_countries_and_states(place, x, y, within):
    assert np.hypot(*(np.vstack(basemap_around((x, y, x, y)).borders) - (x, y)).T).min() < within


def test_a_lake_is_water_in_a_picture():
    bounds, figure = (-88, 42, -86, 43), Figure((2, 2), dpi=50)
    Ground(figure.add_axes((0, 0, 1, 1)), bounds, (2, 2), planar=False).draw_land(basemap_around(bounds))
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())
    assert (pixels[35, 50, :3].tobytes().hex(), pixels[35, 8, :3].tobytes().hex()) == ("dbe9f1", "f8f7f3")
