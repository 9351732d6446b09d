import pickle
from io import BytesIO

import pytest
from pypdf import PdfReader

from dashboard.state.run import StudyRun
from dashboard.state.workspace import Workspace
from engine.reports.files.manager_report import manager_report
from engine.reports.findings.overview import Answer, loaded_lines
from engine.reports.views import view_of
from engine.studies.solving import solve
from tests.dashboard.driving import settle, visit, words
from tests.dashboard.files import DEMAND, HOSPITALS


def workspace_of(**tables):
    workspace = Workspace()
    workspace.add_files((f"{name}.csv", data) for name, data in tables.items())
    return workspace


def overview_of(app, **tables):
    app.session_state["workspace"] = workspace_of(**tables)
    return visit(app, "overview")


def test_opening_the_page_starts_no_search_and_no_trial(app):
    page = overview_of(app, hospitals=HOSPITALS, demand=DEMAND)
    workspace = page.session_state["workspace"]
    assert words(page).count("Not yet asked") == 6
    assert "Demand of 1,140 units a week" in words(page).replace("\N{WORD JOINER}", "")
    assert not workspace.changes
    assert not any(page.session_state[f"run.{study}"].job for study in ("network", "coverage", "depots", "levels"))


def test_without_demand_the_next_step_is_the_data(app):
    page = overview_of(app, hospitals=HOSPITALS)
    assert words(page).count("Needs data") == 6
    assert "On the Data page, add" in words(page)


def test_a_trial_never_takes_the_place_of_real_orders_unasked(app):
    page = overview_of(app, hospitals=HOSPITALS, demand=DEMAND, orders=b"day,site,product,units\n1,1,Plasma,4\n")
    assert words(page).count("Needs data") == 2
    assert "1 order" in " ".join(loaded_lines(page.session_state["workspace"].case))


@pytest.mark.slow
def test_an_answer_is_shown_until_its_own_inputs_change(app):
    page = overview_of(app, hospitals=HOSPITALS, demand=DEMAND)
    opening = view_of(settle(visit(page, "network"), "network")).headline[:20]
    workspace = page.session_state["workspace"]
    workspace.change_setting("target_fill_rate", 0.9)
    assert opening in words(visit(page, "overview"))

    # A stored plan comes back with copies of the tables.
    stored = pickle.loads(pickle.dumps(workspace.runs["network"].saved()))
    workspace.runs["network"] = StudyRun("network", submit=None)
    workspace.runs["network"].restore(stored)
    assert opening in words(page.run())

    workspace.change_setting("van_cost_per_km", 9)
    assert "Out of date" in words(page.run())
    assert opening not in words(page)


@pytest.mark.slow
def test_the_report_names_what_it_leaves_out_and_carries_warnings():
    case = workspace_of(hospitals=HOSPITALS, demand=DEMAND).case
    result = solve("network", case, iterations=20)
    answers = [Answer("network", "answered", result, warnings=("<b>Stock runs out.",)), Answer("week", "out of date")]
    pages = [" ".join(page.extract_text().split()) for page in PdfReader(BytesIO(manager_report(case, answers))).pages]
    assert len(pages) == 3
    assert all(view_of(result).headline in page and "<b>Stock runs out." in page for page in pages[:2])
    assert "What ships this week? Left out of this report (out of date)." in pages[0]
    assert "Not given, and so assumed." in pages[2]
