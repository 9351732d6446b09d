"""An empty workbook to fill in, made from the declarations."""

import io
from typing import Any

from engine.case.fields import Field
from engine.case.reading.files.grid import as_cell
from engine.case.settings import PROFILES, SETTINGS, WORKING_RULES
from engine.case.tables import TABLES, Table

GUIDE_SHEET = "How to fill this in"
_INTRODUCTION = (
    "Only the sites sheet is needed: an id, a position and the weekly demand of each hospital. "
    "Leave empty any sheet or column that you do not use. For a network, choose a profile at the top of the "
    "settings sheet. If that sheet has no value at all, the profile is chosen by the size of the area."
)


def template_workbook() -> bytes:
    """Return the bytes of an XLSX workbook with a guide and an empty sheet for each table."""
    import xlsxwriter

    stream = io.BytesIO()
    options = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    with xlsxwriter.Workbook(stream, options) as book:
        heading = book.add_format({"bold": True, "bg_color": "#E8EEF4", "bottom": 1})
        text = book.add_format({"num_format": "@"})
        _write_guide(book.add_worksheet(GUIDE_SHEET), heading)
        for table in TABLES.values():
            sheet = book.add_worksheet(table.name)
            sheet.freeze_panes(1, 0)
            if table.layout == "settings":
                _write_settings(sheet, heading)
            else:
                _write_header(sheet, table, heading, text)
    return stream.getvalue()


def _write_guide(sheet: Any, heading: Any) -> None:
    sheet.set_column(0, 2, 20)
    sheet.set_column(3, 3, 80)
    sheet.write(0, 0, _INTRODUCTION)
    row = 2
    for table in TABLES.values():
        sheet.write_row(row, 0, (table.name, "needed", "unit", table.help), heading)
        for field in table.columns.values():
            row += 1
            sheet.write_row(row, 0, (field.name, "yes" if field.required else "", field.unit, _help(field)))
        row += 2


def _write_header(sheet: Any, table: Table, heading: Any, text: Any) -> None:
    for column, field in enumerate(table.columns.values()):
        # The text format stops a spreadsheet from turning the id 007 into 7.
        sheet.set_column(column, column, 16, text if field.kind == "text" else None)
        sheet.write(0, column, field.name, heading)
        sheet.write_comment(0, column, f"{_help(field)} ({field.unit})" if field.unit else _help(field))
        if choices := _choices(field):
            sheet.data_validation(1, column, 5000, column, {"validate": "list", "source": choices})


def _write_settings(sheet: Any, heading: Any) -> None:
    """Values start blank, so that a figure the planner never chose is still shown as an assumption."""
    header = ("setting", "value", "unit", "if left blank", *(f"with profile {name}" for name in PROFILES), "meaning")
    sheet.set_column(0, len(header) - 2, 22)
    sheet.set_column(len(header) - 1, len(header) - 1, 80)
    sheet.write_row(0, 0, header, heading)
    for row, field in enumerate(sorted(SETTINGS.values(), key=lambda field: field.name != "profile"), 1):
        blank = (
            as_cell(field.default) if not field.is_limit else "no limit" if field.name not in WORKING_RULES else "off"
        )
        in_profiles = (as_cell(values.get(field.name)) for values in PROFILES.values())
        sheet.write_row(row, 0, (field.name, None, field.unit, blank, *in_profiles, f"{field.label}. {_help(field)}"))
        if choices := _choices(field):
            sheet.data_validation(row, 1, row, 1, {"validate": "list", "source": choices})


def _choices(field: Field) -> list[str]:
    return ["yes", "no"] if field.kind == "yesno" else list(field.choices)


def _help(field: Field) -> str:
    return f"{field.help} One of: {', '.join(field.choices)}." if field.choices else field.help
