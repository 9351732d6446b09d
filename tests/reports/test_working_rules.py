"""The working rules in words, tables, maps and files, on a network that can be followed by hand.

West is at 0 km on a line and East at 100. Alder, at 10, is a bank for Birch, at 13. Damson, at 95, needs two full
truck loads besides its tour. Far, at 1,000, is beyond every truck. East is 70 units short, and West sends them.
"""

import json
from dataclasses import replace
from io import BytesIO

import pytest
from matplotlib.path import Path
from openpyxl import load_workbook
from pypdf import PdfReader

from engine.case.case import Case
from engine.case.diagnostics import warning
from engine.case.tables import Site
from engine.models.tours import Plan, Tour
from engine.reports.content.scene import Territory, routes_of
from engine.reports.content.territories import outlines
from engine.reports.content.view import Column, Metric, ViewTable
from engine.reports.files.export import render
from engine.reports.files.pdf_layout import rows_that_fit
from engine.reports.files.plan_file import evaluate_file
from engine.reports.views import view_of
from engine.reports.views.inputs import setting_rows, warning_lines
from tests.reports.example import SETTINGS, line_case, result_of

RULES = {
    "max_truck_minutes": 480, "freight_cost": 100, "freight_cost_per_unit_km": 0.01, "split_loads": True,
    "truck_capacity": 100, "site_stock": True, "emergency_cost_per_km": 1, "centre_transfers": True, "holding_cost": 1,
}  # fmt: skip
SITES = (
    Site(id="W", name="West", role="centre", x=0, y=0, weekly_supply=500),
    Site(id="E", name="East", role="centre", x=100, y=0, weekly_supply=200),
    Site(id="A", name="Alder", x=10, y=0, demand=60, demand_sd=3),
    Site(id="B", name="Birch", x=13, y=0, demand=30, demand_sd=4),
    Site(id="D", name="Damson", x=95, y=0, demand=250, demand_sd=2),
    Site(id="F", name="Far", x=1000, y=0, demand=20, demand_sd=1),
)
PLAN = Plan((2, 4, 5), (Tour(2, (3,)),), (Tour(0, (2,)), Tour(1, (4,))), (Tour(1, (5,)),))


@pytest.fixture(scope="module")
def result():
    return result_of(Case(name="two", sites=SITES, settings=SETTINGS | RULES), PLAN, today=None)


def test_the_words_tell_freight_full_loads_and_transfers(result):
    view = view_of(result)
    assert view.headline.startswith("With 2 centres and 1 local blood bank, the network costs")
    assert view.details[2:5] == (
        "Freight by air, rail or courier supplies 1 site that no truck can reach, and costs $280 a week.",
        "Besides the truck tours, 2 full truck loads a week go to Damson.",
        "West sends East 70 units a week, which costs $70.",
    )
    assert view.cost_total.proposal == pytest.approx(result.objective)


def test_hospitals_that_change_centre_are_counted(result):
    today = result_of(result.case, replace(PLAN, trucks=(Tour(1, (2,)), Tour(1, (4,)))), today=None).proposal
    assert "The plan gives 2 hospitals another centre than today's." in view_of(replace(result, today=today)).details


def test_safety_stock_counts_what_hospitals_keep_between_vans(result):
    # 1.88 × (5 at Alder + 2 at Damson + 1 at Far + 4 on site at Birch).
    assert Metric("Safety stock", "23 units") in view_of(result).metrics


def test_the_tables_have_centres_transfers_and_freight(result):
    tables = {table.title: table for table in view_of(result).tables}
    west, east = tables["Centres"].rows
    assert west == ("West", 2, 1, 1, 0, 90, 0, 70, 500, 32)
    assert east == ("East", 2, 0, 3, 1, 270, 70, 0, 200, 100)
    assert tables["Transfers between centres"].rows == (("West", "East", 70, 100, 70),)
    assert tables["Freight"].rows == (("Far", "East", 900, 20, 280),)
    assert [row[0] for row in tables["Routes"].rows] == ["Van 1", "Truck 1", "Truck 2", "Full load 1", "Full load 2"]
    assert [row["Delivered by"] for row in tables["Hospitals"].records()] == ["Truck 2", "Truck 1", "Van 1", "Freight"]


def test_the_map_colours_by_centre(result):
    scene = view_of(result).scene
    west, east, alder, birch, damson, far = (point.colour for point in scene.points)
    assert west == alder == birch != east == damson == far
    assert scene.colour_key == (("West", west), ("East", east))
    assert [layer.key for layer in scene.layers] == ["territories", "freight", "weekly", "daily", "transfers"]
    assert scene.points[5].role == "remote"


def test_freight_and_transfers_follow_no_road(result):
    assert {path[1] for path in routes_of(replace(view_of(result).scene, planar=False))} == {(10, 0), (13, 0), (95, 0)}


def test_a_territory_holds_its_own_sites_and_no_others():
    ring = ((0, 0), (3, 0), (6, 0), (6, 3), (6, 6), (3, 6), (0, 6), (0, 3))
    groups = ring, ((3, 3), (100, 50))
    found = outlines([Territory(site="", label="", colour="", sites=sites) for sites in groups], planar=True)
    for own, polygons in zip(groups, found, strict=True):
        for site in (*groups[0], *groups[1]):
            rings_around = sum(Path(ring).contains_point(site) for polygon in polygons for ring in polygon)
            assert rings_around % 2 == (site in own)


@pytest.mark.parametrize("suffix", [".xlsx", ".json"])
def test_an_exported_plan_comes_back_at_the_same_price(result, suffix):
    again = evaluate_file(result.case, f"plan{suffix}", render(result, suffix))
    assert again.has_plan
    assert again.costs == pytest.approx(result.costs)


def test_geojson_has_territories_freight_and_transfers(result):
    layers = {f["properties"]["layer"]: f for f in json.loads(render(result, ".geojson"))["features"]}
    assert layers["freight"]["geometry"]["coordinates"] == [[100, 0], [1000, 0]]
    assert layers["transfers"]["properties"]["units"] == pytest.approx(70)
    outline = layers["territories"]["geometry"]["coordinates"][0][0]
    assert outline[0] == outline[-1]


def test_the_review_is_in_the_report_the_page_and_the_workbook(result):
    sentence = view_of(result).review[0]
    pdf = " ".join(" ".join(page.extract_text().split()) for page in PdfReader(BytesIO(render(result, ".pdf"))).pages)
    assert sentence in pdf
    assert sentence in render(result, ".html").decode()
    assert sentence in [row[0] for row in load_workbook(BytesIO(render(result, ".xlsx")))["summary"].values]


def test_a_tour_that_nobody_could_drive_is_an_alert():
    assert view_of(result_of(line_case(speed_kmh=2))).alerts == (
        "No driver could do 1 tour of this plan within 10 hours: Truck 1 takes 15 hours.",
    )
    assert not view_of(result_of(line_case())).alerts


def test_a_blank_freight_cost_does_not_read_as_no_limit():
    assert {row.name: row.text for row in setting_rows(result_of(line_case()))}["freight_cost"] == "no freight"


def test_a_report_gives_a_warning_for_many_rows_once():
    problems = tuple(warning("It has no size.", "sites", row, "size") for row in range(2, 42))
    (line,) = warning_lines(result_of(line_case(), problems=problems))
    assert line.startswith("sites, 40 rows (2, 3, ")


def test_a_report_prints_only_the_start_of_a_table_of_long_routes():
    long, short = (ViewTable("Routes", (Column("Stops"),), (("x" * length,),) * 100) for length in (500, 50))
    assert (rows_that_fit(long), rows_that_fit(short)) == (10, 100)
