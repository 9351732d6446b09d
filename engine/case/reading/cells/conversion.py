"""Figures in other units than their column's own, such as a year's demand, hours or millilitres."""

import math
import re
import statistics
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from pathlib import PurePath

from engine.case import aliases
from engine.case.blood import component_of
from engine.case.diagnostics import warning
from engine.case.fields import Field
from engine.case.reading.cells.columns import first_of_each_question, read_column
from engine.case.reading.cells.numbers import marks_shown, settle_mark
from engine.case.reading.cells.units import PER, UNITS, Measure, Unit, is_only_a_unit, unit_in, units_in, without_units
from engine.case.reading.files.grid import Cell, text_of
from engine.case.reading.frame import Column, Context, Frame
from engine.case.reading.layout.header import figure_in, is_unit_of
from engine.case.words import amount, fold, listed, quoted, words_of

_OWN_UNITS = {"units a week": "week", "minutes": "minutes", "days": "day", "km": "km"}
_QUANTITY = set(words_of(" ".join((*aliases.UNITS, *aliases.DEMAND)))) - PER
_QUANTITY |= set(words_of("consumption consumo consommation tüketim transfused transfusions need requirement besoin"))
_QUANTITY |= set(words_of("ihtiyacı tüketimi kullanımı talebi besoins needs necesidad necessidade uso utilisation"))
_VOLUME = {"volume", "vol", "hacim", "volumen"}
_FILLERS = set(words_of("total avg average mean blood of de du toplam ortalama kan media promedio moyenne sangre sang"))
_YEAR = re.compile(r"(?:fy ?)?(?:19|20)\d\d(?:[-/ ]\d{2,4})?", re.IGNORECASE)
_SPAN = re.compile(r"\b\d{1,3}[ -]?[^\W\d]{3,}")
_PERIODS = {f"A {name}": name for name in ("day", "week", "month", "quarter", "year")}
_VALUE = set(words_of(" ".join(("value", *aliases.VALUE))))
_PRODUCT_WORDS = set(words_of(" ".join(chain(aliases.PRODUCT_NAME_PARTS, *aliases.COMPONENTS.values()))))
_WITH_UNIT = re.compile(r"(\d[\d.,]*) ?([^\d.,]+)")
_OF_BLOOD = ("demand", "demand_sd", "units")
# No hospital orders, or uses in a day, as many units as this.
_TOO_MANY = 1000
_USUAL_VOLUMES = (200, 250, 280, 300, 450)


def convert_units(frame: Frame, context: Context) -> Frame:
    """Convert each column of figures from the unit that its header, the title or another column states."""
    frame = _with_units_apart(_with_products_apart(_find_figures(frame), context))
    stating = [column for column in frame.columns if states_units(column)]
    fields = frame.table.columns
    for name, field in fields.items():
        if (column := frame.get(name)) is None:
            continue
        beside = stating if name in _OF_BLOOD else []
        if name in ("demand", "demand_sd", "units", "weekly_supply"):
            frame = _as_units_of_blood(frame, column, beside, context)
        is_history = name == "demand" and frame.get("date") is not None
        if field.unit in _OWN_UNITS and not is_history:
            frame = _in_own_unit(frame, frame.get(name) or column, beside, context)
    if stating and (frame.get("demand") or frame.get("units")):
        # A period beside orders or stock, as in "10 a week", changes their meaning and was not used.
        measures = {"volume", "count", "period"} if "demand" in fields else {"volume", "count"}
        used = [c for c in stating if all(u.measure in measures for t in _texts(c) for u in units_in(t))]
        frame = replace(frame, columns=tuple(c for c in frame.columns if not any(c is each for each in used)))
    return frame


def can_convert(text: str, field: Field) -> bool:
    """Return whether a text is a unit from which the field's figures can be converted."""
    measures = {UNITS[_OWN_UNITS[field.unit]].measure} if field.unit in _OWN_UNITS else set()
    measures |= {"volume", "count"} if field.name in _OF_BLOOD else set()
    return is_only_a_unit(text) and all(unit.measure in measures for unit in units_in(text))


def _with_units_apart(frame: Frame) -> Frame:
    """Move the unit of cells such as "2800 mL" and "304 per month" to a column of its own."""
    column = frame.get("units") or frame.get("demand")
    if column is None:
        return frame
    field = frame.table.columns[column.meaning]
    found = {cell: _WITH_UNIT.fullmatch(cell) for cell in set(column.cells) if isinstance(cell, str)}
    parts = {cell: match.groups() for cell, match in found.items() if match and can_convert(match[2], field)}
    if all(is_unit_of(unit, field) or unit_in(unit) == UNITS["units"] for _, unit in parts.values()):
        return frame
    pairs = [parts.get(cell, (cell, "units")) if isinstance(cell, str) else (cell, "units") for cell in column.cells]
    frame = frame.with_column(replace(column, cells=[figure for figure, _ in pairs]))
    return replace(frame, columns=(*frame.columns, Column(column.header, [unit for _, unit in pairs], "unit")))


def _with_products_apart(frame: Frame, context: Context) -> Frame:
    """Take a site's demand from columns such as "RBC per year", and add up those of different components."""
    if frame.table.name != "sites" or frame.get("demand"):
        return frame
    named = [c for c in frame.columns if not (c.meaning or c.answer) and _is_rate_of_a_product(c.header)]
    if not named or len({component_of(column.header) for column in named}) < len(named):
        return frame
    weekly = [
        [figure and 7 * figure / unit.size for figure in figures_of(frame, column, context)]
        for column in named
        if (unit := unit_in(column.header, "period"))
    ]
    cells: list[Cell] = [
        "" if set(row) == {None} else round(math.fsum(filter(None, row)), 9) for row in zip(*weekly, strict=True)
    ]
    demand = Column("demand", cells, "demand", unit="week")
    _tell(frame, demand, f"was taken from {listed(quoted(c.header) for c in named)}, as units a week", context)
    return replace(frame, columns=(*(c for c in frame.columns if not any(c is own for own in named)), demand))


def _is_rate_of_a_product(header: str) -> bool:
    is_plain = set(without_units(header).split()) <= _PRODUCT_WORDS | _QUANTITY | _FILLERS
    stated = [unit.measure for unit in units_in(header) if unit.name != "units"]
    return is_plain and stated == ["period"] and component_of(header) is not None


def states_units(column: Column) -> bool:
    """Return whether each cell of a spare column gives the unit of its row's figure."""
    if column.meaning not in ("", "unit", "period"):
        return False
    # A first look at a few cells spares most columns of a long log the full one.
    if not all(is_only_a_unit(text_of(cell)) for cell in column.cells[:20] if cell != ""):
        return False
    texts = _texts(column)
    # Single letters are more often codes, of a shift or a size, unless the column is known to hold units.
    is_plain = bool(column.meaning) or any(len(text) > 1 for text in texts)
    return bool(texts) and is_plain and all(map(is_only_a_unit, texts))


def figures_of(frame: Frame, column: Column, context: Context | None = None) -> list[float | None]:
    """Return a column's numbers, of any size or sign. Cells that are no numbers are reported if there is a context."""
    sheet = frame.sheet
    field = Field("number", "", name=column.meaning)
    own = marks_shown(column.cells, field)
    in_file = set() if own else {mark for marks in sheet.marks().values() for mark in marks}
    mark = sheet.decimal_mark or settle_mark(own, in_file, sheet.grid.separator)
    values, problems = read_column(column.cells, frame.rows, field, mark, frame.table.name, {})
    if context:
        context.problems += first_of_each_question([problem for problem in problems if problem.fixes])
    return values


def _texts(column: Column) -> set[str]:
    return {text_of(cell) for cell in set(column.cells)} - {""}


def _find_figures(frame: Frame) -> Frame:
    """Give a meaning to a column whose header is a known one with a unit, such as "Annual demand"."""
    fields = frame.table.columns
    is_history = frame.get("date") is not None
    for column in frame.columns:
        is_open = not column.meaning and (not column.answer or units_in(column.answer) or _millilitres(column.answer))
        if not is_open or not any(text_of(cell)[:1].isdigit() for cell in column.cells[:200]):
            continue
        stated = {unit.measure for unit in units_in(f"{column.header} ({column.answer})")}
        words = {word for word in without_units(_YEAR.sub("", column.header)).split() if not word.isdigit()} - _FILLERS
        counts = words <= _QUANTITY | _VOLUME and bool(words or stated & {"count", "volume"})
        name = None
        if counts and "demand" in fields and not is_history and ("period" in stated or _names_a_span(column.header)):
            name = None if frame.get("units") else "demand"
        elif counts and (stated & {"volume", "count"} or words & _VOLUME):
            name = "units" if is_history or "demand" not in fields else "demand" if words - _VOLUME else None
        elif is_history and words and words <= _VALUE:
            name = "units"
        elif words:
            name = next((n for n, field in fields.items() if _is_named(column.header, field)), None)
        if name in fields and not frame.get(name) and not (name == "units" and frame.get("demand")):
            frame = frame.with_column(replace(column, meaning=name), instead_of=column)
    units = frame.get("units")
    if frame.table.name == "demand" and units and not frame.get("demand"):
        # Without a run of dates, units over a stated period are a rate.
        date = frame.get("date")
        periods = [c for c in frame.columns if states_units(c) and unit_in(min(_texts(c)), "period")]
        is_rate = periods or (not date and unit_in(f"{units.header} {frame.title}", "period"))
        if is_rate and (not date or len(set(date.cells)) == 1):
            frame = frame.with_column(replace(units, meaning="demand"), instead_of=units).without("date")
    return frame


def _is_named(header: str, field: Field) -> bool:
    if field.unit not in _OWN_UNITS or not unit_in(header, UNITS[_OWN_UNITS[field.unit]].measure):
        return False
    return fold(without_units(header)) in {fold(without_units(name)) for name in (field.name, *field.aliases)}


def _stated(column: Column, beside: Sequence[Column], measure: Measure, otherwise: Unit | None) -> list[Unit | None]:
    """Return each row's unit: by the planner's answer, else a column of units, else the header."""
    if answered := unit_in(column.answer, measure):
        return [answered] * len(column.cells)
    usual = unit_in(column.unit, measure) or unit_in(column.header, measure) or otherwise
    for other in beside:
        found = {cell: unit_in(text_of(cell), measure) for cell in set(other.cells)}
        if any(found.values()):
            # A unit that is written once, in the first row, holds for the blank cells below it.
            kinds = {found[cell] for cell in found if cell != ""}
            found[""] = usual or (kinds.pop() if len(kinds) == 1 else None)
            return [found[cell] for cell in other.cells]
    return [usual] * len(column.cells)


def _in_own_unit(frame: Frame, column: Column, beside: Sequence[Column], context: Context) -> Frame:
    field = frame.table.columns[column.meaning]
    own = UNITS[_OWN_UNITS[field.unit]]
    is_rate = field.unit == "units a week"
    if column.meaning == "demand_sd" and (demand := frame.get("demand")) and not unit_in(column.header, "period"):
        column = replace(column, unit=column.unit or demand.unit)
    units = _stated(column, beside, own.measure, None)
    if column.meaning == "demand" and not any(units):
        units = [_period_of_table(frame, column, context)] * len(units)
    others = sorted({unit for unit in units if unit and unit != own})
    if not others:
        return frame
    # Periods vary independently, so a deviation grows with the root of their length.
    power = 1 if not is_rate else -0.5 if column.meaning == "demand_sd" else -1
    factors = [(unit.size / own.size) ** power if unit else 1 for unit in units]
    names = listed(f"units a {unit.name}" if is_rate else unit.name.removesuffix("s") + "s" for unit in others)
    _tell(frame, column, f"is in {names}, and was converted to {field.unit}", context)
    # The deviation is taken to be for the same period as the demand, so the demand keeps the name of it.
    return _scaled(frame, column, factors, context, others[0].name if column.meaning == "demand" else "")


def _period_of_table(frame: Frame, column: Column, context: Context) -> Unit | None:
    """Return the period that the title or the file's name gives for demand. Ask if they only hint at one."""
    grid = frame.sheet.grid
    hints = [column.header] if _names_a_span(column.header) else []
    hints += [frame.title] if frame.table.name == "demand" and _spans(frame.title) else []
    for text in (frame.title, grid.tab, PurePath(grid.file).stem):
        # A name as short as "d" is an initial.
        if len(text) < 3 or not (periods := [unit for unit in units_in(text) if unit.measure == "period"]):
            continue
        words = words_of(text)
        pairs = [pair for pair in zip(words, [*words[1:], ""], strict=True) if periods[0] in units_in(" ".join(pair))]
        is_clear = any(a in PER or ({a, b} & _QUANTITY and unit_in(a) != unit_in(b)) for a, b in pairs)
        if len(periods) == 1 and (is_clear or len(words) == 1 or periods[0].name == "week"):
            return periods[0]
        hints.append(text)
    if frame.table.name == "demand":
        spare = [other for other in frame.columns if other.meaning in ("", "period") and other.cells]
        hints += [f"{c.header} {text_of(c.cells[0])}" for c in spare if _gives_a_period(c)]
    if hints:
        message = f"{quoted(hints[0])} suggests that {quoted(column.header)} may not be for a week. What is it for?"
        context.ask(frame, column.header, message, {span: span for span in _spans(hints[0])} | _PERIODS)
    return None


def _spans(text: str) -> list[str]:
    return [span for span in _SPAN.findall(text) if unit_in(span, "period")]


def _names_a_span(header: str) -> bool:
    return bool(_YEAR.search(header) or _spans(header))


def _gives_a_period(column: Column) -> bool:
    """Return whether a spare column says which year, quarter or number of days the figures are for."""
    unit = unit_in(column.header, "period") if is_only_a_unit(column.header) else None
    is_period = column.meaning == "period" or unit or fold(column.header) in map(fold, aliases.PERIODS)
    return bool(is_period and _texts(column)) and unit != UNITS["week"]


def _millilitres(answer: str) -> float | None:
    match = re.fullmatch(r"(\d{1,4}(?:\.\d+)?) ?(?:ml)?", answer.strip().lower())
    return (float(match[1]) or None) if match else None


def _as_units_of_blood(frame: Frame, column: Column, beside: Sequence[Column], context: Context) -> Frame:
    """Convert thousands and volumes to units. Only the planner knows the volume of each product's unit."""
    if column.answer == "units" and column.meaning != "units":
        return frame
    title = frame.title if "units" in frame.table.columns else ""
    if "thousands" in {unit.name for unit in units_in(f"{column.header} {title}")}:
        _tell(frame, column, "is in thousands, and was multiplied by 1,000", context)
        return _scaled(frame, column, [1000] * len(column.cells), context)
    is_volume = _VOLUME.intersection(words_of(column.header)) or _millilitres(column.answer)
    otherwise = None if unit_in(column.header, "count") else unit_in(title, "volume")
    if is_volume and not otherwise and not unit_in(column.header, "count"):
        # "Volume" also means a number of units, but no row of those is always in the hundreds.
        otherwise = UNITS["mL"] if min(filter(None, figures_of(frame, column)), default=0) >= 40 else None
    volumes = _stated(replace(column, answer=""), beside, "volume", otherwise)
    if not any(volumes):
        if not beside and frame.table.name in ("demand", "orders"):
            _doubt_sizes(frame, column, context)
        return frame
    header = next((c.header for c in beside if any(unit_in(text, "volume") for text in _texts(c))), column.header)
    answers = frame.sheet.meanings
    if answers.get(header) == "not a volume":
        return frame
    product = frame.get("product")
    cells = product.cells if product else [""] * len(volumes)
    components = {cell: re.sub(r" (?:O|A|B|AB)[+-]$", "", text_of(cell)) for cell in set(cells)}
    measured = sorted({components[cell] for cell, unit in zip(cells, volumes, strict=True) if unit})
    sizes = {}
    for name in measured:
        question = f"{header} of {name}" if len(measured) > 1 else header
        if size := _millilitres(answers.get(question) or answers.get(header) or column.answer):
            sizes[name] = size
            _tell(frame, column, f"was converted at {amount(size)} mL for one unit of {name or 'blood'}", context)
            continue
        message = f"{quoted(header)} gives volumes, but plans count units. How many mL is a unit of {name or 'blood'}?"
        options = {f"{size} mL": f"{size} mL" for size in _USUAL_VOLUMES} | {"They are units": "not a volume"}
        if answers.get(question) != "not a volume":
            context.ask(frame, question, message, options)
    pairs = zip(cells, volumes, strict=True)
    factors = [unit.size / sizes.get(components[cell], unit.size) if unit else 1 for cell, unit in pairs]
    return _scaled(frame, column, factors, context)


def _doubt_sizes(frame: Frame, column: Column, context: Context) -> None:
    """Warn of quantities with no unit that are too large to be units, or that are all whole bags in mL."""
    if column.answer or column.meaning not in ("units", "demand"):
        return
    sample = [figure for cell in column.cells[:500] if (figure := figure_in(cell))]
    if not sample or min(sample) < 150:
        return
    bag = math.gcd(*map(round, sample))
    is_bags = len(set(sample)) > 2 and any(bag % size == 0 for size in (250, 280, 300, 450))
    dates = frame.get("date")
    is_daily = frame.table.name == "orders" or (dates is not None and len(set(dates.cells[:500])) > 12)
    if is_bags or statistics.median(sample) >= _TOO_MANY * (1 if is_daily else 5):
        message = f"The figures under {quoted(column.header)} were read as units, but look like mL."
        options = {f"{size} mL": f"{size} mL" for size in _USUAL_VOLUMES} | {"They are units": "not a volume"}
        context.ask(frame, column.header, f"{message} If they are, how many mL is a unit?", options, stop=False)


def _scaled(frame: Frame, column: Column, factors: Sequence[float], context: Context, unit: str = "") -> Frame:
    """Multiply a column's figures. A cell that is no number stays, to be reported when the column is read."""
    is_whole = frame.table.columns[column.meaning].kind == "integer"
    cells: list[Cell] = [
        cell if figure is None else float(round(figure * factor, 0 if is_whole else 9))
        for cell, figure, factor in zip(column.cells, figures_of(frame, column, context), factors, strict=True)
    ]
    return frame.with_column(replace(column, cells=cells, unit=unit or column.unit))


def _tell(frame: Frame, column: Column, what: str, context: Context) -> None:
    message = f"{quoted(column.header)} {what}."
    context.problems.append(warning(message, frame.table.name, frame.sheet.header_row, column.meaning))
    context.notes.append(f"In {frame.table.name}, {message}")
