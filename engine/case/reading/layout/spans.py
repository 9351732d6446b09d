"""Demand that is given for each of several years, quarters or days of the week, turned into a weekly figure."""

import re
from collections import defaultdict
from dataclasses import replace

from engine.case import aliases
from engine.case.diagnostics import warning
from engine.case.reading.cells.conversion import figures_of, states_units
from engine.case.reading.cells.units import UNITS, unit_in, units_in
from engine.case.reading.files.grid import Cell, text_of
from engine.case.reading.frame import IGNORE, Column, Context, Frame
from engine.case.reading.layout.header import mentions
from engine.case.words import folded, listed, quoted

_WEEKDAYS = folded("""monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thur thurs fri
    sat sun pazartesi salı çarşamba perşembe cuma cumartesi pazar pzt sal çar per cum cmt paz lunes martes miércoles
    jueves viernes sábado domingo lun mar mié jue vie sáb dom segunda terça quarta quinta sexta seg ter qua qui sex
    lundi mardi mercredi jeudi vendredi samedi dimanche mer jeu ven sam dim montag dienstag mittwoch donnerstag
    freitag samstag sonntag mo di mi do fr sa so""").split()
_FIGURES = "period of the figures"
_YEAR = r"(?:fy ?)?(?:19|20)\d\d(?:/\d\d(?:\d\d)?)?"
_WORD = r"(?:q|t|c|qtr|quarter|trim|trimestre|quartal|ceyrek)"
_QUARTER = re.compile(
    rf"(?:{_YEAR}\W*)?(?:{_WORD}\W*[1-4]|[1-4](?:st|nd|rd|th|er|e|o)?\W*{_WORD})(?:\W+(?:{_YEAR}|\d\d))?"
)


def span_in(text: str) -> str | None:
    """Return "year", "quarter" or "day" if the text names one year, one quarter or one day of the week."""
    plain = folded(text[:50]).removesuffix(".").removesuffix("-feira")
    # In "2024/05" the second part is a month, and in "2024/25" it is the next year.
    if re.fullmatch(_YEAR, plain) and not re.search(r"/(?:0\d|1[0-2])$", plain):
        return "year"
    return "quarter" if _QUARTER.fullmatch(plain) else "day" if plain in _WEEKDAYS else None


def with_spans_as_weeks(frame: Frame, context: Context) -> Frame:
    """Make one weekly row of the rows that differ only in their year, quarter or day of the week."""
    figures = frame.get("units") or frame.get("demand")
    spans = [(column, kind) for column in frame.columns if (kind := _kind_of(column))]
    if not figures or not spans or frame.get("date") or frame.get("demand_sd") or unit_in(figures.header, "period"):
        return frame
    # A column headed "demand" is weekly by its name, so it is asked about later.
    is_total = figures.meaning == "units" or figures.position is None
    stated = {unit.name for unit in units_in(f"{frame.title} {frame.sheet.grid.tab}") if unit.measure == "period"}
    has_units = any(map(states_units, frame.columns))
    labels = list(zip(*(column.cells for column, _ in spans), strict=True))
    values = figures_of(frame, figures, context)
    is_read = all(
        cell == "" or (value is not None and value >= 0) for cell, value in zip(figures.cells, values, strict=True)
    )
    if not is_total or not is_read or len(set(labels)) < 2:
        return frame
    unit = min((UNITS[kind] for _, kind in spans), key=lambda unit: unit.size)
    days = unit.size
    if has_units:
        return frame
    if unit.name != "day" and (others := sorted(stated - {unit.name, "year"})):
        answer = UNITS.get(frame.sheet.meanings.get(_FIGURES, ""))
        if answer is None or answer.measure != "period":
            message = f"The figures are by {unit.name}, but the title speaks of a {others[0]}. What is each one for?"
            context.ask(frame, _FIGURES, message, {f"A {name}": name for name in (unit.name, *others)})
        days = answer.size if answer else days
    kept = [c for c in frame.columns if c is not figures and not any(c is column for column, _ in spans)]
    keys = list(zip(*(c.cells for c in kept if c.meaning != IGNORE), strict=True)) or [()] * len(labels)
    if len(set(zip(keys, labels, strict=True))) < len(keys):
        return frame
    totals: dict[tuple[Cell, ...], list[float]] = defaultdict(list)
    firsts = []
    for key, value in zip(keys, values, strict=True):
        firsts.append(key not in totals)
        totals[key] += [] if value is None else [value]
    # A day of the week with no figure had no use, while a year or a quarter with none was not reported.
    weekly: list[Cell] = [
        sum(own) if unit.name == "day" else 7 * sum(own) / (days * len(own)) if own else "" for own in totals.values()
    ]
    named = listed((quoted(" ".join(map(text_of, label))) for label in dict.fromkeys(labels)), 7)
    how = "the sum of the days" if unit.name == "day" else f"the mean of the {unit.name}s that have a figure"
    message = f"Weekly demand comes from {how}: {named}."
    context.problems.append(warning(f"{message} Leave out any that is not complete.", "demand"))
    context.notes.append(message)
    frame = replace(frame, columns=tuple(kept)).keep(firsts)
    return frame.with_column(Column(figures.header, weekly, "demand", unit="week", answer=figures.answer))


def _kind_of(column: Column) -> str | None:
    """Return the one kind of span that all the cells of an unread column name."""
    if column.meaning or column.answer or not mentions(column.header, ("span", "weekday", *aliases.PERIODS)):
        return None
    prefix = "q" if unit_in(column.header) == UNITS["quarter"] else ""
    kinds = {span_in(text_of(cell)) or span_in(prefix + text_of(cell)) for cell in set(column.cells)}
    return kinds.pop() if len(kinds) == 1 else None
