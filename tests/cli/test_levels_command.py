import json

import pytest

QUICK = ("--iterations", 10, "--json")


@pytest.fixture(autouse=True)
def fewer_days(monkeypatch):
    monkeypatch.setattr("engine.models.levels.evaluate.MOST_WEEKS", 1000)


@pytest.fixture
def network(tmp_path):
    routes = [{"kind": "truck", "base": "C", "stops": ["007"]}, {"kind": "van", "base": "007", "stops": ["NA"]}]
    (path := tmp_path / "network.json").write_text(json.dumps({"study": "network", "routes": routes}))
    return path


def test_levels_under_a_network_plan_evaluate_back(hemoplan, sites, network, tmp_path):
    book, sheets = tmp_path / "levels.xlsx", tmp_path / "doors.html"
    made = hemoplan("levels", sites, "--network", network, "--out", book, "--door-sheets", sheets, *QUICK)
    assert made.status == 0, made.err
    assert {place["site"]: place["bank"] for place in made.data["places"]} == {"007": None, "NA": "007"}
    assert "An order from 007" in sheets.read_text()
    again = hemoplan("evaluate", sites, "--network", network, "--plan", book, "--json")
    assert (again.status, again.data["objective"]) == (0, made.data["objective"])


def test_a_higher_target_keeps_more_stock(hemoplan, sites):
    low, high = hemoplan("sweep", "levels", sites, "--vary", "target_fill_rate=0.8,0.999", *QUICK).data["runs"]
    assert low["objective"] < high["objective"]


def test_options_that_do_not_fit_are_refused(hemoplan, sites, network):
    for arguments, words in (
        (("levels", sites, "--door-sheets", "doors.pdf"), "ends in .html"),
        (("sweep", "network", sites, "--vary", "holding_cost=1", "--network", network), "only for the studies levels"),
    ):
        refused = hemoplan(*arguments)
        assert refused.status == 2
        assert words in refused.err
