import json
import subprocess
import sys
from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
from openpyxl import load_workbook

from engine.models.tours import plan_from_records
from engine.reports.files.export import SUFFIXES, render
from engine.reports.files.plan_file import split_stops
from tests.reports.example import AWKWARD, PLAN, awkward_case, istanbul_case, line_case, result_of


def workbook(result):
    return load_workbook(BytesIO(render(result, ".xlsx")))


def records(sheet):
    headers, *rows = sheet.values
    return [dict(zip(headers, row, strict=True)) for row in rows]


def test_the_workbook_has_the_plan_today_and_the_inputs():
    book = workbook(result_of(line_case()))
    assert book.sheetnames == [
        "summary", "banks", "routes", "hospitals", "centres", "centre_transfers",
        "today_banks", "today_routes", "today_hospitals", "today_centres", "today_centre_transfers",
        "settings", "assumptions", "problems",
    ]  # fmt: skip
    assert ("Total", 360, 336, -24) in book["summary"].values
    assert [bank["site"] for bank in records(book["banks"])] == ["007", "D"]
    assert list(book["routes"].values)[2][:3] == ("truck", "C", "007, D")
    settings = {row["setting"]: (row["value"], row["note"]) for row in records(book["settings"])}
    assert (settings["fixed_cost"], settings["cycle_stock"]) == ((30, None), ("yes", "assumed"))


def test_a_plan_with_awkward_ids_comes_back_from_its_workbook():
    case = awkward_case()
    book = workbook(result_of(case))
    routes = [route | {"stops": split_stops(route["stops"])} for route in records(book["routes"])]
    assert plan_from_records(case, {"banks": records(book["banks"]), "routes": routes}, strict=True) == PLAN
    assert [row["assumption"] for row in records(book["assumptions"])] == list(case.notes)
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "f"]


def test_geojson_has_longitude_first_and_closed_routes():
    features = json.loads(render(result_of(istanbul_case()), ".geojson"))["features"]
    assert features[0]["geometry"] == {"type": "Point", "coordinates": [29.05, 41]}
    assert features[2]["properties"]["bank"] == "007"
    truck = features[5]
    assert truck["properties"]["stops"] == ["007", "D"]
    assert truck["geometry"]["coordinates"][::3] == [[29.05, 41], [29.05, 41]]


def test_json_is_the_result():
    result = result_of(awkward_case())
    assert json.loads(render(result, ".JSON")) == result.to_dict()


def test_the_page_holds_no_live_text():
    page = render(result_of(awkward_case()), ".html").decode()
    assert AWKWARD[0] in page
    assert "<img" not in page
    assert "<b>" not in page


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_every_format_copes_with_no_plan_and_no_positions(suffix):
    case = line_case()
    sites = tuple(replace(site, x=None, y=None) for site in case.sites)
    case = replace(case, sites=sites, distances=1 - np.eye(5))
    assert b"Birch" in render(result_of(case), suffix) or suffix in (".xlsx", ".pdf", ".png")
    assert render(result_of(case, None, today=None), suffix)


def test_an_unknown_suffix_lists_the_known_ones():
    with pytest.raises(ValueError, match=r"'\.doc'.*\.pdf, \.html"):
        render(result_of(line_case()), ".doc")


def test_json_export_loads_no_drawing_library():
    code = "import sys, engine.reports.export; print({'folium', 'plotly', 'xlsxwriter'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
