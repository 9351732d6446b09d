from dataclasses import replace

import pytest

from engine.case.diagnostics import error
from engine.models.tours import Plan, Tour
from engine.reports.content.view import CostRow, Metric
from engine.reports.findings.changes import describe_change
from engine.reports.screen.chart_kinds import cost_chart
from engine.reports.screen.charts import plotly_chart
from engine.reports.views import view_of
from engine.reports.views.common import quality
from engine.reports.views.inputs import setting_rows
from tests.reports.example import ALL_DIRECT, line_case, result_of


def test_the_answer_names_banks_saving_and_emergency_drive():
    view = view_of(result_of(line_case()))
    assert view.headline == (
        "With 1 local blood bank, the network saves $24 a week (6.7%) against today. "
        "The longest emergency drive is 6 minutes."
    )
    assert view.details[:2] == (
        "The bank is at Alder.",
        "Of 3 hospitals, 1 is a bank, 1 is served by van from a bank and 1 keeps its own stock.",
    )
    assert view.details[-1].startswith("Not modelled")
    assert Metric("Saving a week", "$24", "$1,248 a year") in view.metrics
    assert view.cost_total == CostRow("Total", 360, 336)


def test_a_dearer_plan_says_so():
    view = view_of(result_of(line_case(fixed_cost=90)))
    assert "costs $36 more a week (10.0%) than today" in view.headline
    assert Metric("Extra cost a week", "$36", "$1,872 a year") in view.metrics


def test_keeping_today_says_so():
    assert view_of(result_of(line_case(fixed_cost=900), ALL_DIRECT)).headline == (
        "No local blood bank pays. Keep supplying every hospital directly: that costs the same as today, $360 a week."
    )


@pytest.mark.parametrize(("settings", "changes"), [({"max_banks": 0}, {}), ({}, {"method": "given"})])
def test_banks_that_were_barred_or_untried_are_not_said_not_to_pay(settings, changes):
    assert view_of(result_of(line_case(**settings), ALL_DIRECT, **changes)).headline == (
        "With no local blood bank, the network costs the same as today, $360 a week. "
        "Every hospital keeps its own stock."
    )


def test_a_bank_that_the_search_missed_is_not_said_not_to_pay():
    # Pooling Alder and Birch saves 1.88 × (3 + 4 - 5) units, which is worth far more than a bank.
    case = line_case(holding_cost=100, centre_is_bank=False)
    assert view_of(result_of(case, ALL_DIRECT)).headline.startswith("With no local blood bank")


def test_with_no_today_there_is_no_comparison():
    view = view_of(result_of(line_case(currency=""), today=None))
    assert "the network costs 336 a week." in view.headline
    assert [bars.name for bars in plotly_chart(cost_chart(view)).data] == ["Proposal"]


def test_no_plan_gives_the_reason_and_still_shows_the_sites():
    view = view_of(result_of(line_case(), None, problems=(error("Birch is out of reach."),)))
    assert (view.headline, view.details) == ("No plan can meet all the limits.", ("Birch is out of reach.",))
    assert len(view.scene.points) == 5


def test_a_broken_plan_leads_with_that_and_marks_who_is_left_out():
    view = view_of(result_of(line_case(), Plan((1, 3), (), (Tour(0, (1, 3)),)), status="no_plan"))
    assert view.headline.startswith("This plan breaks 1 rule.")
    assert "Birch" in view.details[0]
    assert view.scene.points[2].role == "unserved"


def test_a_today_that_breaks_a_limit_is_flagged():
    result = result_of(line_case(truck_capacity=100))
    assert any("not like for like" in sentence for sentence in view_of(result).details)


@pytest.mark.parametrize(
    ("changes", "sentence"),
    [
        ({"bound": 336 * 0.988}, "No plan can be more than 1.2% cheaper."),
        ({"bound": 336 * 0.9879}, "No plan can be more than 1.3% cheaper."),
        ({"status": "optimal"}, "This is proven to be the cheapest plan, to within 0.01%."),
        ({"method": "given"}, "This plan was priced as it stands, with no search for a cheaper one."),
        ({}, "This is the cheapest plan found; a cheaper one has not been ruled out."),
    ],
)
def test_quality_claims_no_more_than_is_proved(changes, sentence):
    assert sentence in view_of(result_of(line_case(), **changes)).details


def test_tables_use_names_and_units():
    banks, routes, hospitals = view_of(result_of(line_case())).tables
    assert banks.records()[0]["Safety stock (units)"] == 9  # 1.88 × √(3² + 4²)
    assert routes.rows[1][:4] == ("Truck 1", "Centre", 2, 30)
    assert routes.records()[1]["Stops in order"] == "Alder → Damson"
    assert hospitals.rows[1] == ("Birch", "B", "Alder", "Van 1", 35, 0, 6, 3)


def test_the_chart_sets_today_beside_the_proposal():
    today, proposal = plotly_chart(cost_chart(view_of(result_of(line_case())))).data
    assert (today.x, proposal.x) == ((0, 0, 0, 0, 0, 360, 0), (30, 0, 0, 0, 0, 300, 6))


def test_the_chart_keeps_a_currency_as_text():
    figure = plotly_chart(cost_chart(view_of(result_of(line_case(currency="<b>$%{x}$")))))
    assert figure.layout.xaxis.title.text == "Cost a week (&lt;b&gt;&#36;&#37;{x}&#36;)"


def test_changes_name_the_banks_and_the_cost():
    before = result_of(line_case())
    after = result_of(line_case(), Plan((2, 3), (Tour(2, (1,)),), (Tour(0, (2, 3)),)))
    assert describe_change(before, after) == (
        "Opened 1 bank: Birch. Closed 1 bank: Alder. The cost rose by $60 (17.9%), to $396 a week."
    )
    assert describe_change(before, before) == "No bank opened or closed. The cost stays at $336 a week."
    nothing = replace(before, proposal=None, status="no_plan")
    assert describe_change(before, nothing) == "There is no longer a plan."
    assert describe_change(nothing, before) == "There is now a plan, at $336 a week."


def test_a_proof_says_what_it_is_about():
    result = replace(result_of(line_case()), study="coverage", status="optimal")
    assert quality(result).startswith("This is proven to be the cheapest choice of centres")


def test_shares_and_periods_read_as_in_a_sentence():
    result = result_of(line_case(currency="", service_level=0.97))
    assert {row.name: row.text for row in setting_rows(result)}["service_level"] == "97%"
    assert "Cost a week" in view_of(result).tables[1].records()[0]


def test_costs_side_by_side_have_the_same_decimals():
    view = replace(
        view_of(result_of(line_case(currency=""))), costs=(CostRow("Big", None, 4016.2), CostRow("Small", None, 16.34))
    )
    assert cost_chart(view).labels[0] == ("4,016", "16")
