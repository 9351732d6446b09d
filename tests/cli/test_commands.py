import json

import pytest


def test_no_command_opens_the_dashboard_on_loopback(hemoplan):
    opened = []
    assert hemoplan(open_dashboard=lambda *where: opened.append(where)).status == 0
    assert opened == [("127.0.0.1", None, True)]


def test_a_result_keeps_the_contract(hemoplan, sites):
    done = hemoplan("network", sites, "--json", "--iterations", 500, "--set", "holding_cost=9", "--seed", 4)
    data = done.data
    assert (done.status, data["format"], data["study"], data["seed"]) == (0, 1, "network", 4)
    assert data["settings"]["holding_cost"] == 9
    assert sum(data["costs"].values()) == pytest.approx(data["objective"])
    assert {"objective", "costs", "banks", "routes"} <= data["today"].keys()
    assert [bank["site"] for bank in data["today"]["banks"]] == ["007", "NA"]


def test_the_settings_that_were_not_given_share_one_assumption(hemoplan, sites):
    arguments = ("network", sites, "--iterations", 500, "--set", "holding_cost=9")
    listed = hemoplan(*arguments).out.partition("\nAssumptions\n")[2]
    assert len(listed.splitlines()) <= 12
    assumed = listed.partition("NAME=VALUE):")[2].replace(",", " ").split()
    assert "service_level=0.97" in assumed
    assert "holding_cost=9" not in assumed
    typed = hemoplan(*arguments, "--json", *(part for each in assumed for part in ("--set", each)))
    assert typed.data["settings"] == hemoplan(*arguments, "--json").data["settings"]


def test_files_are_written_and_the_answer_is_in_words(hemoplan, sites, tmp_path):
    done = hemoplan("network", sites, "--iterations", 500, "--out", tmp_path / "a.json", "--out", tmp_path / "a.html")
    assert done.status == 0
    assert "the same as today" in done.out
    assert json.loads((tmp_path / "a.json").read_text())["status"] == "feasible"
    assert "leaflet" in (tmp_path / "a.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--set", "holding_cots=1"], "holding_cost"),
        (["--set", "holding_cost"], "NAME=VALUE"),
        (["--set", "holding_cost=-1"], "at least 0"),
        (["--method", "magic"], "search"),
        (["--time-limit", "0"], "above 0"),
        (["--time-limit", "soon"], "--time-limit"),
        (["--out", "plan.doc"], ".xlsx"),
        (["--colour"], "--colour"),
        (["nowhere.csv"], "nowhere.csv"),
    ],
)
def test_bad_input_is_one_json_object_and_status_2(hemoplan, sites, arguments, words):
    done = hemoplan("network", sites, "--json", *arguments)
    assert done.status == 2
    assert words in done.data["problems"][0]["message"]


def test_no_plan_is_status_3_with_a_reason(hemoplan, sites):
    done = hemoplan("network", sites, "--json", "--set", "capacity=10")
    assert (done.status, done.data["status"], done.data["objective"]) == (3, "infeasible", None)
    assert done.data["problems"][0]["row"] == 3


def test_check_lists_every_row_and_points_at_the_bad_one(hemoplan, sites):
    assert hemoplan("check", sites).status == 0
    sites.write_text(sites.read_text().replace("50,20", "lots,20"))
    done = hemoplan("check", sites, "--json")
    assert done.status == 2
    assert [site["demand"] for site in done.data["sites"]] == [None, 100, None]
    assert [(p["table"], p["row"], p["column"]) for p in done.data["problems"]] == [("sites", 4, "demand")]
