"""The papers of a shift with hours, two trips and dated stock, whose times are worked out by hand."""

import datetime
from dataclasses import replace

import pytest

from engine.analysis.marginal_gains import marginal_gains
from engine.case.tables import Order, Product, Stock, Vehicle
from engine.reports.files.export import SUFFIXES, render
from engine.reports.files.plan_file import evaluate, evaluate_file
from engine.reports.findings.changes import describe_extra
from engine.reports.screen.chart_kinds import HOURS, RELOADING, STOPPED, WAITING
from engine.reports.screen.charts import plotly_chart
from engine.reports.views import common, view_of
from engine.reports.views.dispatch.charts import hours_chart, timeline_chart
from engine.reports.views.dispatch.day import Day
from engine.studies.replanning import replan
from tests.dispatch.cases import shift

ORDERS = [{"site": "A", "units": 4}, {"site": "B", "units": 8, "ready_minutes": 70}]
VANS = (Vehicle(id="V", capacity=4, return_by=120),)
SENT = [
    {"order": "o0", "units": 4, "mode": "van", "vehicle": "V", "stop": 0},
    {"order": "o1", "units": 3, "mode": "van", "vehicle": "V", "stop": 2},
]
LISTS = {"routes": [{"vehicle": "V", "stops": ["A", "C", "B"]}], "deliveries": SENT}


def priced(case, lists=LISTS):
    return evaluate(case, lists, study="dispatch")


@pytest.fixture(scope="module")
def result():
    """The van is at A by minute 10, waits until 30, is back at 49, has reloaded by 59, and leaves for B at 70."""
    case = shift(ORDERS, vans=VANS, reload_minutes=10, min_share=0.5, shift_start="07:50", shift_date="2026-03-31")
    stock = tuple(Stock(product="P", units=n, expires=datetime.date(2026, 4, day)) for n, day in ((9, 20), (3, 2)))
    sites = tuple(replace(site, opens=30, closes=60) if site.id == "A" else site for site in case.sites)
    products = (Product(id="P", max_transit_minutes=45),)
    return priced(replace(case, sites=sites, products=products, other_tables={**case.other_tables, "stock": stock}))


def test_the_drivers_sheet_says_what_to_load_for_each_trip_and_where_to_wait(result):
    (slip,) = view_of(result).handouts[0].slips
    assert slip.group == "Shift from 07:50 on Tue 31 Mar 2026"
    assert [row[:3] + row[5:] for row in slip.table.rows] == [
        ("Centre", "", "LOAD, trip 1", "2 Apr 2026", 3, ""),
        ("Centre", "", "LOAD, trip 1", "20 Apr 2026", 1, ""),
        ("1. A", "08:00", "WAIT until 08:20", "", None, "Receives 08:20 to 08:50"),
        ("1. A", "08:00", "Deliver", "2 Apr 2026", 3, ""),
        ("1. A", "08:00", "Deliver", "20 Apr 2026", 1, ""),
        ("2. Centre", "08:39", "LOAD, trip 2", "20 Apr 2026", 3, ""),
        ("3. B", "09:16", "Deliver", "20 Apr 2026", 3, ""),
    ]
    assert slip.notes[1] == "Trip 2: leave at 09:00 with 3 units. Back at 09:40 (due back by 09:50)."
    assert "within 45 minutes" in slip.notes[2]


def test_each_hospital_is_told_the_dates_that_it_gets(result):
    notes = view_of(result).handouts[-1]
    got = {slip.table.title: [(row["Expires"], row["Units"]) for row in slip.table.records()] for slip in notes.slips}
    assert got == {"A": [("2 Apr 2026", 3), ("20 Apr 2026", 1)], "B": [("20 Apr 2026", 3)]}


def test_the_timelines_show_waiting_reloading_and_hours(result):
    def spans(chart, kind):
        return [(span.start, span.end) for _, span in chart.spans(kind)]

    vans, hours = timeline_chart(Day(result), 1), hours_chart(Day(result), 1)
    assert spans(vans, WAITING) == [(10, 30), (59, 70)] and spans(vans, RELOADING) == [(49, 59)]
    assert [row.name for row in hours.rows] == ["A"]
    assert spans(hours, HOURS) == [(30, 60)] and spans(hours, STOPPED) == [(30, 39)]
    assert {"Waiting", "Reloading"} <= {trace.name for trace in plotly_chart(vans).data}


def test_the_words_tables_and_map_tell_of_trips_and_fair_shares(result):
    view = view_of(result)
    tables = {table.title: table.rows for table in view.tables}
    assert "1 van making 2 trips" in view.headline
    assert "reaches 1 of 2 hospitals. Below it: B." in " ".join(view.details)
    assert tables["Hospitals below their fair share"] == (("B", 4, 3),)
    assert tables["Batches that leave"] == (("P", "2 Apr 2026", 3, "V: 3"), ("P", "20 Apr 2026", 4, "V: 4"))
    assert [line.label for line in view.scene.layers[0].lines] == ["V, trip 1", "V, trip 2"]


def test_every_export_is_written_and_the_workbook_goes_back_unchanged(result):
    files = {suffix: render(result, suffix) for suffix in SUFFIXES}
    assert evaluate_file(result.case, "plan.xlsx", files[".xlsx"]).lists == result.lists


def test_a_shift_after_midnight_has_the_next_date():
    case = shift(ORDERS, shift_start="22:00", shift_date="2026-12-31", shifts=2)
    day = Day(priced(case, {"routes": [], "deliveries": []}))
    assert day.shift_name(2) == "Shift 2, from 02:00 on Fri 1 Jan 2027"


def test_the_best_plan_is_claimed_only_with_the_least_driving(result):
    scored = replace(result, status="optimal", method="search")
    assert "best plan" not in common.quality(scored) and "Less driving" in common.quality(scored)
    figures = {**result.proposal.figures, "least_driving_proved": 1}
    assert "proven to be the best plan" in common.quality(
        replace(scored, proposal=replace(result.proposal, figures=figures))
    )


@pytest.mark.parametrize(("lost", "words"), [((), "BRING BACK"), (("V",), "OUT OF SERVICE")])
def test_a_sheet_in_mid_shift_names_the_units_on_board_that_go_to_nobody(lost, words):
    case = shift([{"site": "A", "units": 4}, {"site": "B", "units": 3}])
    sent = [SENT[0], SENT[1] | {"stop": 1}]
    running = priced(case, {"routes": [{"vehicle": "V", "stops": ["A", "B"]}], "deliveries": sent})
    cancelled = replace(case, other_tables={**case.other_tables, "orders": case.records(Order)[:1]})
    again = replan(cancelled, running.lists, 19.5 if lost else 12, lost=lost, iterations=10)
    (slip,) = view_of(again).handouts[0].slips
    assert words in slip.notes[-1] and slip.notes[-1].endswith(": 3 of P.")
    assert [(row[2], row[-1]) for row in slip.table.rows] == [("Loaded already", ""), ("Deliver", "Done or under way")]
    assert view_of(again).details[0].startswith("Planned again at 08:")
    assert timeline_chart(Day(again), 1).now[1].startswith("Planned again at 08:")


@pytest.mark.slow
def test_a_gain_in_fair_shares_counts_though_the_score_falls():
    """B is in reach only in a longer shift, and then takes one of the two units from A, whose priority is higher."""
    orders, vans = [{"site": "A", "units": 2}, {"site": "B", "units": 2}], (Vehicle(id="V", capacity=9, return_by=30),)
    case = shift(orders, stock=2, vans=vans, min_share=0.5)
    plan = priced(case, {"routes": [{"vehicle": "V", "stops": ["A"]}], "deliveries": [SENT[0] | {"units": 2}]})
    longer = next(extra for extra in marginal_gains(plan, 1).extras if "longer" in extra.label)
    assert describe_extra(longer) == "Sends 1 more unit within fair shares. The score falls by 1."
