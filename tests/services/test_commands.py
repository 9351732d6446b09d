import json

import pytest

from engine.cli import main
from tests.services.helsinki import ADDRESSES, SITES


@pytest.fixture
def hemoplan(tmp_path, capsys):
    def run(command, sites, *options):
        (tmp_path / "sites.csv").write_text(sites, encoding="utf-8")
        with pytest.raises(SystemExit) as ended:
            main(None, [command, str(tmp_path / "sites.csv"), "--json", *map(str, options)])
        out, err = capsys.readouterr()
        return ended.value.code, json.loads(out), err

    return run


def test_the_maps_of_a_plan_follow_the_roads(hemoplan, osrm, tmp_path):
    geojson, html = tmp_path / "plan.geojson", tmp_path / "plan.html"
    status, _, _ = hemoplan("network", SITES, "--osrm", osrm, "--iterations", 50, "--out", geojson, "--out", html)
    collection = json.loads(geojson.read_text(encoding="utf-8"))
    path = collection["features"][-1]["geometry"]["coordinates"]
    assert (status, collection["attribution"]) == (0, "© OpenStreetMap contributors")
    assert len(path) > 50
    assert str(path[20][0]) in html.read_text(encoding="utf-8")


def test_the_policy_comes_before_the_first_address(hemoplan, stand_in):
    status, checked, said = hemoplan("check", ADDRESSES, "--geocoder", stand_in.url)
    assert (status, [site["geocoded"] for site in checked["sites"]]) == (0, [True, True, None])
    assert [problem["row"] for problem in checked["problems"] if problem["column"] == "geocoded"] == [2, 3]
    assert said.index("policies/nominatim") < said.index("Addresses: 0%") < said.index("© OpenStreetMap")


def test_a_failing_server_gives_no_plan_on_straight_lines(hemoplan, stand_in):
    stand_in.answer = lambda _: (500, "")
    status, refusal, _ = hemoplan("network", SITES, "--osrm", stand_in.url)
    assert status == 2
    assert "HTTP 500" in refusal["problems"][0]["message"]


def test_a_file_cannot_name_a_server(hemoplan, stand_in, tmp_path):
    (tmp_path / "settings.csv").write_text(f"setting,value\nosrm,{stand_in.url}\ngeocoder,{stand_in.url}\n")
    status, _, _ = hemoplan("check", ADDRESSES, tmp_path / "settings.csv")
    assert (status, stand_in.asked) == (2, [])


def test_one_row_that_was_not_found_can_be_asked_again(hemoplan, stand_in, monkeypatch):
    monkeypatch.setattr("engine.case.services.geocoding.PUBLIC_GAP_SECONDS", 0)

    def placed(*options):
        _, checked, _ = hemoplan("check", ADDRESSES, "--geocoder", stand_in.url, *options)
        return [site["latitude"] for site in checked["sites"][:2]]

    knowing, stand_in.answer = stand_in.answer, lambda _: (200, [])
    placed()
    stand_in.answer = knowing
    assert placed() == [None, None]
    assert placed("--ask-again", 3) == placed() == [None, 60.176]
    assert hemoplan("check", ADDRESSES, "--geocoder", stand_in.url, "--ask-again", 4)[0] == 2
    assert len(stand_in.asked) == 3
