"""Names and values of settings, from a table or typed."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from engine.case.diagnostics import Diagnostic, error
from engine.case.fields import Field
from engine.case.reading.cells.numbers import POINT_UNLESS_COMMA, marks_shown, settle_mark
from engine.case.reading.cells.values import BadValue, means_no_limit, parse
from engine.case.reading.files.grid import Cell, as_cell, text_of
from engine.case.settings import SETTINGS, WORKING_RULES
from engine.case.words import fold, nearest, quoted

OFF = "none"
_BY_WORD = {fold(word): field for field in SETTINGS.values() for word in (field.label, *field.aliases)}
_BY_WORD |= {fold(name): field for name, field in SETTINGS.items()}


def setting_named(name: str) -> Field | None:
    """Return the setting with this name, label or alias, or None."""
    return _BY_WORD.get(fold(name))


def setting_cell(value: Any) -> Cell:
    """Return a setting's value as it is saved. A blank would take the profile's value, so None is spelt out."""
    return OFF if value is None else as_cell(value)


def change_settings(settings: Mapping[str, Any], changes: Mapping[str, Any]) -> tuple[dict[str, Any], list[Diagnostic]]:
    """Return the settings with typed changes applied, and an error for each bad change."""
    changed, problems = dict(settings), []
    for name, value in changes.items():
        # A caller's NaN is a failed calculation, not a blank that switches a limit off.
        cell = "NaN" if isinstance(value, float) and math.isnan(value) else as_cell(value)
        try:
            _put(changed, name, cell, POINT_UNLESS_COMMA)
        except BadValue as fault:
            problems.append(error(str(fault), "settings"))
    return changed, problems


def read_settings(
    rows: Iterable[tuple[int, Cell, Cell]], separator: str, mark: str = ""
) -> tuple[dict[str, Any], list[Diagnostic]]:
    """Read the settings from the row number, the name and the value of each row of a settings table."""
    entries = [(row, text_of(name), cell, setting_named(text_of(name))) for row, name, cell in rows]
    shown = {m for _, _, cell, field in entries if field for m in marks_shown([cell], field)}
    mark = mark or settle_mark(shown, set(), separator)
    settings: dict[str, Any] = {}
    problems = []
    offers_profile = any(field is SETTINGS["profile"] for *_, field in entries)
    first: dict[str, tuple[int, Cell]] = {}
    for row, name, cell, field in entries:
        if field and first.setdefault(field.name, (row, cell))[1] != cell:
            message = f"{field.name} has another value in row {first[field.name][0]}. Keep one of the two."
            problems.append(error(message, "settings", row, "setting"))
            continue
        if field and cell == "" and offers_profile:
            # Here a blank limit is left for the profile to fill. If none is chosen, an absent limit does not bind.
            continue
        try:
            _put(settings, name, cell, mark)
        except BadValue as fault:
            problems.append(error(str(fault), "settings", row, "value" if field else "setting"))
    return settings, problems


def _put(settings: dict[str, Any], name: str, cell: Cell, mark: str) -> None:
    field = setting_named(name)
    if field is None:
        if not name:
            raise BadValue("This value has no setting. Name it or delete the row.")
        raise BadValue(f"There is no setting {quoted(name)}. The nearest is {nearest(name, SETTINGS, 0)}.")
    if field.is_limit and (cell == "" or means_no_limit(cell)):
        settings[field.name] = None
    elif field.name in ("profile", *WORKING_RULES) and fold(text_of(cell)) in (OFF, "off"):
        settings[field.name] = field.default
    elif cell == "":
        settings.pop(field.name, None)
    else:
        try:
            settings[field.name] = parse(cell, field, mark)
        except BadValue as fault:
            raise BadValue(f"{field.name}: {fault}") from None
