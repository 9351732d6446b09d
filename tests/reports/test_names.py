"""A planner's own words come out as typed in every export of every study."""

import html
import json
from dataclasses import replace
from io import BytesIO

import pytest
from openpyxl import load_workbook

from engine import solve
from engine.case.draft import Draft, case_of
from engine.case.samples import sample_case
from engine.reports.files.export import render
from engine.reports.files.html import handout_page
from engine.reports.text.names import case_title
from engine.reports.views import view_of
from engine.studies.registry import STUDIES
from tests.reports.awkward import NAME, awkward_files
from tests.reports.test_pdf import pages


def assert_as_typed(text):
    """Wherever the name begins, all of it follows."""
    assert text.count("=1+1") == text.count(NAME) > 1


@pytest.mark.parametrize("study", STUDIES)
@pytest.mark.slow
def test_every_export(study):
    case = replace(case_of(Draft().with_files(awkward_files(study))), name=NAME)
    result = solve(study, case, time_limit=0.2)
    assert result.has_plan

    handouts = [handout_page(handout, NAME) for handout in view_of(result).handouts if handout.slips]
    for page in (content.decode() for content in (render(result, ".html"), *handouts)):
        assert "${x} </script>" not in page
        assert html.escape(NAME) in page
    for suffix in (".json", ".geojson"):
        assert_as_typed(json.dumps(json.loads(render(result, suffix))))
    cells = [cell for sheet in load_workbook(BytesIO(render(result, ".xlsx"))) for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert_as_typed(" ".join(str(cell.value) for cell in cells))
    assert_as_typed(" ".join(pages(render(result, ".pdf"))))


def test_only_a_sample_is_titled_as_one():
    sample = sample_case("istanbul")
    assert case_title(sample) == "Istanbul sample"
    assert case_title(replace(sample, notes=())) == "istanbul"
