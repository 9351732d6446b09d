from dataclasses import replace

import pytest

from engine import read_case
from engine.analysis.comparison import Comparison
from engine.analysis.ranking import with_best_bound
from engine.reports.files.export import render
from engine.reports.files.html import handout_page
from engine.reports.files.plan_file import evaluate, evaluate_file
from engine.reports.screen.charts import plotly_chart
from engine.reports.views import common, view_of
from engine.reports.views.dispatch.charts import timeline_chart
from engine.reports.views.dispatch.day import Day
from engine.studies.solving import solve
from engine.studies.trials import TRIAL_SETTINGS
from tests.dispatch.cases import shift

ORDERS = [
    {"site": "A", "units": 2, "urgent": True, "irradiated": True, "product": "P"},
    {"site": "B", "units": 15},
    {"site": "B", "units": 1, "product": "<b>Q</b>"},
]
CASE = shift(ORDERS, pickups=True, shift_start="23:50")


def plan(urgent=2, routine=3):
    sent = [
        {"order": "o0", "units": urgent, "mode": "van", "vehicle": "V", "stop": 1, "irradiated_at": 0},
        {"order": "o1", "units": routine, "mode": "van", "vehicle": "V", "stop": 2},
    ]
    return evaluate(
        CASE, {"routes": [{"vehicle": "V", "stops": ["I", "A", "B"]}], "deliveries": sent}, study="dispatch"
    )


def test_the_manifest_marks_irradiation_at_both_stops_in_clock_times():
    manifest = view_of(plan()).handouts[0]
    assert manifest.slips[0].table.rows[:3] == (
        ("Centre", "", "LOAD", "", "P", 5, ""),
        ("1. I", "23:54", "IRRADIATE", "o0", "P", 2, "Take on to stop 2"),
        ("2. A", "00:07", "Deliver", "o0", "P", 2, "URGENT by 00:20, IRRADIATED"),
    )
    assert b"Leave at 23:50" in handout_page(manifest, "case")


@pytest.mark.parametrize(("latitude", "is_too_long"), [(41.1, False), (44.0, True)])
def test_a_trial_shift_warns_when_its_vans_are_out_too_long(tmp_path, latitude, is_too_long):
    # Three degrees are 434 km by road, which takes over 24 hours there and back at 35 km/h.
    sites = tmp_path / "sites.csv"
    sites.write_text(f"id,role,latitude,longitude,demand\nC,centre,41,29,\nA,hospital,{latitude},29,700\n")
    case = read_case(sites).with_settings(**{TRIAL_SETTINGS["dispatch"]: True})
    alerts = view_of(solve("dispatch", case, iterations=200)).alerts
    assert any("too long for one shift" in alert for alert in alerts) == is_too_long


def test_the_timeline_marks_the_deadline():
    figure = plotly_chart(timeline_chart(Day(plan()), 1))
    marks = next(trace for trace in figure.data if (trace.name or "").startswith("Deadline"))
    assert marks.x == (30,)


def test_an_urgent_shortage_leads_the_saved_page_and_names_stay_text():
    page = render(plan(urgent=1), ".html").decode()
    assert page.index("A gets 1 of 2 urgent units") < page.index("Who gets what")
    assert "<b>Q</b>" not in page


def test_the_workbook_goes_back_unchanged():
    given = evaluate_file(CASE, "plan.xlsx", render(plan(), ".xlsx"))
    assert given.has_plan and given.lists == plan().lists


def test_a_plan_that_breaks_a_rule_has_no_papers_and_promises_nothing():
    view = view_of(plan(urgent=3))
    assert not view.handouts and "on time" not in view.headline


def test_urgent_units_outrank_the_score():
    urgent, rich = plan(2, 1), plan(1, 15)
    assert rich.objective > urgent.objective
    assert Comparison((rich, urgent), 2).best.objective == urgent.objective


@pytest.mark.parametrize(("urgent", "status"), [(2, "optimal"), (1, "feasible")])
def test_a_met_ceiling_is_a_proof_only_once_the_urgent_units_are_proved(urgent, status):
    loose = replace(plan(urgent), method="search", bound=1.1 * plan(urgent).objective)
    assert "can score more than 10.0% higher" in common.quality(loose)
    tight = with_best_bound(loose, replace(loose, bound=loose.objective))
    assert (tight.bound, tight.status) == (loose.objective, status)
