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
    frame = _settle_axes(frame, context)
    _ask_about_beds(frame, context)
    return frame


def _settle_axes(frame: Frame, context: Context) -> Frame:
    """X and Y were mapped as degrees if they could be. An answer about X holds for Y too."""
    x, y = (next((c for c in frame.columns if fold(c.header) == axis), None) for axis in "xy")
    if x is None or y is None or y.answer:
        return frame
    if x.answer == "x":
        return frame.with_column(replace(y, meaning="y"), instead_of=y)
    if x.answer or (x.meaning, y.meaning) != ("longitude", "latitude"):
        return frame
    both = f"{quoted(x.header)} and {quoted(y.header)}"
    if degrees_in(x.cells, y.cells) == "perhaps":
        message = f"{both} could be degrees of longitude and latitude, or km on a flat grid. Say which."
        context.ask(frame, x.header, message, {"They are degrees": "longitude", "They are km": "x"})
    else:
        message = f"{both} were read as degrees of longitude and latitude. Check the sites on the map."
        context.ask(frame, x.header, message, {"They are km": "x"}, stop=False)
    return frame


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
