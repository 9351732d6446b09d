"""Columns of a list of sites whose headers have two readings: X and Y, and capacity."""

from dataclasses import replace

from engine.case import aliases
from engine.case.reading.cells.values import choice_of
from engine.case.reading.files.grid import text_of
from engine.case.reading.frame import IGNORE, Column, Context, Frame
from engine.case.reading.layout.header import degrees_in, figure_in, mentions, names
from engine.case.words import quoted

_MOST_BEDS = 4000
_CAPACITY = ("kapasite", "kapasitesi", "capacidad", "capacidade", "capacité", "Kapazität")
_OF_A_HOSPITAL = ("wards", "theatres", "icu", "doctors", "staff", "admissions", "occupancy", "departments")
# A planner who fills these in knows the template, and so what capacity means in it.
_PLANNING_COLUMNS = ("bank", "fixed_cost", "handling_cost", "holding_cost", "setup_cost", "annual_cost", "size")


def settle_site_columns(frame: Frame, context: Context) -> Frame:
    """Say or ask how X and Y are read, and ask whether a capacity is a number of beds."""
    frame = _settle_axes(frame, context)
    _ask_about_beds(frame, context)
    return frame


def _settle_axes(frame: Frame, context: Context) -> Frame:
    """X and Y were mapped as degrees if they could be. An answer about X holds for Y too."""
    axes = (("x", *aliases.X), ("y", *aliases.Y))
    x, y = (next((c for c in frame.columns if names(c.header, axis)), None) for axis in axes)
    if x is None or y is None or y.answer:
        return frame
    if x.answer == "x":
        return frame.with_column(replace(y, meaning="y"), instead_of=y)
    if x.answer or (x.meaning, y.meaning) != ("longitude", "latitude"):
        return frame
    both = f"{quoted(x.header)} and {quoted(y.header)}"
    is_doubtful = degrees_in(x.cells, y.cells) == "perhaps"
    if is_doubtful and (x.header, y.header) == ("x", "y"):
        # These are the template's own headers for a flat grid, so such a file keeps its meaning.
        message = f"{both} were read as km on a flat grid, but could be degrees of longitude and latitude."
        context.ask(frame, x.header, message, {"They are degrees": "longitude"}, stop=False)
        frame = frame.with_column(replace(x, meaning="x"), instead_of=x)
        return frame.with_column(replace(y, meaning="y"), instead_of=y)
    if is_doubtful:
        message = f"{both} could be degrees of longitude and latitude, or km on a flat grid. Say which."
        context.ask(frame, x.header, message, {"They are degrees": "longitude", "They are km": "x"})
    else:
        message = f"{both} were read as degrees of longitude and latitude. Check the sites on the map."
        context.ask(frame, x.header, message, {"They are km": "x"}, stop=False)
    return frame


def _ask_about_beds(frame: Frame, context: Context) -> None:
    unread = (column for column in frame.columns if not column.meaning and names(column.header, _CAPACITY))
    capacity, roles = frame.get("capacity") or next(unread, None), frame.get("role")
    if capacity is None or capacity.answer or not names(capacity.header, ("capacity", *_CAPACITY)):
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
        stop = bool(capacity.meaning) and _looks_like_beds(capacity, frame)
        meanwhile = "" if stop else f" Until then it is {'units a week' if capacity.meaning else 'not used'}."
        context.ask(frame, capacity.header, message + meanwhile, answers, stop=stop)


def _looks_like_beds(capacity: Column, frame: Frame) -> bool:
    """Return whether the list describes hospitals, or most of them could not serve even their own demand."""
    if any(not column.meaning and mentions(column.header, _OF_A_HOSPITAL) for column in frame.columns):
        return True
    demand = frame.get("demand")
    pairs = zip(map(figure_in, capacity.cells), map(figure_in, demand.cells if demand else ()), strict=False)
    is_short = [most < own for most, own in pairs if most and own]
    return 2 * sum(is_short) > len(is_short)
