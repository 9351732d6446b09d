import io

import pytest
import python_calamine
import xlsxwriter
import xlwt

from engine.case.draft import Draft
from tests.case.damage import packed

TABLE = [("id", "x", "y"), ("A", "1", "2")]


def xlsx(row, column, value):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Sites & más")
        for number, cells in enumerate(TABLE):
            sheet.write_row(number, 0, cells)
        sheet.write(row, column, value, book.add_format({"bg_color": "red"}))
    return stream.getvalue()


def xls(row, column, value):
    stream, book = io.BytesIO(), xlwt.Workbook()
    sheet = book.add_sheet("Sites & más")
    for number, cells in enumerate(TABLE):
        for at, cell in enumerate(cells):
            sheet.write(number, at, cell)
    sheet.write(row, column, value)
    book.save(stream)
    return stream.getvalue()


def ods(row, column, value):
    def cell(text):
        filled = f'<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>'
        return filled if text else '<table:table-cell table:style-name="red"/>'

    def line(cells, repeats=1):
        return f'<table:table-row table:number-rows-repeated="{repeats}">{cells}</table:table-row>'

    body = "".join(line("".join(map(cell, cells))) for cells in TABLE) + line(cell(""), row - len(TABLE))
    body += line(f'<table:table-cell table:number-columns-repeated="{column}"/>{cell(value)}')
    content = f'<office:spreadsheet><table:table table:name="Sites &amp; más">{body}</table:table></office:spreadsheet>'
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return packed({"mimetype": kind, "META-INF/manifest.xml": "<manifest:manifest/>", "content.xml": content})


FAR = [
    *((write, 1_048_575, 16_383, "XFD1048576") for write in (xlsx, ods)),
    *((write, 899_999, 25, "Z900000") for write in (xlsx, ods)),
    *((write, 3, 16_383, "XFD4") for write in (xlsx, ods)),
    (xls, 65_535, 255, "IV65536"),
]


@pytest.mark.parametrize(("write", "row", "column", "name"), FAR)
def test_a_far_value_is_named_before_the_sheet_is_loaded(monkeypatch, write, row, column, name):
    monkeypatch.setattr(python_calamine, "CalamineWorkbook", None)
    (fault,) = Draft.from_files([("book", write(row, column, "x"))]).faults
    assert f"Sheet Sites & más has a value in cell {name}," in fault.message


@pytest.mark.parametrize(("write", "row", "column"), [far[:3] for far in FAR])
def test_far_formatting_does_no_harm(write, row, column):
    assert len(Draft.from_files([("book", write(row, column, ""))]).check().case.sites) == 1


@pytest.mark.parametrize("write", [xlsx, ods, xls])
def test_a_note_near_the_table_is_only_left_out(write):
    (problem,) = Draft.from_files([("book", write(500, 30, "Checked in May"))]).check().problems
    assert (problem.level, problem.row) == ("warning", 501)
