from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from io import BytesIO

import openpyxl
import pytest
from PIL import Image, ImageColor
from pypdf import PdfReader

from engine.case.samples import sample_case
from engine.case.tables import Site
from engine.case.travel import travel_for
from engine.models.tours import Plan, Tour
from engine.reports.content.sections import Bars, Intervals, Lines, Section, Series, Tornado
from engine.reports.content.view import Column, Metric, ViewTable
from engine.reports.files.export import render, render_sections
from engine.reports.screen.charts import plotly_chart
from engine.reports.views import view_of
from engine.reports.views.inputs import assumptions_of, setting_rows
from engine.studies.assumptions import empty_result
from engine.studies.registry import STUDIES
from tests.reports.example import AWKWARD, awkward_case, istanbul_case, line_case, result_of

ODD = r"$\nonsense$ <b> Iğdır"
SERIES = (Series(ODD, (1, None), low=(0.5, None), high=(2, None)), Series("_other", (-2, 3)))
SECTION = Section(
    title="If demand: grows?",
    sentences=(ODD, "=1+1"),
    metrics=(Metric("Fill rate", "99%"),),
    charts=(
        Bars(categories=(ODD, ODD), series=SERIES, stacked=True, value_title=ODD),
        Lines(x=(1, 2), series=SERIES, reference=(ODD, 2)),
        Tornado(categories=("a", "b"), series=SERIES, base=2),
        Intervals(categories=("a", "b"), series=SERIES, percent=True),
    ),
    tables=(ViewTable("Cases [a/b]", (Column("Name"), Column("Cost", decimals=0)), (("=1+1", 1234.4),)),),
)


def pages(pdf):
    return [" ".join(page.extract_text().split()) for page in PdfReader(BytesIO(pdf)).pages]


def renamed(case, name):
    return replace(case, sites=tuple(replace(s, name=name) if s.id == "007" else s for s in case.sites))


def test_page_one_stands_alone_and_findings_come_before_the_assumptions():
    result = result_of(istanbul_case())
    pdf = render(result, ".pdf", sections=[replace(SECTION, charts=(), warning="Stock runs out.")])
    first, *rest = pages(pdf)
    assert view_of(result).headline in first
    assert f"Total {result.today.objective:.2f} {result.objective:.2f}" in first
    assert "Page 1" in first
    assert "The bank is at Alder." in first
    assert "Stock runs out." in first
    assert len(PdfReader(BytesIO(pdf)).pages[0].images) == 1
    text = " ".join(rest)
    assert text.index("Details") < text.index(SECTION.title) < text.index("Assumptions and settings")


def test_text_comes_out_as_typed():
    text = " ".join(pages(render(result_of(awkward_case()), ".pdf")))
    for typed in (*AWKWARD, "<b>{{7*7}}$"):
        assert typed in text


def test_a_name_that_cannot_be_printed_gives_way_to_the_id():
    text = " ".join(pages(render(result_of(renamed(line_case(), "北京医院")), ".pdf")))
    assert "007 007" in text
    assert "cannot print every script" in text


def test_a_very_long_name_wraps():
    text = "".join(pages(render(result_of(renamed(line_case(), "Ğ" * 300)), ".pdf")))
    assert "Ğ" * 300 in text.replace(" ", "")


def test_no_plan_and_no_positions():
    result = result_of(line_case(), plan=None)
    sites = tuple(replace(site, x=None, y=None) for site in result.case.sites)
    first = pages(render(replace(result, case=replace(result.case, sites=sites)), ".pdf"))[0]
    assert view_of(result).headline in first
    assert "There is no map" in first


@pytest.mark.slow
def test_a_thousand_sites_make_a_short_report():
    hospitals = [Site(id=f"H{n}", x=n % 40, y=n // 40, demand=5, demand_sd=1) for n in range(1, 1000)]
    case = replace(line_case(), sites=(line_case().sites[0], *hospitals))
    banks = tuple(range(1, 1000))
    plan = Plan(banks=banks, trucks=tuple(Tour(0, banks[n : n + 5]) for n in range(0, 999, 5)))
    found = pages(render(result_of(case, plan, today=None), ".pdf"))
    assert len(found) < 10
    assert "Total" in found[0]
    assert "The first 40 of 999 rows" in " ".join(found)


def test_the_picture_has_the_screens_colours_in_any_thread():
    result = result_of(istanbul_case())
    with ThreadPoolExecutor(3) as pool:
        (png,) = set(pool.map(lambda _: render(result, ".png"), range(3)))
    used = {colour for _, colour in Image.open(BytesIO(png)).getcolors(1 << 20)}
    assert {ImageColor.getrgb(point.colour) for point in view_of(result).scene.points} <= used


def test_sections_alone():
    basis = result_of(line_case())
    pdf, html, xlsx, png = (render_sections([SECTION], end, ODD, basis) for end in (".pdf", ".html", ".xlsx", ".png"))
    assert ODD in pages(pdf)[0]
    assert html.count(b"<img") == 4
    assert b"<b>" not in html
    cells = openpyxl.load_workbook(BytesIO(xlsx))["1 Cases a b"][2]
    assert [(cell.value, cell.data_type) for cell in cells] == [("=1+1", "s"), (1234.4, "n")]
    assert Image.open(BytesIO(png)).height > 1500


def test_a_tornado_on_the_page_starts_from_its_base():
    bars = plotly_chart(SECTION.charts[2]).data[1]
    assert (bars.base, bars.x) == (2, (-4, 1))


@pytest.mark.parametrize(
    ("study", "sample", "word", "is_listed"),
    [
        ("coverage", "coverage", "deviation", False),
        ("network", "coverage", "deviation", True),
        ("depots", "depots", "km/h", False),
        ("depots", "depots", "Road factor", False),
        ("network", "depots", "km/h", True),
    ],
)
def test_only_assumptions_that_the_study_uses_are_listed(study, sample, word, is_listed):
    case = sample_case(STUDIES[sample].sample)
    result = empty_result(study, case, travel_for(case, case.settings_for(study)), "search")
    listed = " ".join([*assumptions_of(result), *(f"{row.label} {row.unit}" for row in setting_rows(result))])
    assert (word in listed) == is_listed
