import json

import pytest
from xlsxwriter import Workbook

import engine
from tests.network.line import line

TRUCK = {"kind": "truck", "base": "C", "stops": ["007"]}
VAN = {"kind": "van", "base": "007", "stops": ["NA"]}


@pytest.fixture
def evaluate(hemoplan, sites, tmp_path):
    def run(plan, *options):
        path = tmp_path / "given.json"
        path.write_bytes(plan if isinstance(plan, bytes) else json.dumps(plan).encode())
        return hemoplan("evaluate", sites, "--plan", path, *options)

    return run


def test_routes_alone_are_priced_as_by_hand():
    routes = [{"kind": "truck", "base": "C", "stops": ["A"]}, {"kind": "van", "base": "A", "stops": ["B", "D"]}]
    result = engine.evaluate(line(), {"routes": routes, "objective": 1})
    assert result.has_plan
    assert result.objective == pytest.approx(100 + 80 + 8 * 2525**0.5 + 160 + 70 + 3 * 20 + 5 * 20)
    assert engine.evaluate(line(), result).objective == result.objective


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx"])
def test_an_export_prices_the_same_and_other_settings_are_named(hemoplan, sites, tmp_path, name):
    solved = hemoplan("network", sites, "--iterations", 200, "--json", "--out", tmp_path / name).data
    same = hemoplan("evaluate", sites, "--plan", tmp_path / name, "--json")
    assert (same.status, same.data["costs"], same.data["problems"]) == (0, solved["costs"], solved["problems"])
    assert same.data["today"]["objective"] == solved["today"]["objective"]
    other = hemoplan("evaluate", sites, "--plan", tmp_path / name, "--set", "holding_cost=99")
    assert "holding_cost (" in other.err
    assert "cheapest" not in other.out


def test_a_plan_that_breaks_rules_is_still_priced(evaluate, tmp_path):
    done = evaluate({"routes": [TRUCK]}, "--json", "--out", tmp_path / "out.html")
    assert done.status == 3
    assert done.data["objective"] == pytest.approx(sum(done.data["costs"].values()))
    assert "Hospital NA is not served" in done.data["problems"][0]["message"]
    words = evaluate({"routes": [TRUCK]}).out
    assert "breaks 1 rule" in words
    assert "no plan" not in words.lower()


@pytest.mark.parametrize(
    ("route", "column", "words"),
    [
        (VAN | {"kind": "bus"}, "kind", "van or truck"),
        (VAN | {"kind": ["van"]}, "kind", "van or truck"),
        (VAN | {"base": 7}, "base", "in quotes"),
        (VAN | {"stops": None}, "stops", "missing"),
        (VAN | {"stops": "NA"}, "stops", "a list"),
        (VAN | {"stops": [None]}, "stops", "not an id"),
        (VAN | {"stops": ["na"]}, "stops", 'Did you mean "NA"'),
        ({"kind": "van", "stops": ["NA"]}, "base", "missing"),
        (None, None, "Write a record"),
    ],
)
def test_a_malformed_route_is_refused_by_row(evaluate, route, column, words):
    done = evaluate({"routes": [TRUCK, route]}, "--json")
    (problem,) = done.data["problems"]
    assert (done.status, problem["table"], problem["row"], problem["column"]) == (2, "routes", 2, column)
    assert words in problem["message"]


@pytest.mark.parametrize(
    "plan",
    [
        b"", b"{", b"\xff\x00\xfe", b"PK\x03\x04", [], {}, {"routes": None}, {"routes": [], "banks": ["007"]},
        {"routes": [], "study": "other"}, {"routes": [], "study": []}, {"routes": [], "format": 2},
    ],
)  # fmt: skip
def test_a_malformed_file_is_refused(evaluate, plan):
    assert evaluate(plan).status == 2


@pytest.mark.parametrize(
    "routes",
    [[], [VAN], [VAN | {"stops": []}], [TRUCK | {"stops": ["C", "NA", "NA"]}, VAN | {"stops": ["C", "007"]}, VAN]],
)
def test_a_senseless_plan_can_still_be_saved(evaluate, tmp_path, routes):
    outs = [word for end in ("xlsx", "html", "geojson") for word in ("--out", tmp_path / f"out.{end}")]
    assert evaluate({"routes": routes, "today": 5}, *outs).status == 3


def test_a_sheet_is_refused_by_its_own_row(hemoplan, sites, tmp_path):
    rows = [("Kind", "base", "stops", "km"), ("Truck", "C", "007, "), (None, None, None, 4), ("van", "007", "NA, X")]
    with Workbook(tmp_path / "plan.xlsx") as book:
        sheet = book.add_worksheet("routes")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    (problem,) = hemoplan("evaluate", sites, "--plan", tmp_path / "plan.xlsx", "--json").data["problems"]
    assert (problem["table"], problem["row"], problem["column"]) == ("routes", 4, "stops")
