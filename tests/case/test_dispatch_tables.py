import datetime
import io
from dataclasses import replace

import pytest
from xlsxwriter import Workbook

from engine.case.draft import Draft
from engine.case.samples import sample_case
from engine.case.saving import case_workbook
from engine.case.tables import Order, Site, Stock, Vehicle

SITES = b"id,role,x,y\nC,centre,0,0\nA,hospital,1,0\n"


def checked(**files):
    named = [(name if "." in name else f"{name}.csv", data) for name, data in {"sites": SITES, **files}.items()]
    return Draft().with_files(named).check()


def workbook(name, rows):
    file = io.BytesIO()
    with Workbook(file, {"default_date_format": "hh:mm"}) as book:
        sheet = book.add_worksheet(name)
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
    return {"book.xlsx": file.getvalue()}


@pytest.mark.parametrize("cell", ["08:30", "8:30 AM", "08.30", "0830", "8h30", datetime.time(8, 30)])
def test_a_time_of_day_is_not_taken_for_minutes(cell):
    (problem,) = checked(**workbook("vehicles", [("id", "capacity", "return_by"), ("V", 5, cell)])).problems
    assert problem.level == "error"
    assert '"return_by" holds times of day' in problem.message


def test_a_time_cell_gives_the_start_of_the_shift():
    case = checked(**workbook("settings", [("setting", "value"), ("shift_start", datetime.time(7, 30))])).case
    assert case.settings["shift_start"] == "07:30"


def test_vague_names_are_recognised_and_an_order_needs_no_stock_to_be_read():
    case = checked(
        export1=b"Product,Quantity,Reserved\nP,5,1\n",
        export2=b"Van,Capacity,Available from,Back by\nV,9,10,90\n",
        export3=b"Hospital,Product,Units,Urgent\nA,Q,2,yes\n",
    ).case
    assert case.records(Stock) == (Stock(product="P", units=5, reserve=1, row=2),)
    assert case.records(Vehicle) == (Vehicle(id="V", capacity=9, available_from=10, return_by=90, row=2),)
    assert case.records(Order)[0].product == "Q"


def test_a_dispatch_case_is_saved_whole():
    case = sample_case("ankara-30").with_settings(shift_start="07:30")
    again = Draft().with_files([("saved.xlsx", case_workbook(case))]).check().case
    for record in (Site, Order, Stock, Vehicle):
        assert [replace(r, row=0) for r in again.records(record)] == [replace(r, row=0) for r in case.records(record)]
    assert again.settings == case.settings


def test_a_guessed_code_page_keeps_the_rows_and_their_numbers():
    stock = "product,units,reserve\n娇废拱羔娇废,92,5\nP,1500,\n".encode("gbk")
    assert [row.units for row in checked(stock=stock).case.records(Stock)] == [92, 1500]


@pytest.mark.parametrize(
    ("cells", "rows"),
    [
        ("60 1030 90", [3]),
        ("60 10.30 15", [3]),
        ("9.30 10 12.50", [2, 3, 4]),
        ("1030 1440", [2, 3]),
        ("0.4375", [2]),
        ("0 15 20 130 240", []),
        ("60 600 720 1440", []),
        ("480 510 630", []),
        ("7.5 12.5 22.25", []),
        ("10.3 45.8 12.71", []),
    ],
)
def test_deadlines_that_look_like_times_of_day_get_a_warning(cells, rows):
    orders = "site,product,units,deadline_minutes\n" + "".join(f"A,P,1,{cell}\n" for cell in cells.split())
    found = checked(orders=orders.encode())
    assert found.case
    assert [problem.row for problem in found.problems] == rows


def test_the_vans_columns_and_the_shifts_length_decide_together():
    def columns(cells, settings=""):
        vans = f"id,capacity,available_from,return_by\nV,5,{cells}\n"
        return [
            p.column for p in checked(vehicles=vans.encode(), settings=f"setting,value\n{settings}".encode()).problems
        ]

    assert columns("8,16") == columns("600,1400") == ["available_from", "return_by"]
    assert columns("15,630") == ["return_by"]
    assert columns("15,630", "shift_minutes,720") == []
    assert columns("15,120", "urgent_deadline_minutes,1030") == ["urgent_deadline_minutes"]
