import csv
import datetime
import io
import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from engine.case.case import Case
from engine.case.draft import Draft
from engine.case.reading.checks.demand import with_demand
from engine.case.reading.files.grid import text_of
from engine.case.saving import case_workbook, tables_of
from engine.case.tables import Demand, Product, Site

FORMAT_1 = Path(__file__).with_name("saved_format_1.xlsx")
IDS = ["007", "7", "NA", "1e3", "1.0", "=1+1", "A+", "A-", "Şişli", 'a "b", c;d', "<&>", "2024-01-01", "TRUE"]
# A table from elsewhere could mean something else by these. A saved case cannot.
KEYWORDS = ["Total", "from", "to", "id", "#N/A", "_x0041_"]
ROUNDED = st.integers(0, 10**7).map(lambda n: n / 100)
quick = settings(max_examples=12)


@st.composite
def cases(draw, names=IDS, numbers=ROUNDED):
    ids = draw(st.lists(st.sampled_from(names), min_size=2, max_size=5, unique=True))
    offsets = st.integers(1, 9999).map(lambda n: n / 10_000)
    sites = tuple(
        Site(
            id=id, name=f"Hôpital {n}", role="hospital" if n else "centre", bank=draw(st.none() | st.booleans()),
            latitude=round(41 + draw(offsets), 4), longitude=round(29 + draw(offsets), 4), size=draw(numbers),
        )
        for n, id in enumerate(ids)
    )  # fmt: skip
    start = draw(st.sampled_from([1, datetime.date(2024, 2, 20)]))
    days = [start + (n if start == 1 else datetime.timedelta(n)) for n in (0, 3, 3, 9, 20, 30)]
    history = [Demand(site=ids[1], product="red", date=day, units=draw(numbers)) for day in days]
    weekly = [Demand(site=id, demand=draw(numbers), demand_sd=draw(st.none() | numbers)) for id in ids[2:]]
    km = np.array([[0 if a == b else draw(numbers) for a in ids] for b in ids], dtype=float)
    written = Case(
        sites=sites, demand=(*history, *weekly), products=(Product(id="red", shelf_life_days=42),), distances=km,
        settings={"fixed_cost": draw(numbers), "van_capacity": None, "cycle_stock": False},
    )  # fmt: skip
    # The sites' totals must agree with the demand table, as they do in a case that was read.
    return Case(**{**vars(written), "sites": with_demand(sites, written.demand)[0]}).with_estimates()


def content(case):
    return case.sites, case.demand, case.products, dict(case.settings), case.distances.tolist(), case.sample_limits


def read(files):
    checked = Draft.from_files(files).check()
    assert checked.case, checked.problems
    return checked.case


def planners_tables(case):
    """The corner says km, since trips of random length would otherwise be asked about."""
    tables = tables_of(case)
    header, *rows = tables["distances"]
    return tables | {"distances": (("km", *header[1:]), *rows)}


def as_text(tables, separator, mark, encoding):
    for name, rows in tables.items():
        stream = io.StringIO()
        cells = ([text_of(c).replace(".", mark) if isinstance(c, float) else text_of(c) for c in row] for row in rows)
        csv.writer(stream, delimiter=separator).writerows(cells)
        yield f"{name}.csv", stream.getvalue().encode(encoding)


def as_workbook(tables, engine):
    stream = io.BytesIO()
    if engine == "xlwt":
        book = xlwt.Workbook()
        for name, rows in tables.items():
            sheet = book.add_sheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    sheet.write(r, c, cell, xlwt.easyxf("", "D-MMM-YY" if isinstance(cell, datetime.date) else None))
        book.save(stream)
    else:
        options = {"options": {"strings_to_formulas": False}} if engine == "xlsxwriter" else {}
        with pd.ExcelWriter(stream, engine=engine, engine_kwargs=options) as book:
            for name, rows in tables.items():
                pd.DataFrame(rows, dtype=object).to_excel(book, sheet_name=name, index=False, header=False)
    return [("case", stream.getvalue())]


@pytest.mark.parametrize(
    "form", [(",", ".", "utf-8"), (";", ",", "cp1254"), ("\t", ".", "utf-16"), ("|", ",", "utf-8-sig")]
)
@quick
@given(case=cases())
def test_text_files(case, form):
    assert content(read(as_text(planners_tables(case), *form))) == content(case)


@pytest.mark.parametrize("engine", ["xlsxwriter", "odf", "xlwt"])
@quick
@given(case=cases())
def test_workbooks(case, engine):
    assert content(read(as_workbook(planners_tables(case), engine))) == content(case)


@quick
@given(case=cases())
def test_geojson(case):
    tables = planners_tables(case)
    header, *rows = tables.pop("sites")
    features = []
    for row in rows:
        cells = dict(zip(header, row, strict=True))
        point = {"type": "Point", "coordinates": [cells.pop("longitude"), cells.pop("latitude")]}
        features.append({"type": "Feature", "geometry": point, "properties": cells})
    points = ("map.geojson", json.dumps({"type": "FeatureCollection", "features": features}).encode())
    assert content(read([points, *as_text(tables, ",", ".", "utf-8")])) == content(case)


@settings(quick, max_examples=40)
@given(case=cases(IDS + KEYWORDS, st.floats(0, 1e9)))
def test_a_saved_case(case):
    assert content(read([("saved.xlsx", case_workbook(case))])) == content(case)


def test_saving_keeps_notes_origins_and_the_samples_limits(draft):
    km = np.array([[0, 1, np.inf], [2, 0, 3], [4, 5, 0]])
    start = draft(sites="name,x,y,beds\nA,0,0,1\nB,1,0,3\nC,0,1,4\n").with_total_demand(80)
    case = start.with_travel(km, 2 * km, "From our router.").check().case
    loaded = draft(products="id\nold\n").with_files([("x.xlsx", case_workbook(case))])
    again = loaded.check().case
    assert (content(again), again.notes, again.name) == (content(case), case.notes, "sites")
    assert loaded.with_total_demand(8).check().case.site("B").demand == 3
    assert "From our router." in again.notes


def test_format_1_still_loads():
    case = Draft.from_paths([FORMAT_1]).check().case
    assert [(site.id, site.demand) for site in case.sites] == [("C", None), ("007", 14), ("NA", 86)]
    assert (case.name, case.notes[0], case.settings["van_capacity"]) == ("Three sites", "Made-up figures.", None)
    assert (case.distances[0].tolist(), case.history["007"].weeks.tolist()) == ([0, 0.1 + 0.2, np.inf], [7, 21])


def test_a_newer_format_is_refused():
    book, stream = openpyxl.load_workbook(FORMAT_1), io.BytesIO()
    book["About this case"]["B2"] = 2
    book.save(stream)
    (problem,) = Draft.from_files([("next.xlsx", stream.getvalue())]).check().problems
    assert "newer Hemoplan, in format 2" in problem.message
