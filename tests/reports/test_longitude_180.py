"""Fiji lies on both sides of longitude 180."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure

from dashboard.widgets.data.sites_map import _new_click
from engine.reports.content.basemap import basemap_around
from engine.reports.content.longitudes import cut
from engine.reports.content.scene import Layer, Line, Point, Scene, Territory
from engine.reports.files.geojson import feature_collection
from engine.reports.pictures import map as pictures
from engine.reports.screen.maps import folium_map


def scene_of(*positions):
    points = tuple(Point(site=str(p), label="Site", position=p, role="hospital", colour="#000000") for p in positions)
    line = Line(label="Van", path=positions, colour="#000000")
    area = Territory(site="C", label="C", colour="#000000", sites=positions)
    return Scene(points=points, layers=(Layer(key="daily", label="Vans", lines=(line,), territories=(area,)),))


FIJI = scene_of((178, -18), (-179, -15))
PATHS = st.lists(st.tuples(st.integers(-180, 180), st.integers(-80, 80)), min_size=2, max_size=6)


def geometries(scene):
    return [feature["geometry"] for feature in feature_collection(scene)["features"]]


def test_geojson_cuts_a_line_and_keeps_the_sites_as_given():
    _, site, line, _ = geometries(FIJI)
    assert site["coordinates"] == (-179, -15)
    assert line == {"type": "MultiLineString", "coordinates": [((178, -18), (180, -16)), ((-180, -16), (-179, -15))]}


def test_geojson_cuts_a_territory_and_loses_none_of_it():
    def rings(*longitudes):
        return [np.array(p[0]) for p in geometries(scene_of(*((x, -17) for x in longitudes)))[-1]["coordinates"]]

    def area(rings):
        return sum(x[:-1] @ y[1:] - x[1:] @ y[:-1] for x, y in map(np.transpose, rings))

    across, elsewhere = rings(178, -179.99), rings(8, 10.01)
    assert (len(across), len(elsewhere)) == (3, 2)
    assert all(np.ptp(ring[:, 0]) < 1 and abs(ring[:, 0]).max() <= 180 for ring in across)
    assert area(across) == pytest.approx(area(elsewhere), rel=0.01)


def test_the_map_and_the_picture_frame_the_region(monkeypatch):
    page = folium_map(FIJI).get_root().render()
    assert '"bounds":[178,-18,181,-15]' in page and '"path":[[178,-18],[181,-15]]' in page
    figure = Figure()
    monkeypatch.setattr(pictures, "picture", lambda draw, height: draw(figure))
    pictures.map_picture(FIJI)
    west, east = figure.axes[0].get_xlim()
    assert 170 < west < 178 and 181 < east < 190
    assert figure.axes[0].collections[0].get_segments()[0][:, 0].tolist() == [178, 181]


def test_towns_on_both_sides_are_named():
    towns = {name: longitude for name, longitude, _ in basemap_around(scene_of((178, -18), (-171, -13)).bounds).towns}
    assert towns["Apia"] - towns["Suva"] == pytest.approx(9.8, abs=0.2)


def test_a_click_past_180_gives_a_real_longitude():
    assert _new_click({"last_clicked": {"lng": 181, "lat": -16}}, {}, FIJI, [2, 3]).position == (-179, -16)


def test_a_flat_grid_does_not_wrap():
    grid = replace(FIJI, planar=True)
    assert grid.for_drawing().bounds == (-179, -18, 178, -15)
    assert geometries(grid)[2]["type"] == "LineString"


@given(PATHS)
def test_every_leg_goes_the_shorter_way_within_the_narrowest_frame(path):
    scene, xs = scene_of(*path), [x for x, _ in path]
    shortest = sum(min(step, 360 - step) for step in abs(np.diff(xs)))
    drawn = scene.for_drawing()
    for parts in (cut(path), [line.path for line in drawn.layers[0].lines]):
        assert sum(abs(np.diff([x for x, _ in part])).sum() for part in parts) == pytest.approx(shortest)
    west, _, east, _ = scene.bounds
    assert east - west == min(max((x - start) % 360 for x in xs) for start in xs)
    assert drawn.bounds == scene.bounds
    assert all(west <= point.position[0] <= east for point in drawn.points)
