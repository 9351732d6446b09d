"""A plan read back from a result, its JSON or its workbook, as the planner left it."""

import json
import re
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from engine.case.case import Case
from engine.case.diagnostics import CaseError, error
from engine.case.reading.files.grid import MOST_BYTES, Cell, FileFault, Grid, filled, text_of
from engine.case.reading.files.workbook import SIGNATURES, read_workbook
from engine.case.words import fold
from engine.studies.own_plan import price_own_plan, study_of
from engine.studies.plan_lists import PlanField, PlanList, PlanLists
from engine.studies.registry import study_named
from engine.studies.result import Result

CUT = " … too long for a cell: see the JSON export"
"""This ends a cell that could not hold all of its text."""
_STOP = re.compile(r'\s*"((?:[^"]|"")*)"\s*(?:,|\Z)|([^,]*)(?:,|\Z)')
_FLAGS = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}


def join_stops(stops: Iterable[str]) -> str:
    """Join site ids with commas, quoting as in a CSV file any that has a comma, a quote or outer spaces."""
    return ", ".join(_quoted(stop) for stop in stops)


def split_stops(cell: str) -> list[str]:
    """Split a cell written by `join_stops` into ids, ignoring stray spaces and commas typed by hand."""
    stops = []
    for match in _STOP.finditer(cell):
        quoted, bare = match.groups()
        if quoted is not None:
            stops.append(quoted.replace('""', '"'))
        elif bare.strip():
            stops.append(bare.strip())
    return stops


def _quoted(stop: str) -> str:
    if stop and stop == stop.strip() and not set(stop) & set(',"'):
        return stop
    return '"' + stop.replace('"', '""') + '"'


def evaluate(case: Case, plan: str | PathLike[str] | Mapping[str, Any] | Result, *, study: str | None = None) -> Result:
    """Price a plan under the case's settings, and list the rules that it breaks in `problems`.

    `plan` is a Result, a dict shaped like one, or the path of a JSON file or an exported workbook. Raises CaseError
    if it is malformed. A plan that breaks rules still has its objective and costs, but `has_plan` is false.
    """
    if isinstance(plan, Result):
        plan = plan.to_dict()
    if isinstance(plan, Mapping):
        return price_own_plan(case, _numbered(plan), study)
    path = Path(plan)
    return evaluate_file(case, path.name, _content(path), study=study)


def read_plan(path: Path, study: str, declared: PlanLists) -> dict[str, Any]:
    """Return the data in a plan's JSON file, or the declared lists of its workbook. Nothing is checked or priced."""
    return _data(path.name, _content(path), study, declared)


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            return stream.read(MOST_BYTES + 1)
    except OSError as fault:
        raise CaseError([error(f"The plan {path} cannot be opened: {fault.strerror}. Check its name.")]) from fault


def evaluate_file(case: Case, name: str, content: bytes, *, study: str | None = None) -> Result:
    """Price the plan in a JSON file or workbook. The content decides the format, whatever the name ends in."""
    return price_own_plan(case, _data(name, content, study), study)


def _data(name: str, content: bytes, study: str | None, declared: PlanLists | None = None) -> dict[str, Any]:
    try:
        if len(content) > MOST_BYTES:
            raise FileFault(f"The file is over {MOST_BYTES // 10**6} MB. Keep only the lists of the plan.")
        is_workbook = content.startswith(SIGNATURES)
        return _from_sheets(read_workbook(name, content), study, declared) if is_workbook else _from_json(content)
    except FileFault as fault:
        raise CaseError([error(f"{name}: {fault}")]) from fault


def _from_json(content: bytes) -> dict[str, Any]:
    fix = "Give a result's JSON file or its exported workbook."
    try:
        data = json.loads(content)
    except json.JSONDecodeError as fault:
        place = f"line {fault.lineno}, column {fault.colno}"
        raise FileFault(f"This is not valid JSON at {place}: {fault.msg}. Correct it there. {fix}") from fault
    except (ValueError, RecursionError) as fault:
        raise FileFault(f"This is neither JSON in UTF-8 nor a workbook. {fix}") from fault
    if not isinstance(data, dict):
        raise FileFault(f'A plan is one JSON object, such as {{"routes": [...]}}. {fix}')
    return _numbered(data)


def _numbered(data: Mapping[str, Any], *, nested: bool = False) -> dict[str, Any]:
    """Copy a plan, giving each record a `row` that is its place in its list, counted from 1."""
    copy = dict(data)
    for name, value in data.items():
        if isinstance(value, list | tuple):
            copy[name] = [
                _record(item, row) if isinstance(item, Mapping) else item for row, item in enumerate(value, 1)
            ]
        elif name == "today" and isinstance(value, Mapping) and not nested:
            copy[name] = _numbered(value, nested=True)
    return copy


def _record(item: Mapping[str, Any], row: int) -> dict[str, Any]:
    return {name: list(value) if isinstance(value, tuple) else value for name, value in item.items()} | {"row": row}


def _from_sheets(grids: list[Grid], study: str | None, wanted: PlanLists | None) -> dict[str, Any]:
    sheets = {grid.tab.strip().lower(): grid for grid in grids}
    summary, settings = (_pairs(sheets.get(name)) for name in ("summary", "settings"))
    data = {"study": summary.get("study") or None, "format": summary.get("format") or None, "settings": settings}
    headers = {name: [dict.fromkeys(map(text_of, grid.rows[0]))] for name, grid in sheets.items() if grid.rows}
    data["study"] = study_of(headers | data, study)
    declared = wanted or study_named(str(data["study"])).plan_lists

    def lists(prefix: str) -> dict[str, Any]:
        found = (name for name in declared if prefix + name in sheets)
        return {name: _records(sheets[prefix + name], declared[name]) for name in found}

    return data | lists("") | {"today": lists("today_")}


def _pairs(grid: Grid | None) -> dict[str, Any]:
    return {text_of(row[0]): row[1] for row in grid.rows if len(row) > 1} if grid else {}


def _records(grid: Grid, shape: PlanList) -> list[dict[str, Any]]:
    rows = [(number, row) for number, row in enumerate(grid.rows, 1) if filled(row)]
    if not rows:
        return []
    header_row, header = rows[0][0], [fold(text_of(cell)) for cell in rows[0][1]]
    places = {name: header.index(fold(name)) for name in shape.fields if fold(name) in header}
    if missing := [name for name, field in shape.fields.items() if name not in places and not field.optional]:
        fix = "Put its header back in the first row."
        raise CaseError(error(f"This column is missing. {fix}", grid.tab, header_row, name) for name in missing)
    return [
        {name: _value(row[place], shape.fields[name]) for name, place in places.items()} | {"row": number}
        for number, row in rows[1:]
        # A row whose decisions were cleared has only stale figures left.
        if any(row[place] != "" for place in places.values())
    ]


def _value(cell: Cell, field: PlanField) -> Any:
    """Read a cell as its field's kind. An id may be a number here, since a spreadsheet converts typed digits."""
    text = text_of(cell)
    if field.kind == "sites":
        return split_stops(text)
    if not text:
        return None
    if field.kind == "mapping":
        return _mapping(text)
    if field.kind == "flag":
        return _FLAGS.get(text.lower(), text)
    if field.kind == "number":
        # A column that was exported empty is formatted as text, and keeps a typed number so.
        return float(text) if text.isdecimal() else cell
    return text.lower() if field.choices else text


def _mapping(text: str) -> Any:
    """Parse a JSON cell. One that the export cut short counts as blank; invalid text is kept for the checks."""
    try:
        return None if text.endswith(CUT) else json.loads(text)
    except (ValueError, RecursionError):
        return text
