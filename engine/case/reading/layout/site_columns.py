"""Columns of a list of sites whose headers have two readings: X and Y, and capacity."""

from dataclasses import replace

from engine.case.reading.cells.values import choice_of
from engine.case.reading.files.grid import text_of
from engine.case.reading.frame import IGNORE, Context, Frame
from engine.case.reading.layout.header import degrees_in, figure_in
from engine.case.words import fold, quoted

_MOST_BEDS = 4000
# A planner who fills these in knows the template, and so what capacity means in it.
_PLANNING_COLUMNS = ("bank", "fixed_cost", "handling_cost", "holding_cost", "setup_cost", "annual_cost", "size")


def settle_site_columns(frame: Frame, context: Context) -> Frame:
    """Say or ask how X and Y are read, and ask whether a capacity is a number of beds."""
    frame = _with_both_axes(frame)
    _report_degrees(frame, context)
    _ask_about_beds(frame, context)
    return frame


def _with_both_axes(frame: Frame) -> Frame:
    """An answer about X holds for Y too."""
    x, y = (next((c for c in frame.columns if fold(c.header) == axis), None) for axis in "xy")
    partner = {"x": "y", "longitude": "latitude", "latitude": "longitude"}.get(x.answer) if x else None
    if y is None or y.answer or partner is None:
        return frame
    return frame.with_column(replace(y, meaning=partner), instead_of=y)


def _report_degrees(frame: Frame, context: Context) -> None:
    answers = {"X is the longitude": "longitude", "X is the latitude": "latitude", "They are km": "x"}
    x, y = (next((c for c in frame.columns if fold(c.header) == axis), None) for axis in "xy")
    if x is None or y is None or x.answer or y.answer:
        return
    both = f"{quoted(x.header)} and {quoted(y.header)}"
    if x.meaning in ("longitude", "latitude"):
        message = f"{both} were read as degrees of {x.meaning} and {y.meaning}. Check the sites on the map."
        others = {label: answer for label, answer in answers.items() if answer != x.meaning}
        context.ask(frame, x.header, message, others, stop=False)
    elif x.meaning == "x" and not frame.get("latitude") and degrees_in(x.cells, y.cells):
        context.ask(frame, x.header, f"{both} could be degrees, or km on a flat grid. Say which.", answers)


def _ask_about_beds(frame: Frame, context: Context) -> None:
    capacity, roles = frame.get("capacity"), frame.get("role")
    if capacity is None or capacity.answer or fold(capacity.header) != "capacity":
        return
    if any((column := frame.get(name)) and any(column.cells) for name in _PLANNING_COLUMNS):
        return
    role = frame.table.columns["role"]
    kinds = [choice_of(text_of(cell), role) for cell in roles.cells] if roles else [None] * len(frame.rows)
    hospitals = [cell for cell, kind in zip(capacity.cells, kinds, strict=True) if kind in (None, "hospital")]
    figures = [figure for cell in hospitals if (figure := figure_in(cell)) is not None]
    if 2 * len(figures) > len(hospitals) and max(figures) <= _MOST_BEDS:
        message = (
            f"Is {quoted(capacity.header)} the number of beds, or the most units a week that the hospital "
            "could serve as a bank? Say which."
        )
        answers = {"It is beds": "size", "It is units a week": "capacity", "Ignore it": IGNORE}
        context.ask(frame, capacity.header, message, answers)
