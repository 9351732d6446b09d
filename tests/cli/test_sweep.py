import json

import pytest

QUICK = ("--iterations", 20)


@pytest.mark.slow
def test_a_run_for_each_combination(hemoplan, sites, tmp_path):
    vary = ("--vary", "fixed_cost=0,900", "--vary", "demand_factor=1,2")
    files = ("--out", tmp_path / "runs.json", "--out", tmp_path / "runs.xlsx")
    done = hemoplan("sweep", "network", sites, *vary, *QUICK, "--json", *files)
    runs = done.data["runs"]
    assert done.status == 0
    assert [tuple(run["varied"].values()) for run in runs] == [(0, 1), (0, 2), (900, 1), (900, 2)]
    assert runs[0]["objective"] < runs[1]["objective"] <= runs[3]["objective"]
    assert json.loads((tmp_path / "runs.json").read_text("utf-8")) == done.data
    assert (tmp_path / "runs.xlsx").read_bytes().startswith(b"PK")


@pytest.mark.parametrize(("values", "status"), [("1,none", 0), ("1", 3)])
@pytest.mark.slow
def test_a_point_with_no_plan_says_why(hemoplan, sites, values, status):
    done = hemoplan(
        "sweep",
        "network",
        sites,
        "--vary",
        f"van_capacity={values}",
        "--set",
        "allow_direct=no",
        "--set",
        "max_banks=0",
        *QUICK,
    )
    assert done.status == status
    assert "No plan for Van capacity 1. " in done.out
    assert ("Daily van driving" in done.out or "Weekly truck driving" in done.out) == (status == 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--vary", "demand_facter=1"), "Did you mean demand_factor?"),
        (("--vary", "demand_factor=-1"), "Give a multiplier"),
        (("--vary", "fixed_cost"), "--vary takes NAME=V1,V2"),
        (("--vary", "fixed_cost="), "has no values"),
        (("--vary", "fixed_cost=1", "--vary", "fixed_cost=2"), "twice"),
        (("--vary", "fixed_cost=1", "--out", "runs.geojson"), "must end in one of .json"),
        ((), "--vary"),
    ],
)
def test_bad_input_is_refused_before_solving(hemoplan, sites, arguments, message):
    done = hemoplan("sweep", "network", sites, *arguments, "--json")
    assert done.status == 2
    assert message in done.data["problems"][0]["message"]
    assert "Solved" not in done.err
