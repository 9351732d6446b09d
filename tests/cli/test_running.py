import json

import pytest

ORDERS = "id,site,product,units,urgent,deadline_minutes\no1,A,RBC,3,,12\no2,B,RBC,4,,\n"
QUICK = ("--iterations", 50)


@pytest.fixture
def case(tmp_path):
    (folder := tmp_path / "case").mkdir()
    tables = {
        "sites": "id,role,x,y\nC,centre,0,0\nA,hospital,10,0\nB,hospital,16,0\n",
        "stock": "product,units\nRBC,30\n",
        "vehicles": "id,capacity,return_by\nV,50,120\n",
        "orders": ORDERS,
        "settings": "setting,value\nspeed_kmh,60\nroad_factor,1\nshift_start,10:30\n",
    }
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


@pytest.mark.parametrize(("ending", "now"), [("json", "10:35"), ("xlsx", "5")])
def test_a_shift_is_planned_again_and_evaluates_back(hemoplan, case, tmp_path, ending, now):
    old, new, sheets = (tmp_path / name for name in (f"old.{ending}", f"new.{ending}", "sheets.html"))
    assert hemoplan("dispatch", case, "--out", old, *QUICK).status == 0
    (case / "orders.csv").write_text(ORDERS.replace("o1,A,RBC,3,,12\n", "") + "u1,B,RBC,2,yes,11:10\n")
    (case / "vehicles.csv").write_text("id,capacity,return_by\nV,50,120\nW,50,120\n")
    made = hemoplan("dispatch", case, "--running", old, "--now", now, "--out", new, "--changed-sheets", sheets, *QUICK)
    assert made.status == 0, made.err
    assert "Urgent order u1, for B, gets 2 of 2 units" in made.out
    assert "u1" in sheets.read_text(encoding="utf-8")
    again = hemoplan("evaluate", case, "--plan", new, "--json")
    assert again.status == 0, again.err
    assert {row["order"]: row["fixed"] for row in again.data["deliveries"]} == {"o1": True, "o2": False, "u1": False}
    assert "No sheet changes." in hemoplan("dispatch", case, "--running", new, "--now", "10:36", *QUICK).out


def test_a_plan_written_by_hand_can_be_the_running_one(hemoplan, case, tmp_path):
    deliveries = [{"order": "o2", "units": 4, "mode": "van", "vehicle": "V", "stop": 0}]
    plan = {"routes": [{"vehicle": "V", "stops": ["B"]}], "deliveries": deliveries}
    (path := tmp_path / "plan.json").write_text(json.dumps(plan))
    made = hemoplan("dispatch", case, "--running", path, "--now", 5, "--json", *QUICK)
    assert [(row["order"], row["arrives"]) for row in made.data["deliveries"]] == [("o2", 16)]
    for arguments, words in [(("--now", 5), "both --running"), (("--running", path, "--now", "9:00"), "before the")]:
        refused = hemoplan("dispatch", case, *arguments)
        assert (refused.status, words in refused.err) == (2, True)
