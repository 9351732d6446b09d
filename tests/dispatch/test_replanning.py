"""Planning again in mid-shift. The checks read only the results' records, and share nothing with the engine."""

import json
import random
from collections import Counter
from dataclasses import replace

import pytest

from engine import evaluate, solve
from engine.case.diagnostics import CaseError
from engine.case.tables import Order, Stock, Vehicle
from engine.reports.findings.replanning import Changes
from engine.reports.views import view_of
from engine.studies.replanning import minute_of, moved, replan
from tests.dispatch.cases import random_shift, shift

QUICK = {"iterations": 60}
TWO_VANS = (Vehicle(id="V", capacity=50, return_by=120), Vehicle(id="W", capacity=50, return_by=120))
A_THEN_B = [{"site": "A", "units": 3}, {"site": "B", "units": 4}]


def with_tables(case, **tables):
    return replace(case, other_tables={**case.other_tables, **{name: tuple(rows) for name, rows in tables.items()}})


def with_order(case, **order):
    return with_tables(case, orders=[*case.records(Order), Order(**{"id": "new", "product": "P", **order})])


def one_tour(case):
    """V reaches A at minute 10 and leaves at 18, reaches B at 24 and leaves at 33, and is back at 49."""
    deliveries = [
        {"order": f"o{stop}", "product": "P", "units": units, "mode": "van", "vehicle": "V", "stop": stop}
        for stop, units in enumerate((3, 4))
    ]
    return evaluate(case, {"routes": [{"vehicle": "V", "stops": ["A", "B"]}], "deliveries": deliveries})


def sent(result):
    return sorted((r["order"], r["vehicle"], r["units"], r["arrives"]) for r in result.lists["deliveries"])


def of_van(result, name, van):
    return [record for record in result.lists[name] if record["vehicle"] == van]


def units_by(records, *fields):
    totals = Counter()
    for record in records:
        totals[tuple(record[field] for field in fields)] += record["units"]
    return totals


def busy_shift(seed):
    """Seven sites are too many for the exact method to follow the search, which keeps this quick."""
    rng, case = random.Random(seed), random_shift(seed, hospitals=6, orders=10, most_units=3, vans=3)
    vans = [replace(van, return_by=rng.uniform(70, 130)) for van in case.records(Vehicle)]
    sites = [replace(site, opens=rng.choice([None, None, 35])) for site in case.sites]
    case = replace(with_tables(case, vehicles=vans), sites=tuple(sites))
    return case.with_settings(reload_minutes=rng.choice([None, 3, 6]))


def disturbed(case, rng, now):
    orders = [order for order in case.records(Order) if rng.random() > 0.15]
    orders = [
        replace(order, units=order.units - 1) if order.units and rng.random() < 0.15 else order for order in orders
    ]
    for n in range(2):
        new = {"site": f"H{rng.randrange(6)}", "product": rng.choice("PQ"), "irradiated": rng.random() < 0.3}
        orders.append(Order(id=f"{now}.{n}", units=rng.randint(1, 3), urgent=True, deadline_minutes=now + 40, **new))
    vans = [van for n, van in enumerate(case.records(Vehicle)) if n == 0 or rng.random() > 0.25]
    return with_tables(case, orders=orders, vehicles=vans).with_settings(stop_minutes=rng.choice([4, 5]))


def check_past(old, new, now, vans_left):
    for route in old.lists["routes"]:
        van = route["vehicle"]
        was, visits = of_van(old, "visits", van), of_van(new, "visits", van)
        set_out = [route["leaves"], *(visit["leaves"] for visit in was)]
        kept = [
            v for v, left in zip(was, set_out, strict=False) if left < now and (van in vans_left or v["starts"] <= now)
        ]
        kept = kept[:-1] if kept and kept[-1]["reload"] else kept
        times = [[(v["site"], v["arrives"], v["starts"], v["leaves"]) for v in each] for each in (kept, visits)]
        assert times[1][: len(kept)] == times[0]
        assert van in vans_left or len(visits) == len(kept)
        assert all(visit["arrives"] >= now or visit["reload"] for visit in visits[len(kept) :])
        before, after = ([r for r in of_van(each, "deliveries", van) if r["stop"] < len(kept)] for each in (old, new))
        fields = ("order", "product", "stop", "irradiated_at", "mode")
        assert units_by(after, *fields) == units_by(before, *fields)
    begun = [
        {(t["vehicle"], t["trip"], t["leaves"]) for t in r.lists["trips"] if t["leaves"] < now} for r in (old, new)
    ]
    assert begun[1] <= begun[0]


def check_units(case, old, new, now, loaded):
    """`loaded` holds what each trip took from the centre, from the plan under which it left."""
    for trip in (trip for trip in old.lists["trips"] if trip["leaves"] < now):
        on_it = [r for r in of_van(old, "deliveries", trip["vehicle"]) if r["trip"] == trip["trip"]]
        loaded.setdefault((trip["vehicle"], trip["trip"]), [units_by(on_it, "product"), False])
        is_lost = any(route["lost"] for route in of_van(old, "routes", trip["vehicle"]))
        loaded[trip["vehicle"], trip["trip"]][1] |= trip["returns"] <= now and not is_lost
    gone = Counter()
    for (van, trip), (load, is_back) in loaded.items():
        delivered = [r for r in of_van(new, "deliveries", van) if r["trip"] == trip]
        assert units_by(delivered, "product") <= load
        gone += units_by(delivered, "product") if is_back else load
    for van in {van for van, _ in loaded}:
        out = [(trip, load) for (each, trip), (load, is_back) in loaded.items() if each == van and not is_back]
        made = [r for r in of_van(new, "deliveries", van) if r["fixed"] and r["trip"] in dict(out)]
        aboard = [r for r in new.lists.get("aboard", ()) if r["vehicle"] == van]
        assert units_by([*made, *aboard], "product") == sum(dict(out).values(), Counter())
    gone += units_by([r for r in new.lists["deliveries"] if (r["vehicle"], r["trip"]) not in loaded], "product")
    assert gone <= Counter({(row.product,): row.units for row in case.records(Stock)})
    ordered = Counter({(order.id,): order.units for order in case.records(Order)})
    fixed = units_by([r for r in new.lists["deliveries"] if r["fixed"]], "order")
    assert units_by(new.lists["deliveries"], "order") <= ordered | fixed


@pytest.mark.parametrize("seed", range(12))
def test_planning_again_never_changes_the_past_and_never_loses_or_invents_a_unit(seed):
    rng, case, now, loaded = random.Random(seed), busy_shift(seed), 0, {}
    old = solve("dispatch", case, **QUICK)
    for _ in range(3):
        now += rng.randint(1, 25)
        case = disturbed(case, rng, now)
        new = replan(case, old.lists, now, **QUICK)
        check_past(old, new, now, {van.id for van in case.records(Vehicle)})
        check_units(case, old, new, now, loaded)
        again = evaluate(case, json.loads(json.dumps(new.to_dict())))
        assert (again.has_plan, again.objective, sent_text(again)) == (True, new.objective, sent_text(new))
        assert view_of(new).headline
        assert Changes(old.lists, new).section().sentences
        old = new


def sent_text(result):
    return sorted(json.dumps(record) for record in result.lists["deliveries"])


def test_units_on_board_go_to_an_urgent_order_and_the_hospital_that_loses_them_is_named():
    case = shift(A_THEN_B)
    old = one_tour(case)
    new = replan(with_order(case, site="A", units=3, urgent=True, deadline_minutes=30), old.lists, 12, **QUICK)
    assert sent(new) == [("new", "V", 3, 18), ("o0", "V", 3, 10), ("o1", "V", 1, 32)]
    changes = Changes(old.lists, new)
    assert list(changes.waits()) == [("B", "o1", "08:24", "08:32", 8, 3)]
    assert "V takes on 3 units of order new, and gives up 3 units of order o1. After A: A 08:18 → B 08:32" in " ".join(
        changes.section().sentences
    )


def test_only_the_sheets_that_differ_are_printed():
    case = shift(A_THEN_B, vans=TWO_VANS)
    old = one_tour(case)
    assert Changes(old.lists, replan(case, old.lists, 12, **QUICK)).handouts() == []
    new = replan(with_order(case, site="A", units=3, urgent=True, deadline_minutes=40), old.lists, 12, **QUICK)
    assert ("new", "W", 3, 22) in sent(new)
    [sheets] = Changes(old.lists, new).handouts()
    assert [slip.table.title for slip in sheets.slips] == ["W"]


def test_a_lost_van_keeps_its_units_and_never_makes_the_stop_ahead():
    case = shift(A_THEN_B, stock=9, vans=TWO_VANS)
    new = replan(case, one_tour(case).lists, 20, lost=["V"], **QUICK)
    assert sent(new) == [("o0", "V", 3, 10), ("o1", "W", 2, 36)]


def test_a_cancelled_order_keeps_the_stop_that_is_being_driven_to_and_says_so():
    case = shift(A_THEN_B)
    old, cancelled = one_tour(case), with_tables(case, orders=case.records(Order)[:1])
    assert sent(replan(cancelled, old.lists, 18, **QUICK)) == [("o0", "V", 3, 10)]
    late = replan(cancelled, old.lists, 19, **QUICK)
    assert sent(late) == sent(old)
    assert any("cancelled too late" in problem.message for problem in late.problems)


def test_in_a_later_shift_the_earlier_one_stays_whole():
    case = shift([*A_THEN_B, {"site": "B", "units": 2, "shift": 2}], vans=TWO_VANS, shift_minutes=120)
    old = solve("dispatch", case, **QUICK)
    changed = with_order(with_order(case, site="A", units=1), id="late", site="A", units=1, urgent=True)
    new = replan(changed, old.lists, 125, **QUICK)
    assert [row for row in sent(new) if row[0] != "new"] == sent(old)
    assert [(r["shift"], r["arrives"]) for r in new.lists["deliveries"] if r["order"] == "new"] == [(2, 15)]
    assert any("give it shift 2" in problem.message for problem in new.problems)
    assert evaluate(changed, new).has_plan


def test_a_case_that_contradicts_the_past_is_refused():
    case = shift(A_THEN_B)
    old = one_tour(case)
    with pytest.raises(CaseError, match="have left the centre, but the stock has only 6"):
        replan(shift(A_THEN_B, stock=6), old.lists, 12, **QUICK)
    with pytest.raises(CaseError, match="o0 has already left as P for A"):
        replan(shift(A_THEN_B[::-1]), old.lists, 12, **QUICK)
    new = replan(case, old.lists, 12, **QUICK)
    with pytest.raises(CaseError, match="made at 08:12"):
        replan(case, new.lists, 5, **QUICK)
    with pytest.raises(CaseError, match="already been to"):
        solve("dispatch", replace(shift(A_THEN_B[1:]), sites=case.sites[:2] + case.sites[3:]), start=new, **QUICK)


def test_a_move_shows_what_it_breaks_or_costs_and_a_pin_holds():
    case = shift(A_THEN_B, vans=TWO_VANS)
    old = one_tour(case)
    trial = moved(case, old.lists, 0, "o1", "W")
    assert (trial.has_plan, trial.proposal.figures["driving_minutes"]) == (True, 20 + 32)
    pinned = replan(case, old.lists, 0, pins={"o0": "V", "o1": "W"}, **QUICK)
    assert sent(replan(case, pinned.lists, 0, **QUICK)) == sent(trial)
    slow = with_tables(case, vehicles=[TWO_VANS[0], replace(TWO_VANS[1], return_by=30)])
    assert "W is back after 41 minutes" in moved(slow, old.lists, 0, "o1", "W").problems[0].message


def test_the_time_is_minutes_or_a_time_of_day():
    night = shift(A_THEN_B, shift_start="23:00")
    assert [minute_of(night, time) for time in ("12.5", "23:40", "0:30")] == [12.5, 40, 90]
    for time in ("soon", "-5", "nan", "22:00"):
        with pytest.raises(CaseError):
            minute_of(night, time)
