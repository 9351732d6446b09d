"""The inputs that made a result, as every export lists them."""

from dataclasses import dataclass
from typing import Any

from engine.case.problems import Problem
from engine.case.settings import SETTINGS
from engine.reports import formats
from engine.reports.nouns import nouns_of
from engine.reports.views.wording import currency_of
from engine.studies.result import Result

DISCLAIMER = "Made with Hemoplan, a planning aid. Its figures are estimates from the inputs listed here."


@dataclass(frozen=True)
class SettingRow:
    name: str
    label: str
    value: Any
    unit: str
    assumed: bool


def setting_rows(result: Result) -> list[SettingRow]:
    assumed = result.case.defaulted(result.study)
    currency = currency_of(result)
    return [
        SettingRow(
            name,
            nouns_of(result.study).reword(SETTINGS[name].label),
            "" if value is None and not SETTINGS[name].is_limit else value,
            formats.unit_text(SETTINGS[name].unit, currency),
            name in assumed,
        )
        for name, value in result.settings.items()
    ]


def assumptions_of(result: Result) -> list[str]:
    return list(dict.fromkeys([*result.case.notes, *result.assumptions]))


def problems_of(result: Result) -> list[Problem]:
    return list(dict.fromkeys([*result.problems, *(result.proposal.broken if result.proposal else ())]))
