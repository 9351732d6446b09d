"""Fifteen ways in which planning tools let their users down, each held against ours."""

import json
import math
import subprocess
import threading
from dataclasses import replace

import numpy as np
import pytest

from engine import Case, Watch, evaluate, read_case, sample_case, solve
from engine.case.tables import Order, Product, Site, Stock, Supply, Vehicle
from engine.studies.solving import methods_of
from tests.dashboard.driving import settle, visit

DESIGNS = ("network", "depots", "coverage")
OPERATIONS = ("week", "dispatch")
STUDIES = (*DESIGNS, *OPERATIONS)
SAMPLES = dict(zip(STUDIES, ("istanbul", "reorder-100x10", "cukurova-77", "anatolia-7", "ankara-30"), strict=True))
# Stock is dear enough to keep at one place, and a km takes a minute.
SETTINGS = {
    "speed_kmh": 60, "stop_minutes": 0, "minutes_per_unit": 0, "runs_per_week": 1, "deliveries_per_week": 1,
    "allow_direct": False, "fixed_cost": 5000, "policy": "min_stock", "days": 1, "pickups": False,
}  # fmt: skip
SPREAD = ((10, 0), (12, 5), (-8, 3), (0, 14), (5, -9))


def every_method(studies):
    pairs = [(study, name) for study in studies for name in methods_of(study) if name != "auto" or study == "week"]
    return pytest.mark.parametrize(("study", "method"), pairs)


def region(study, points=SPREAD, demands=None, *, room=None, km=None, **settings):
    """The source S at the origin, then hospitals H0, H1 and so on. `room` is what one vehicle carries."""
    demands = demands or [4] * len(points)
    hospitals = [
        Site(id=f"H{n}", name=f"Clinic {n}", x=x, y=y, demand=demand, demand_sd=0)
        for n, ((x, y), demand) in enumerate(zip(points, demands, strict=True))
    ]
    tables = {}
    if study in OPERATIONS:
        tables["orders"] = tuple(Order(day=1, site=h.id, product="red", units=h.demand) for h in hospitals)
        tables["supply"] = (Supply(day=1, product="red", age=1, units=100),)
        tables["stock"] = (Stock(product="red", units=100),)
        tables["vehicles"] = (Vehicle(id="van", capacity=room or 100),)
    return Case(
        sites=(Site(id="S", role="depot" if study == "depots" else "centre", x=0, y=0), *hospitals),
        products=(Product(id="red", compartment=room, shelf_life_days=35, shortage_cost=500),),
        other_tables=tables,
        distances=km,
        settings=SETTINGS | {"truck_capacity" if study == "week" else "van_capacity": room} | settings,
    )


def held_at_the_source(case):
    for site in case.sites[1:]:
        case = case.with_site(site.id, bank=False)
    return case


def quick(study, case, **options):
    return solve(study, case, **{"iterations": 60 if study == "coverage" else 400} | options)


def stopped():
    watch = Watch()
    watch.cancel.set()
    return watch


def errors(result):
    return " ".join(problem.message for problem in result.problems if problem.level == "error")


def tours(result):
    return [route["stops"] for route in result.lists["routes"] if route.get("kind") != "truck"]


def unmet(result):
    """The site and the cause of each order that is not filled."""
    return [(row["site"], row["cause"]) for row in result.lists["shortages" if result.study == "week" else "unfilled"]]


@pytest.fixture
def page(app):
    settle(app.run(), "network")
    return app


@pytest.mark.parametrize("swapped", [{3}, set(range(8))], ids=["one row", "every row"])
def test_a_plan_on_swapped_coordinates_carries_a_warning(tmp_path, swapped):
    rows = ["id,role,latitude,longitude,demand"]
    for n in range(8):
        position = (41.01 + n / 100, 28.97 - n % 3 / 100)[:: -1 if n in swapped else 1]
        rows.append(f"P{n},{'hospital' if n else 'centre'},{position[0]},{position[1]},{10 if n else ''}")
    (tmp_path / "sites.csv").write_text("\n".join(rows))
    assert any("swapped" in problem.message for problem in quick("network", read_case(tmp_path)).problems)


@pytest.mark.parametrize("study", STUDIES)
def test_a_site_with_no_road_is_named(study):
    km = 10 * (1 - np.eye(6))
    km[3], km[:, 3], km[3, 3] = np.inf, np.inf, 0
    result = quick(study, region(study, km=km))
    if study in DESIGNS:
        assert result.status == "infeasible"
        assert "Clinic 2" in errors(result)
    else:
        assert [site for site, _ in unmet(result)] == ["H2"]


@every_method((*DESIGNS, "dispatch"))
def test_a_one_way_ring_is_driven_and_priced_the_right_way_round(study, method):
    km = 30 * (1 - np.eye(5))
    km[range(5), [1, 2, 3, 4, 0]] = 1
    result = quick(study, held_at_the_source(region(study, SPREAD[:4], km=km)), method=method)
    assert [(route["stops"], route["km"]) for route in result.lists["routes"]] == [(["H0", "H1", "H2", "H3"], 5)]


@every_method((*DESIGNS, "dispatch"))
def test_two_hospitals_at_one_address_are_visited_together(study, method):
    case = held_at_the_source(region(study, ((10, 0), (10, 8), (10, 0), (0, 8))))
    (stops,) = tours(quick(study, case, method=method))
    assert len(stops) == 4
    assert abs(stops.index("H0") - stops.index("H2")) == 1


@pytest.mark.parametrize("study", STUDIES)
def test_a_demand_above_one_load_is_split_or_explained(study):
    result = quick(study, held_at_the_source(region(study, SPREAD[:1], [25], room=10)))
    if study == "coverage":
        assert sorted(route["load"] for route in result.lists["routes"]) == [5, 10, 10]
    elif study in DESIGNS:
        assert "Clinic 0" in errors(result)
        assert "Raise van_capacity to 25" in errors(result)
    else:
        assert unmet(result) == [("H0", "no truck" if study == "week" else "space")]


@every_method(DESIGNS)
@pytest.mark.parametrize(("demands", "vans"), [([0.1, 0.2], 1), ([0.1, 0.2001], 2)], ids=["exact fit", "just over"])
def test_fractions_are_neither_cut_off_nor_rounded_up(study, method, demands, vans):
    case = held_at_the_source(region(study, ((0.4, 0), (0.45, 0)), demands, room=0.3))
    routes = quick(study, case, method=method).lists["routes"]
    assert len(routes) == vans
    assert sum(route["km"] for route in routes) == pytest.approx(0.9 if vans == 1 else 1.7)


@pytest.mark.parametrize("study", OPERATIONS)
def test_every_unit_that_is_not_sent_has_a_cause(study):
    result = quick(study, region(study, demands=[30] * 5))
    rows = result.lists["shortages" if study == "week" else "unfilled"]
    assert sum(row["units"] for row in rows) == 50
    assert {cause for _, cause in unmet(result)} == {"no supply" if study == "week" else "stock"}


@pytest.mark.parametrize("study", ["network", "coverage"])
def test_a_reach_that_is_too_short_comes_with_one_that_works(study):
    case = held_at_the_source(region(study, max_reach_km=13.5))
    assert "max_reach_km" in (advice := errors(quick(study, case)))
    assert "to 14" in advice
    assert quick(study, case.with_settings(max_reach_km=14)).has_plan


@pytest.mark.parametrize("study", STUDIES)
@pytest.mark.slow
def test_a_proof_that_runs_out_of_time_is_not_called_optimal(study):
    result = solve(study, sample_case(SAMPLES[study]), method="exact", time_limit=1e-6)
    assert result.status == "feasible"


@pytest.mark.parametrize("ending", ["time limit", "stop"])
@pytest.mark.slow
def test_no_solver_process_or_file_is_left_behind(monkeypatch, tmp_path, ending):
    started, watch = [], Watch()

    class Watched(subprocess.Popen):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            started.append(self)
            if ending == "stop":
                watch.cancel.set()

    monkeypatch.setattr(subprocess, "Popen", Watched)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    seconds, threads = 600 if ending == "stop" else 1, set(threading.enumerate())
    assert solve("week", sample_case("anatolia-7"), method="exact", time_limit=seconds, watch=watch).has_plan
    # A slow machine may use up the time limit before the solver starts.
    assert started or ending == "time limit"
    assert all(process.returncode is not None for process in started)
    assert not list(tmp_path.iterdir())
    assert set(threading.enumerate()) <= threads


@every_method(STUDIES)
@pytest.mark.slow
def test_a_seed_gives_one_plan_on_any_number_of_cores(monkeypatch, study, method):
    points = np.random.default_rng(1).uniform(-20, 20, (3 if method in ("exact", "piecewise") else 12, 2)).tolist()
    case, plans = region(study, points, room=17, fixed_cost=30, trucks=3), []
    for cores in (1, 5):
        monkeypatch.setattr("engine.heuristics.chains.cores", lambda cores=cores: cores)
        plans.append(quick(study, case, method=method, seed=7).lists)
    assert plans[0] == plans[1] != {}


@every_method(STUDIES)
def test_a_looser_limit_never_makes_the_current_plan_worse(study, method):
    points = np.random.default_rng(2).uniform(-20, 20, (8, 2)).tolist()
    tight, loose = (region(study, points, room=room, fixed_cost=30, trucks=3) for room in (12, 13))
    first = quick(study, tight)
    # Stopped at once, a method has had no chance to find the plan again by itself.
    again = solve(study, loose, method=method, start=first, watch=stopped())
    sign = -1 if study == "dispatch" else 1
    assert sign * again.objective <= sign * first.objective + 1e-6
    if study == "coverage":
        assert again.proposal.routing_objective <= first.proposal.routing_objective + 1e-6


@every_method(DESIGNS)
def test_every_method_obeys_every_lock(study, method):
    case = region(study, SPREAD[:3], fixed_cost=1, setup_cost=1, annual_cost=1)
    role = "depot" if study == "depots" else "hospital"
    extra = (
        Site(id="far", role=role, x=90, y=90, demand=0, bank=True),
        Site(id="near", role=role, x=11, y=2, demand=0, bank=False),
        Site(id="other", role=role, x=-60, y=0, demand=0),
    )
    case = replace(case, sites=(*case.sites, *extra)).with_site("H0", served_by="other")
    result = quick(study, case, method=method)
    banks = {bank["site"] for bank in result.lists["banks"]}
    assert {"far", "other"} <= banks
    assert "near" not in banks
    assert [route["base"] for route in result.lists["routes"] if "H0" in route["stops"]] == ["other"]
    assert math.isclose(evaluate(case, result).objective, result.objective)


def test_the_map_is_in_no_hidden_tab_and_moving_it_solves_nothing(page):
    """The browser tests drag the map too, and see that it is drawn."""
    (shown,) = page.get("component_instance")
    assert not any(tab.get("component_instance") for tab in page.tabs)
    assert not {"bounds", "center", "zoom"} & set(json.loads(shown.proto.json_args)["returned_objects"])
    run = page.session_state["run.network"]
    result = run.result
    page.run()
    assert run.result is result
    assert run.job is None


def test_a_change_of_page_keeps_the_plan_its_downloads_and_the_settings(page):
    """The browser tests press the download buttons too."""
    result = settle(page.slider(key="slider.network.holding_cost").set_value(5.0).run(), "network")
    visit(visit(page, "data"), "network")
    assert page.session_state["run.network"].result is result
    assert page.slider(key="slider.network.holding_cost").value == result.settings["holding_cost"] == 5
    assert page.download_button
