import json
import subprocess
import sys
from dataclasses import replace
from io import BytesIO

import numpy as np
import pytest
from openpyxl import load_workbook
from PIL import Image
from pypdf import PdfReader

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


def case_without_positions():
    case = line_case()
    sites = tuple(replace(site, x=None, y=None) for site in case.sites)
    return replace(case, sites=sites, distances=1 - np.eye(5))


def text_of(result, suffix):
    if suffix == ".xlsx":
        return " ".join(str(value) for sheet in workbook(result) for row in sheet.values for value in row)
    if suffix == ".pdf":
        return " ".join(page.extract_text() for page in PdfReader(BytesIO(render(result, suffix))).pages)
    return render(result, suffix).decode()


@pytest.mark.parametrize("suffix", [suffix for suffix in SUFFIXES if suffix != ".png"])
def test_every_text_format_copes_with_no_plan_and_no_positions(suffix):
    case = case_without_positions()
    planned, unplanned = text_of(result_of(case), suffix), text_of(result_of(case, None, today=None), suffix)
    assert "Birch" in planned
    assert "van" in planned.lower()
    assert unplanned.strip()
    assert len(unplanned) < len(planned)


def test_the_picture_has_routes_only_with_a_plan_and_a_map_only_with_positions():
    def picture(result):
        return Image.open(BytesIO(render(result, ".png"))).convert("L")

    planned = picture(result_of(line_case()))
    assert planned.tobytes() != picture(result_of(line_case(), None, today=None)).tobytes()
    case = case_without_positions()
    for result in (result_of(case), result_of(case, None, today=None)):
        words_only = picture(result)
        darkest, lightest = words_only.getextrema()
        assert darkest < 100 < 200 < lightest
        assert words_only.height < planned.height / 2


def test_an_unknown_suffix_lists_the_known_ones():
    with pytest.raises(ValueError, match=r"'\.doc'.*\.pdf, \.html"):
        render(result_of(line_case()), ".doc")


def test_json_export_loads_no_drawing_library():
    code = "import sys, engine.reports.files.export; print({'folium', 'plotly', 'xlsxwriter'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
