"""Stored cases on the pages: the address, the list, named plans, and what is said when saving fails."""

import pytest
from streamlit.testing.v1 import AppTest

from dashboard.server import APP
from dashboard.store.cases import Cases, shared_database
from dashboard.store.database import StoreError
from dashboard.widgets.case_list import exported
from engine.case.draft import Draft
from tests.dashboard.driving import settle, table_with, visit, words
from tests.dashboard.files import DEMAND, HOSPITALS

pytestmark = pytest.mark.slow
FILES = [("hospitals.csv", HOSPITALS, "text/csv"), ("demand.csv", DEMAND, "text/csv")]


@pytest.fixture
def tab(app, monkeypatch, tmp_path):
    monkeypatch.setenv("HEMOPLAN_DATA", str(tmp_path / "data"))

    def open_tab(page, id=None, owner="login:ayşe"):
        monkeypatch.setattr("dashboard.access.owner", lambda: owner)
        new = AppTest.from_file(APP, default_timeout=60)
        if id:
            new.query_params["case"] = id
        return visit(new.run(), page)

    return open_tab


def workspace(page):
    return page.session_state["workspace"]


def saved(page):
    assert workspace(page).saver.wait()
    assert not page.run().exception
    return workspace(page).saver.id


def upload(page, files=FILES):
    return page.file_uploader[0].set_value(files).run()


def warnings(page):
    return " ".join(warning.value for warning in page.warning).replace("\\", "")


def test_the_list_renames_copies_exports_opens_and_deletes(tab):
    page = upload(tab("data"))
    id, cases = saved(page), Cases(shared_database(), "login:ayşe")
    assert id in page.query_params["case"]
    visit(page, "cases").text_input(key=f"cases.name.{id}").set_value("*İzmir*")
    page.button(key=f"cases.named.{id}").click().run()
    page.button(key=f"cases.copy.{id}").click().run()
    copy = cases.listed()[0]
    assert copy.name == "*İzmir* (copy)"
    assert Draft.from_files([("a.xlsx", exported(cases, id))]).check().case.site("1").demand == 300

    page.button(key=f"cases.delete.{id}").click().run()
    assert workspace(page).draft_is_sample
    assert "case" not in page.query_params
    assert saved(page.button(key=f"cases.open.{copy.id}").click().run()) == copy.id
    assert [case.id for case in cases.listed()] == [copy.id]


def test_starting_again_or_adding_a_saved_case_leaves_the_stored_one(tab):
    page = upload(tab("data"))
    first, cases = saved(page), Cases(shared_database(), "login:ayşe")
    second = saved(upload(page, [("a.xlsx", exported(cases, first), "application/zip")]))
    next(button for button in page.button if button.label == "Start again").click().run()
    assert workspace(page).draft_is_sample
    assert [(case.id, case.hospitals) for case in cases.listed()] == [(second, 8), (first, 8)]


@pytest.mark.parametrize("owner", ["login:deniz", "local", None])
def test_nobody_else_can_list_open_or_download_a_case(tab, owner):
    id = saved(upload(tab("data")))
    other = tab("cases", id, owner)
    assert "could not be opened" in warnings(other)
    assert workspace(other).draft_is_sample
    assert "hospitals" not in words(other)
    with pytest.raises(StoreError):
        exported(Cases(shared_database(), owner), id)


def test_a_private_tab_stores_nothing(tab, tmp_path):
    page = upload(tab("data", owner=None))
    assert "Nothing is stored" in [caption.value for caption in page.caption]
    assert not (tmp_path / "data").exists()


def test_with_no_writable_folder_it_runs_and_says_so(tab, tmp_path):
    (tmp_path / "data").write_text("A file is in the way.")
    page = upload(tab("data"))
    assert "Nothing is stored" in warnings(page)
    assert settle(visit(page, "network"), "network").has_plan


def test_the_second_tab_is_told_of_the_first(tab):
    one = upload(tab("data"))
    two = tab("data", id := saved(one))
    for page, site in ((one, "1"), (two, "2")):
        workspace(page).lock([site], bank=True)
        saved(page.run())
    assert "from another tab" in warnings(two)
    assert saved(two.button(key="case.other").click().run()) == id
    assert [site.id for site in workspace(two).case.sites if site.bank] == ["1"]


def test_named_plans_are_compared_after_a_reload(tab):
    page = visit(upload(tab("data")), "network")
    totals = []
    for bank in (False, True):
        workspace(page).lock(["7"], bank=bank)
        totals.append(settle(page.run(), "network").objective)
        page.text_input(key="plans.name.network").set_value("Urla")
        page.button(key="plans.keep.network").click().run()
    again = tab("plans", saved(page))
    costs = table_with(again, "Change")
    assert list(costs.iloc[-1][["“Urla”", "“Urla 2”"]]) == pytest.approx(totals, abs=0.5)
    assert table_with(again, "Site").set_index("Site").loc["Urla", "“Urla 2”"].startswith("A bank")


def test_both_strategies_of_a_week_come_back_with_no_search(tab):
    page = tab("week")
    page.slider(key="slider.week.holding_factor").set_value(2.0).run()
    while page.session_state["run.week"].job:
        result = settle(page, "week")
    run = tab("week", saved(page)).session_state["run.week"]
    assert run.job is None
    assert run.result.to_dict() == result.to_dict()
    assert set(run.strategies.plans) == {False, True}
