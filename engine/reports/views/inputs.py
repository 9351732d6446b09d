"""The inputs that made a result, as every export lists them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from engine.case.diagnostics import Diagnostic
from engine.case.fields import Field
from engine.case.settings import SETTINGS
from engine.reports.content.sections import Section
from engine.reports.content.view import Column, ViewTable
from engine.reports.text import formats
from engine.reports.text.diagnostics import diagnostic_lines
from engine.reports.text.names import nouns_of
from engine.reports.views.common import currency_of
from engine.studies.assumptions import notes_for, unused_settings
from engine.studies.result import Result

DISCLAIMER = "Made with Hemoplan, a planning aid. Its figures are estimates from the inputs listed here."
MOST_WARNINGS = 12
WHEN_BLANK = {
    "freight_cost": "no freight",
    "road_speed_kmh": "the average speed",
    "reload_minutes": "one trip",
    "min_share": "off",
}
"""What a blank means, where it is not "no limit"."""


@dataclass(frozen=True)
class SettingRow:
    """One setting as reports list it, with whether its value was assumed."""

    name: str
    label: str
    value: Any
    unit: str
    assumed: bool
    text: str
    """The value with its unit, to be read."""


def setting_rows(result: Result) -> list[SettingRow]:
    """List the settings that had a bearing on a result."""
    assumed = result.case.defaulted(result.study)
    currency, unused = currency_of(result), unused_settings(result.case, result.study)
    if result.method != "decomposition":
        unused.add("after_swap")
    if result.study == "levels" and "life_on_arrival_days" in assumed:
        # Each component then takes its usual life, which the assumptions list.
        unused.add("life_on_arrival_days")
    return [
        SettingRow(
            name,
            nouns_of(result.study).reword(SETTINGS[name].label),
            "" if value is None and not SETTINGS[name].is_limit else value,
            formats.unit_text(SETTINGS[name].unit, currency),
            name in assumed,
            WHEN_BLANK[name]
            if value is None and name in WHEN_BLANK
            else _setting_text(SETTINGS[name], value, currency),
        )
        for name, value in result.settings.items()
        if name not in unused
    ]


def _setting_text(field: Field, value: Any, currency: str) -> str:
    """Format a setting for a reader, with a share as a percentage and a choice as its label."""
    if field.kind == "choice" and value is not None:
        return formats.choice_text(value)
    if value is not None and 1 in (field.below, field.maximum):
        return f"{formats.setting_text(100 * value)}%"
    return formats.setting_with_unit(value, field.unit, currency)


def assumptions_of(result: Result) -> list[str]:
    """List the case's notes and the result's assumptions, without repeats."""
    return list(dict.fromkeys([*notes_for(result.case, result.study), *result.assumptions]))


def without_defaults(assumptions: Sequence[str], result: Result) -> list[str]:
    """Leave out each sentence that only gives a setting's default, for a reader who is shown those another way."""
    spelt_out = tuple(f"{SETTINGS[name].label} ({name}) " for name in result.case.defaulted(result.study))
    return [line for line in assumptions if not line.startswith(spelt_out)]


def source_of_defaults(result: Result) -> str:
    """Say where the settings that were not given come from."""
    profile = result.case.profile if result.study == "network" else None
    return f"the {profile} profile" if profile else "the sample"


def diagnostics_of(result: Result) -> list[Diagnostic]:
    """List a result's errors and warnings and the rules that its plan breaks, without repeats."""
    return list(dict.fromkeys([*result.problems, *(result.proposal.broken if result.proposal else ())]))


def inputs_section(result: Result) -> Section:
    """Return the section on assumptions and settings. Assumed settings are marked in its table."""
    rows = [row for row in setting_rows(result) if row.value != ""]
    spelt_out = tuple(f"{SETTINGS[row.name].label} ({row.name}) " for row in rows if row.assumed)
    assumptions = [text for text in assumptions_of(result) if not text.startswith(spelt_out)]
    lead = "The figures rest on these assumptions and settings."
    if spelt_out:
        lead += f" Those marked as assumed were not given, and are taken from {source_of_defaults(result)}."
    width = 3 if spelt_out else 2
    cells = tuple((row.label, row.text, "assumed" if row.assumed else "")[:width] for row in rows)
    settings = ViewTable("Settings", tuple(map(Column, ("Setting", "Value", "Note")[:width])), cells)
    return Section(
        title="Assumptions and settings",
        sentences=(lead, *assumptions, *_to_check(result, assumptions)),
        tables=(settings,),
    )


def warning_lines(result: Result, said: Sequence[str] = ()) -> list[str]:
    """List what a reader should check, less what has been `said`. A warning for many rows is given once."""
    unsaid = [each for each in diagnostics_of(result) if not each.message.startswith(tuple(said))]
    return [line for _, line in diagnostic_lines(unsaid, result.case, "the workbook")]


def _to_check(result: Result, said: list[str]) -> list[str]:
    lines = [f"To check: {line}" for line in warning_lines(result, said)]
    more = len(lines) - MOST_WARNINGS
    return [*lines[:MOST_WARNINGS], f"The workbook lists {formats.number(more)} more to check."] if more > 0 else lines
