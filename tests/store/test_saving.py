"""A workspace through the store and back."""

import datetime
import json
import sqlite3
import threading
import zlib
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as some

from dashboard.state import saving
from dashboard.state.dispatch_run import DispatchRun
from dashboard.state.run import Options, SavedRun, StudyRun
from dashboard.state.saving import Saver
from dashboard.state.workers import shared_pool
from dashboard.state.workspace import Workspace
from dashboard.store.cases import Cases
from dashboard.store.database import FILES
from dashboard.store.packing import Packed, Packer
from engine.case.services.roads import Roads
from engine.reports.findings.two_plans import two_plans
from engine.studies.registry import STUDIES
from engine.studies.solving import solve
from tests.dashboard.files import DEMAND, HOSPITALS

CELLS = some.none() | some.booleans() | some.integers() | some.floats() | some.text() | some.dates()
CELLS |= some.datetimes().map(lambda time: time.replace(fold=0))
VALUES = some.recursive(
    CELLS,
    lambda inner: some.lists(inner) | some.lists(inner).map(tuple) | some.dictionaries(CELLS, inner),
    max_leaves=8,
).map(lambda value: (value,))


@given(VALUES)
def test_every_value_comes_back_with_its_type(value):
    assert repr(Packer((), ()).unpack(Packer((), ()).pack(value))) == repr(value)


def test_only_listed_classes_are_written_or_made():
    with pytest.raises(TypeError):
        Packer((), ()).pack((Options(),))
    with pytest.raises(KeyError):
        Packer((), ()).unpack(Packed("a", {"a": zlib.compress(json.dumps({"Options": {}}).encode())}))


def uploaded(**files):
    workspace = Workspace()
    workspace.add_files(
        [(f"{name}.csv", data) for name, data in ({"sites": HOSPITALS, "demand": DEMAND} | files).items()]
    )
    return workspace


def save(workspace, cases):
    workspace.end_edit()
    workspace.saver = workspace.saver or Saver(cases)
    workspace.saver.save(workspace)
    assert workspace.saver.wait()
    return workspace.saver.id


def load(cases, id):
    return Saver(cases, id).load(lambda study: StudyRun(study, lambda call: pytest.fail("It searched again.")))


def show(workspace, result):
    run = workspace.runs[result.study] = StudyRun(result.study, None)
    run.restore(SavedRun(result, Options(seed=7), is_final=True))
    run.follow(workspace.case)


def test_errors_fixes_locks_scenarios_and_settings_all_come_back(cases):
    workspace = uploaded()
    workspace.lock(["3"], bank=True)
    workspace.set_scenarios([{"scenario": "Dear", "setting": "holding_cost", "value": "9"}])
    workspace.change_setting("holding_cost", 2.5)
    workspace.apply(workspace.draft.with_cell("sites", 4, "latitude", "north").without_rows("demand", [9]))
    workspace.apply(workspace.draft.with_cell("sites", 5, "name", datetime.date(2025, 3, 1)))
    back = load(cases, save(workspace, cases))
    assert back.draft == workspace.draft
    assert back.checked.case is None
    assert back.checked.problems == workspace.checked.problems
    assert (back.case.site("3").bank, back.case.settings["holding_cost"]) == (True, 2.5)
    assert back.case.other_tables["scenarios"][0].scenario == "Dear"
    assert [(case.hospitals, case.has_errors) for case in cases.listed()] == [(8, True)]


def test_road_tables_are_still_dropped_when_a_site_moves(cases):
    workspace = uploaded()
    sheets = workspace.draft.with_travel(1 - np.eye(9), 2 - 2 * np.eye(9), "By road").sheets[2:]
    points = {site.id: (site.longitude, site.latitude) for site in workspace.case.sites}
    workspace.use_roads(Roads("http://127.0.0.1:5000", points, sheets, ()))
    back = load(cases, save(workspace, cases))
    assert back.case.times[0, 1] == 2
    back.apply(back.draft.with_cell("sites", 4, "latitude", "38.44"))
    assert back.case.times is None


@pytest.mark.parametrize("first_read_as", [None, "sites"])
def test_no_patient_reaches_the_store(cases, first_read_as):
    log = b"site,date,units,Patient name,MRN\n1,2025-03-03,2,Zeynep Quux,99887766\n2,2025-03-04,1,Ali Quux,99887767\n"
    workspace = uploaded()
    draft = workspace.draft.with_files([("log.csv", log)], first_read_as)
    workspace.apply(draft.with_table("log.csv", "demand"))
    entries = cases.read(save(workspace, cases))[1].values()
    stored = b"".join(zlib.decompress(body) for entry in entries for body in entry.parts.values())
    assert b"2025-03-04" in stored
    assert b"Quux" not in stored
    assert b"9988776" not in stored


@pytest.mark.slow
@pytest.mark.parametrize("study", STUDIES)
def test_each_study_gets_its_plans_back_with_no_search(cases, study):
    workspace = Workspace(STUDIES[study].sample)
    result = workspace.plans["First"] = solve(study, workspace.case, iterations=20)
    show(workspace, result)
    back = load(cases, save(workspace, cases))
    run = back.runs[study]
    run.follow(back.case)
    assert (run.out_of_date, run.options.seed) == (False, 7)
    assert run.result.to_dict() == back.plans["First"].to_dict() == result.to_dict()
    assert "It changes 0 sites." in two_plans("a", back.plans["First"], "b", run.result).sentences


@pytest.mark.slow
def test_a_shift_under_way_keeps_its_time_and_its_lost_van(cases):
    workspace = Workspace("ankara-30")
    run = workspace.runs["dispatch"] = DispatchRun("dispatch", shared_pool().submit)
    run.restore(SavedRun(solve("dispatch", workspace.case, iterations=20), Options(), is_final=True))
    run.follow(workspace.case)
    lost = frozenset([run.result.lists["routes"][0]["vehicle"]])
    run.set_time(30.0)
    run.set_lost(lost)
    assert run.job.wait(180)
    run.follow(workspace.case)
    back = Saver(cases, save(workspace, cases)).load(lambda study: DispatchRun(study, None))
    (again := back.runs["dispatch"]).follow(back.case)
    assert (again.now, again.lost, again.out_of_date) == (30.0, lost, False)
    assert (again.result.lists, again.running.lists) == (run.result.lists, run.running.lists)


def test_a_plan_for_earlier_data_comes_back_out_of_date(cases):
    workspace = uploaded()
    show(workspace, solve("network", workspace.case, iterations=20))
    workspace.apply(workspace.draft.with_cell("demand", 2, "demand", "900"))
    back = load(cases, save(workspace, cases))
    assert not back.runs["network"].is_for(back.case)
    assert back.runs["network"].result.case.site("1").demand == 300


def test_a_plan_of_another_release_is_searched_from_again(cases, monkeypatch):
    workspace = uploaded()
    show(workspace, solve("network", workspace.case, iterations=20))
    id, calls = save(workspace, cases), []
    monkeypatch.setattr(saving, "RELEASE", "99")
    back = Saver(cases, id).load(lambda study: StudyRun(study, calls.append))
    back.runs["network"].follow(back.case)
    assert len(calls) == 1


def test_the_second_of_two_tabs_saves_its_edit_as_a_copy(cases):
    id = save(uploaded(), cases)
    one, two = load(cases, id), load(cases, id)
    one.change_setting("holding_cost", 1.0)
    save(one, cases)
    show(two, solve("network", two.case, iterations=20))
    assert save(two, cases) == id
    assert two.saver.is_behind

    two.change_setting("holding_cost", 2.0)
    copy = save(two, cases)
    assert (two.saver.copied_from, two.saver.is_behind) == (id, False)
    assert [load(cases, each).changes for each in (id, copy)] == [{"holding_cost": 1.0}, {"holding_cost": 2.0}]


def test_a_failed_save_is_reported_and_tried_again(cases, full_disk, monkeypatch):
    monkeypatch.setattr(saving, "RETRY_SECONDS", 0)
    id = save(workspace := uploaded(), cases)
    workspace.apply(workspace.draft.with_cell("sites", 3, "name", np.random.default_rng(1).bytes(30_000).hex()))
    with full_disk():
        save(workspace, cases)
    assert "is full" in workspace.saver.fault
    assert load(cases, id).case.site("1").name == "Konak"
    save(workspace, cases)
    assert not workspace.saver.fault
    assert load(cases, id).draft == workspace.draft


def test_the_page_carries_on_while_the_disk_is_stuck(cases, monkeypatch):
    id = save(workspace := uploaded(), cases)
    write, freed = Cases.write, threading.Event()
    monkeypatch.setattr(Cases, "write", lambda *arguments: freed.wait(30) and write(*arguments))
    for cost in (1.0, 2.0, 3.0):
        workspace.change_setting("holding_cost", cost)
        workspace.end_edit()
        workspace.saver.save(workspace)
    assert workspace.saver.is_busy
    freed.set()
    assert load(cases, id).changes == {"holding_cost": 3.0}


def test_undo_and_redo_pass_through_every_edit():
    workspace, states = uploaded(), []
    edits = (
        lambda: None,
        lambda: workspace.change_setting("holding_cost", 4.0),
        lambda: workspace.lock(["2"], bank=False),
        lambda: workspace.apply(workspace.draft.with_cell("sites", 4, "latitude", "north")),
        lambda: workspace.add_files([("settings.csv", b"setting,value\nfixed_cost,7\n")]),
        workspace.use_sample,
    )

    def state():
        return workspace.draft, workspace.case.sites, workspace.case.settings, workspace.checked.problems

    for edit in edits:
        edit()
        workspace.end_edit()
        states.append(state())
    for step, expected in ((workspace.undo, states[-2::-1]), (workspace.redo, states[1:])):
        assert [step() or state() for _ in expected] == expected


def test_a_store_of_format_1_opens_whole(cases):
    cases.database.folder.mkdir()
    for name in FILES.values():
        with closing(sqlite3.connect(cases.database.folder / name)) as db:
            db.executescript(Path(__file__).with_name("format_1.sql").read_text(encoding="utf-8"))
    back = load(cases, cases.listed()[0].id)
    assert (back.case.site("3").bank, back.changes) == (True, {"holding_cost": 2.5})
    assert back.runs["network"].is_for(back.case)
    assert "3" in {bank["site"] for bank in back.runs["network"].result.lists["banks"]}
    assert back.plans["Before the lock"].case.site("3").bank is None
