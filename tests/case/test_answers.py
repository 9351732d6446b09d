import io

import openpyxl
import pytest
import xlwt

from engine.case.draft import Draft

BEDS = "name,lat,lon,beds\nA,41,29,50-150\nB,41.1,29,300\nC,41,29.1,-999\n"


def test_a_total_is_shared_out_by_size_and_follows_its_setting(draft):
    case = draft(sites=BEDS).with_new_centre(41.2, 29.2).with_total_demand(1200).check().case
    assert [(s.demand, s.demand_sd) for s in case.sites] == [(200, 50), (600, 150), (400, 100), (None, None)]
    assert {p.row for p in case.problems if p.column == "size"} == {2, 4}
    doubled = case.with_settings(total_demand=2400, demand_cv=0.5)
    assert (doubled.site("A").demand, doubled.site("A").demand_sd) == (400, 200)
    assert "2,400" in " ".join(doubled.notes)
    assert "1,200" not in " ".join(doubled.notes)
    assert [s.demand for s in case.with_site("B", demand=900.0).sites] == [100, 900, 200, None]


def test_there_is_one_centre_whatever_was_chosen_before(draft):
    moved = draft().with_new_centre(41.2, 29.2).with_new_centre(41.3, 29.3)
    assert [(s.role, s.latitude) for s in moved.check().case.sites][::3] == [("hospital", 41.0151), ("centre", 41.3)]
    assert [s.role for s in moved.with_centre(3).check().case.sites] == ["hospital", "centre", "hospital"]


def test_rows_left_out_are_reported_and_can_come_back(draft, errors):
    bad = draft(sites="id,lat,lon\nA,41,29\nB,0,0\n", demand="site,demand,sd\nA,1,1\nB,2,1\n")
    cleared = bad.without_bad_rows()
    assert [(p.table, p.row) for p in cleared.check().case.problems] == [("sites", 3), ("demand", 3)]
    assert errors(cleared.with_rows_back("sites").check()) == [("sites", 3, "latitude")]


def test_the_nearest_name_is_accepted_in_every_row(draft):
    unmatched = draft(demand="site,product,demand\nNorht,a,1\nNorht,b,2\n")
    problem = unmatched.check().problems[0]
    assert unmatched.with_fix(problem, problem.fixes[0]).check().case.site("NA").demand == 3


def test_a_position_from_an_address_is_flagged_until_cleared(draft):
    found = draft().with_cell("sites", 3, "geocoded", True)
    assert [(p.row, p.column) for p in found.check().problems] == [(3, "geocoded")]
    assert found.with_cell("sites", 3, "geocoded", False).check().problems == ()


def test_a_row_of_units_is_read_as_one(draft, errors):
    text = "id,lat,lon,demand\n,degrees,degrees,units/week\nA,41,29,7\n"
    assert [site.demand for site in draft(sites=text).check().case.sites] == [7]
    assert [site.demand for site in draft(sites=text.replace("week", "day")).check().case.sites] == [49]
    assert errors(draft(sites=text.replace("week", "ward")).check()) == [("sites", 2, "demand")]


@pytest.mark.parametrize("kind", ["xlsx", "formula", "xls"])
def test_a_failed_formula_is_not_a_silent_blank(kind):
    stream, rows = io.BytesIO(), [("id", "x", "y", "demand"), ("A", 1, 2)]
    if kind == "xls":
        book = xlwt.Workbook()
        sheet = book.add_sheet("sites")
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                sheet.write(r, c, value)
        sheet.row(1).set_cell_error(3, "#DIV/0!")
    else:
        book = openpyxl.Workbook()
        book.active.append(rows[0])
        book.active.append((*rows[1], "#DIV/0!" if kind == "xlsx" else "=1/0"))
    book.save(stream)
    (problem,) = Draft.from_files([("book", stream.getvalue())]).check().problems
    assert (problem.row, problem.column) == (2, "demand")


@pytest.mark.parametrize(
    ("text", "words"),
    [("id,x,y\n" + "a,1,2\n" * 6000, "the most is 5,100"), ("a\n" * 1_001_000, "over 1,000,000 rows")],
    ids=["sites", "rows"],
)
def test_limits(draft, text, words):
    (problem,) = draft(sites=text).check().problems
    assert words in problem.message


def test_with_no_sizes_a_total_is_shared_equally(draft):
    sites = "id,role,lat,lon,demand\nC,centre,41,29,\nA,,41.1,29,40\nB,,41,29.1,\nD,,41.2,29,\n"
    case = draft(sites=sites).with_total_demand(100).check().case
    assert [site.demand for site in case.sites] == [None, 40, 30, 30]
    assert "shared equally among 2 hospitals" in case.notes[0]
