"""The sheets that hold one table, joined into one frame, and what a workbook hides."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from pathlib import PurePath

from engine.case import aliases
from engine.case.diagnostics import warning
from engine.case.reading.cells.dates import date_readings, names_a_time
from engine.case.reading.cells.references import match_key
from engine.case.reading.files.grid import Cell, text_of
from engine.case.reading.frame import IGNORE, Column, Context, Frame
from engine.case.reading.layout.column_heads import date_column, month_named
from engine.case.reading.layout.cross_table import unpivot
from engine.case.reading.layout.header import is_rate_header
from engine.case.reading.layout.headings import is_group, week_in
from engine.case.reading.layout.product_names import product_in
from engine.case.reading.layout.sheet import Sheet
from engine.case.tables import TABLES
from engine.case.words import fold, listed, quoted

_USE = "use"
_SUMMARIES = {fold(word) for word in (*aliases.TOTALS, "summary", "özet", "resumen", "resumo", "résumé", "übersicht")}


def stack(sheets: Sequence[Sheet], context: Context) -> Frame:
    """Join the sheets that hold one table. A sheet's name gives its rows the site, product or date that they lack."""
    frames = [_as_shown(Frame.of(sheet), context) for sheet in _wanted(sheets, context)]
    if len(frames) == 1:
        return frames[0] if frames[0].sheet.grid.is_ours else _alone(frames[0], context)
    frames = [_unfolded_apart(frame, context) for frame in frames]
    labelled = _with_names(frames, context)
    first, sources = frames[0], [frame.sheet.source for frame in frames]
    if not _are_parts(labelled, is_named=labelled is not frames) and first.sheet.meanings.get("sheets") != "join":
        message = f"Both {sources[0]} and {sources[1]} hold this table. Keep one, or join them if no row is in both."
        context.ask(first, "sheets", message, {"Join them": "join"})
        return first
    context.notes.append(f"The {first.table.name} table joins {listed((_name(frame.sheet) for frame in frames), 12)}.")
    return _joined(labelled)


def _alone(frame: Frame, context: Context) -> Frame:
    """Use the name of a table's only sheet where the table could not be read without it."""
    lacks_site = frame.table.name in ("demand", "orders") and not (frame.get("site") or frame.sheet.only_site)
    lacks_month = month_named(frame) and not frame.get("date")
    if frame.sheet.grid.tab and frame.get("units") and (lacks_site or lacks_month):
        [frame] = _with_names([frame], context)
    return _in_its_month(frame)


def _unfolded_apart(frame: Frame, context: Context) -> Frame:
    """Unfold one of several sheets, which may each have other labels along the top, and name it in what is reported."""
    start = len(context.problems)
    frame = _in_its_month(unpivot(frame, context))
    context.problems[start:] = [replace(problem, source=frame.sheet.source) for problem in context.problems[start:]]
    return frame


def _name(sheet: Sheet) -> str:
    return sheet.grid.tab or PurePath(sheet.grid.file).stem


def _wanted(sheets: Sequence[Sheet], context: Context) -> list[Sheet]:
    """Leave out a hidden sheet or a summary where other sheets hold the same table."""
    wanted = [sheet for sheet in sheets if not sheet.grid.hidden] or list(sheets)
    if len(parts := [sheet for sheet in wanted if fold(_name(sheet)) not in _SUMMARIES]) > 1:
        wanted = parts
    for sheet in sheets:
        if not any(sheet is other for other in wanted):
            why = "it is hidden" if sheet.grid.hidden else "it sums up the others"
            context.problems.append(warning(f"{sheet.source} was not used: {why}.", sheet.table))
    return wanted


def _as_shown(frame: Frame, context: Context) -> Frame:
    """Ask whether what the workbook hides still counts, since hiding is both a way to delete and a way to tidy."""
    grid, answers = frame.sheet.grid, frame.sheet.meanings
    hidden = [row for row in frame.rows if row in grid.hidden_rows] if grid.hidden_rows else []
    rows = (
        f"Row {hidden[0]} of {grid.source} is"
        if len(hidden) == 1
        else f"Rows {listed(map(str, hidden))} of {grid.source} are"
    )
    # A site too many is seen on the map, and a saved case must open whole.
    stop = frame.table.name != "sites" and not grid.is_ours
    for topic, numbers, said in (
        ("hidden sheet", frame.rows if grid.hidden else [], f"The sheet {quoted(grid.tab)} of {grid.file} is hidden."),
        ("hidden rows", hidden, f"{rows} hidden or filtered out."),
    ):
        if numbers and answers.get(topic) == IGNORE:
            context.left_out["hidden"] += len(unseen := set(numbers))
            context.notes.append(f"{said} That was left out.")
            frame = frame.keep([row not in unseen for row in frame.rows])
        elif numbers and frame.rows and answers.get(topic) != _USE:
            message = f"{said} Say whether to use what is hidden." if stop else f"{said} What is hidden was used."
            context.ask(frame, topic, message, {"Use what is hidden": _USE, "Leave it out": IGNORE}, stop=stop)
    return frame if grid.is_ours else _with_labels_carried_down(frame, context)


def _with_labels_carried_down(frame: Frame, context: Context) -> Frame:
    """Fill in a site or product that is written once above its rows, as a pivot table or a merged cell exports it."""
    if frame.table.name not in ("demand", "orders", "stock", "supply") or len(frame.columns) < 2:
        return frame
    column = frame.columns[0]
    is_needed = column.meaning in ("site", "product") and frame.table.columns[column.meaning].required
    if not is_needed or 2 * column.cells.count("") < len(column.cells):
        return frame
    labels = [cell for cell in column.cells if cell != ""]
    if len(labels) < 2 or len(set(labels)) < len(labels) or "" in (column.cells[0], *frame.columns[1].cells):
        return frame
    cells: list[Cell] = []
    for cell in column.cells:
        cells.append(cells[-1] if cell == "" else cell)
    message = f"Each blank cell under {quoted(column.header)} was taken to repeat the one above it."
    context.problems.append(warning(message, frame.table.name))
    return frame.with_column(replace(column, cells=cells), column)


def _in_its_month(frame: Frame) -> Frame:
    """Make dates of the day numbers on a sheet that is named after a month."""
    days, month = frame.get("date"), month_named(frame)
    if not (
        days and month and all(text_of(day).isdecimal() and len(text_of(day)) < 3 for day in set(days.cells) - {""})
    ):
        return frame
    return frame.with_column(replace(days, cells=[day and f"{month:%Y-%m}-{text_of(day)}" for day in days.cells]))


def _with_names(frames: list[Frame], context: Context) -> list[Frame]:
    """Add the column that the sheets' names stand for. Return the same list if they stand for none."""
    table, names = frames[0].table, [_name(frame.sheet) for frame in frames]
    sites, products = (context.directories.get(name) for name in ("sites", "products"))
    figure = TABLES["demand"].columns["units"]
    fits = {
        # One name that is a site is enough, so that a misspelt one is reported.
        "site": sites and any(map(sites.matches, names)),
        "group": all(map(is_group, names)) and all(frame.get("product") for frame in frames),
        "product": all(product_in(name, figure) or (products and products.matches(name)) for name in names),
        date_column(table): all(names_a_time(name) for name in names),
        "week": table.name == "demand" and all(map(week_in, names)),
    }
    meaning = next((name for name, fit in fits.items() if fit and name in (*table.columns, "group", "week")), None)
    if meaning is None or table.name == "sites":
        return frames
    named = []
    for frame, name in zip(frames, names, strict=True):
        if not frame.get("date" if meaning == "week" else meaning):
            is_week = meaning == "week"
            frame = frame.with_column(
                Column("week" if is_week else "sheet name", [name] * len(frame.rows), "" if is_week else meaning)
            )
            if meaning == "date" and (totals := frame.get("demand")):
                if is_rate_header(totals.header):
                    return frames
                frame = frame.with_column(replace(totals, meaning="units"), totals)
        named.append(frame)
    return named


def _are_parts(frames: Sequence[Frame], *, is_named: bool) -> bool:
    """Return whether the sheets are each about other sites, dates or products, and so cannot be versions of one."""
    if not is_named and frames[0].table.name != "demand":
        return False
    for key in ("site", "date", "day", "product", "group", "week"):
        columns = [next((c for c in frame.columns if key == (c.meaning or c.header)), None) for frame in frames]
        # Without a name that says so, other labels may be only other spellings.
        if not all(columns) or (not is_named and key != "date"):
            continue
        values = [{_compared(cell, key) for cell in set(column.cells) - {""}} for column in columns if column]
        if all(one.isdisjoint(other) for one, other in combinations(values, 2)):
            return True
    return False


def _compared(cell: Cell, key: str) -> object:
    days = date_readings(cell) if key in ("date", "day") else {}
    return next(iter(days.values()), match_key(text_of(cell)))


def _joined(frames: Sequence[Frame]) -> Frame:
    """Put the frames one below the other, matching columns by their meaning or else by their header."""
    columns: dict[tuple[str, int], Column] = {}
    rows: list[int] = []
    for frame in frames:
        seen: list[str] = []
        for column in frame.columns:
            seen.append(column.meaning if column.meaning not in ("", IGNORE) else f"?{column.header.casefold()}")
            key = seen[-1], seen.count(seen[-1])
            columns.setdefault(key, replace(column, cells=[""] * len(rows))).cells.extend(column.cells)
        rows += frame.rows
        for column in columns.values():
            column.cells.extend([""] * (len(rows) - len(column.cells)))
    tabs = [frame.sheet.source for frame in frames for _ in frame.rows]
    return replace(frames[0], rows=rows, columns=tuple(columns.values()), tabs=tabs)
