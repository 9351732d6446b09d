from dataclasses import replace

import pytest

from engine.case.case import Case
from engine.case.tables import Site
from engine.reports.content.colours import PALETTE, bank_colours
from engine.reports.content.scene import scene_of_case
from engine.reports.screen.maps import clicked_site, folium_map
from engine.reports.views import view_of
from tests.reports.example import istanbul_case, line_case, result_of


def test_roles_and_routes():
    scene = view_of(result_of(line_case())).scene
    assert [point.role for point in scene.points] == ["centre", "bank", "served", "direct", "closed"]
    assert len({symbol.shape for symbol in scene.legend.values()}) == 5
    weekly, daily = scene.layers
    assert weekly.lines[0].path == ((0, 0), (10, 0), (-5, 0), (0, 0))
    assert daily.lines[0].colour == scene.points[1].colour == scene.points[2].colour
    assert (scene.planar, scene.bounds) == (True, (-5, 0, 20, 0))


def test_banks_differ_in_colour_and_keep_it_when_another_opens():
    case = Case(sites=tuple(Site(id=str(n), x=n, y=0) for n in range(40)))
    before = bank_colours(case, ["1", "2", "3"])
    assert before.items() <= bank_colours(case, ["1", "2", "3", "30"]).items()
    assert set(bank_colours(case, map(str, range(0, 40, 5))).values()) == set(PALETTE)
    assert len(bank_colours(case, map(str, range(40)))) == 40


def test_sites_with_no_position_have_no_map():
    assert folium_map(scene_of_case(Case(sites=(Site(id="A"), Site(id="B"))))) is None


def test_a_site_left_off_the_map_is_counted():
    case = istanbul_case()
    scene = scene_of_case(replace(case, sites=(*case.sites, Site(id="lost"))))
    assert "Not shown: 1 site with no position" in folium_map(scene).get_root().render()


def test_street_tiles_only_on_request():
    scene = scene_of_case(istanbul_case())
    assert "https://" not in folium_map(scene).get_root().render()
    assert "tile.openstreetmap.org" in folium_map(scene, tiles=True).get_root().render()


@pytest.mark.parametrize(
    "setting", ["off", "OFF", "", "of", "http://localhost/tiles", "http://localhost/{z}/{x}/{y}/{key}"]
)
def test_tiles_that_are_off_or_mistyped_ask_nobody_and_keep_the_credit(monkeypatch, setting):
    monkeypatch.setenv("HEMOPLAN_TILES", setting)
    page = folium_map(replace(scene_of_case(istanbul_case()), credit="Road credit"), tiles=True).get_root().render()
    assert '"tiles":null' in page and "https://" not in page and "Road credit" in page
    assert ("No streets are shown" in page) == (setting.lower() not in ("off", ""))


def test_tiles_come_from_the_server_that_is_set(monkeypatch):
    monkeypatch.setenv("HEMOPLAN_TILES", "http://localhost/{z}/{x}/{y}.png")
    monkeypatch.setenv("HEMOPLAN_TILES_CREDIT", "<Survey>")
    page = folium_map(scene_of_case(istanbul_case()), tiles=True).get_root().render()
    assert '"tiles":{"url":"http://localhost/{z}/{x}/{y}.png","credit":"&lt;Survey&gt;"}' in page
    assert "openstreetmap.org" not in page


def test_no_click_is_no_site():
    assert clicked_site(None) is clicked_site({"last_active_drawing": None}) is None
