"""Rows that are parts of one figure: a row for each unit of blood, or for each ward of a hospital."""

import math
import re
from collections import Counter, defaultdict
from dataclasses import replace

from engine.case.diagnostics import warning
from engine.case.reading.cells.conversion import figures_of
from engine.case.reading.cells.units import unit_in
from engine.case.reading.files.grid import Cell, text_of
from engine.case.reading.frame import IGNORE, Column, Context, Frame
from engine.case.reading.layout.classify import is_descriptive
from engine.case.words import fold, quoted, words_of

_ONE_EACH = "one unit a row"
_UNIT = "(?:blood)?(?:unit|bag|pack|donation|unite|torba|bagis|unidade?|bolsa|donacion|doacao|poche|don|konserven?"
_UNIT += "|beutel|einheit|spenden?|serial|seri|serie)"
_NUMBER = "(?:no|nr|n|num|number|id|code|numero|numarasi|nummer|kodu|codigo|identificationnumber)"
_UNIT_NUMBER = re.compile(
    rf"{_UNIT}{_NUMBER}|{_NUMBER}(?:de|da|dela|du|d)?{_UNIT}|din|isbt(?:128)?{_NUMBER}?|bar[ck]ode?{_NUMBER}?|serial"
)
_WARDS = set(words_of("ward wards department dept specialty speciality servis bölüm servicio serviço setor service"))
_WARDS |= {"station", "abteilung"}
_FIGURE = re.compile(r"-?\d{1,4}(?:[.,]\d+)?(?: ?[^\W\d]+)?")


def add_up(frame: Frame, context: Context) -> Frame:
    """Count the rows of a table that has one for each unit, and add up the weekly demand of a site's wards."""
    if frame.get("demand"):
        return _add_wards(frame, context) if frame.table.name == "demand" and not frame.get("date") else frame
    if "units" not in frame.table.columns or frame.get("units") or not frame.rows:
        return frame
    if not frame.get("date" if frame.table.name == "demand" else "product"):
        return frame
    numbered = unit_numbers(frame)
    spare = [column for column in frame.columns if not column.meaning and column is not numbered]
    # A bag's volume does not change the count, but any other figure might be the quantity.
    volumes = [column for column in spare if numbered and _is_one_bag(frame, column)]
    others = [column for column in spare if not any(column is v for v in volumes) and not is_descriptive(column.header)]
    has_figures = any(map(_holds_figures, others))
    if frame.sheet.meanings.get("units") != _ONE_EACH and not (numbered and not has_figures):
        if has_figures or not _labels_repeat(frame):
            if numbered:
                message = f"There is no units column, but {quoted(numbered.header)} numbers the units."
                context.ask(frame, "units", f"{message} Is each row one unit?", {"Each row is one unit": _ONE_EACH})
            return frame
        if frame.table.name == "orders":
            message = "There is no units column. Add one, unless each row is an order for one unit."
            context.ask(frame, "units", message, {"Each row is one unit": _ONE_EACH})
    message = f"{frame.sheet.source} has no column of quantities, so each row was counted as one unit."
    context.problems.append(warning(message, frame.table.name, frame.sheet.header_row))
    context.notes.append(message)
    frame = replace(frame, columns=tuple(c for c in frame.columns if not any(c is v for v in (numbered, *volumes))))
    if frame.table.name == "demand":
        return frame.with_column(Column("units", [1.0] * len(frame.rows), "units"))
    keys = _keys(frame, [column for column in frame.columns if column.meaning != IGNORE])
    counts = Counter(keys)
    return _first_of_each(frame, keys).with_column(Column("units", list(map(float, counts.values())), "units"))


def unit_numbers(frame: Frame) -> Column | None:
    """Return the column that gives each unit of blood its own number, if there is one."""
    for column in frame.columns:
        header = fold(column.header.replace("#", "no"))
        if column.meaning in ("", "unit") and re.fullmatch(f"{_UNIT}|id", header) and frame.table.name != "orders":
            # A header as vague as "Bag" counts only over codes that are nearly all different.
            codes = [text_of(cell) for cell in column.cells[:200]]
            is_stock = header != "id" or frame.table.name != "demand"
            if is_stock and all(re.search(r"\d{4}", code) for code in codes) and len(set(codes)) > 0.6 * len(codes):
                return column
        elif column.meaning in ("", IGNORE) and _UNIT_NUMBER.fullmatch(header):
            texts = {text_of(cell) for cell in column.cells[:200]} - {""}
            # "No. unidades" is a quantity, and "Unit code" may be a ward's.
            if not texts or (min(map(len, texts)) > 1 and 3 * len(texts) > len(column.cells[:200])):
                return column if not texts or any(len(t) > 3 or not t.isdigit() for t in texts) else None
    return None


def _is_one_bag(frame: Frame, column: Column) -> bool:
    is_volume = unit_in(column.header, "volume") or fold(column.header).startswith(("vol", "hacim"))
    return bool(is_volume) and all(figure is None or figure <= 700 for figure in figures_of(frame, column))


def _holds_figures(column: Column) -> bool:
    texts = [text_of(cell) for cell in column.cells[:200] if cell != ""]
    return 2 * sum(bool(_FIGURE.fullmatch(text)) for text in texts) > len(texts)


def _labels_repeat(frame: Frame) -> bool:
    keys = _keys(frame, [column for column in frame.columns if column.meaning in ("site", "product", "date", "day")])
    return len(set(keys)) < len(keys)


def _keys(frame: Frame, columns: list[Column]) -> list[tuple[Cell, ...]]:
    return list(zip(*(column.cells for column in columns), strict=True)) or [()] * len(frame.rows)


def _first_of_each(frame: Frame, keys: list[tuple[Cell, ...]]) -> Frame:
    first: dict[tuple[Cell, ...], int] = {}
    return frame.keep([first.setdefault(key, row) == row for row, key in enumerate(keys)])


def _add_wards(frame: Frame, context: Context) -> Frame:
    """Wards vary independently, so their variances add."""
    ward = next((c for c in frame.columns if c.meaning in ("", IGNORE) and _WARDS & set(words_of(c.header))), None)
    if ward is None:
        return frame
    sums = [column for column in frame.columns if column.meaning in ("demand", "demand_sd")]
    keys = _keys(
        frame, [c for c in frame.columns if c.meaning not in ("demand", "demand_sd", IGNORE) and c is not ward]
    )
    if len(set(zip(keys, ward.cells, strict=True))) < len(keys) or len(set(keys)) == len(keys):
        return frame
    added = _first_of_each(frame, keys)
    for column in sums:
        parts: dict[tuple[Cell, ...], list[float]] = defaultdict(list)
        for key, cell, figure in zip(keys, column.cells, figures_of(frame, column), strict=True):
            if (figure is None and cell != "") or (figure or 0) < 0:
                # The rows stay apart, so that the bad cell is reported where it stands.
                return frame
            parts[key] += [] if figure is None else [figure]
        add = math.fsum if column.meaning == "demand" else lambda figures: math.hypot(*figures)
        added = added.with_column(replace(column, cells=[add(own) if own else "" for own in parts.values()]))
    message = f"The rows for each {quoted(ward.header)} were added up."
    context.problems.append(warning(message, "demand", frame.sheet.header_row, ward.header))
    return replace(added, columns=tuple(column for column in added.columns if column.header != ward.header))
