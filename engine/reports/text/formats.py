"""How numbers, money, units and days read, the same on every page and in every file."""

import datetime
import math
from typing import Any

from engine.case.case import Case
from engine.case.tables import Order, Supply

MISSING = "–"


def number(value: float | None, decimals: int | None = None) -> str:
    """Format a number with thousands marks. Unless `decimals` is given, small values keep about three digits."""
    if value is None or not math.isfinite(value):
        return MISSING
    if decimals is not None:
        return f"{value:z,.{decimals}f}"
    if abs(value) >= 100:
        return number(value, 0)
    return number(value, 1 if abs(value) >= 10 else 2).rstrip("0").rstrip(".")


def money(value: float | None, currency: str = "", decimals: int | None = None) -> str:
    """Format an amount after a sign such as $, or before a code or word. By default it is whole from 100 up."""
    if value is None or not math.isfinite(value):
        return MISSING
    if decimals is None:
        decimals = 0 if abs(value) >= 100 or value == round(value) else 2
    minus = "-" if round(value, decimals) < 0 else ""
    return minus + _with_currency(number(abs(value), decimals), currency)


def _with_currency(amount: str, currency: str) -> str:
    currency = currency.strip()
    is_sign = len(currency) == 1 and not currency.isalpha()
    return f"{currency}{amount}" if is_sign else f"{amount} {currency}".rstrip()


def percent(share: float) -> str:
    """Format 0.012 as 1.2%. A share very near 0 or 1 keeps a second decimal, and only 1 reads 100%."""
    if 0.999 < share < 1 - 1e-9:
        return f"{min(share, 0.9999):.2%}"
    return f"{share:z.2%}" if 0 < abs(share) < 0.001 else f"{share:z.1%}"


def count(value: float, noun: str) -> str:
    """Format a count with its noun, such as "1 bank" or "3 banks"."""
    return f"{number(value, 0)} {noun}{'' if round(value) == 1 else 's'}"


def minutes(value: float | None) -> str:
    """Format a time in whole minutes, such as "12 minutes" or "under a minute"."""
    if value is None or not math.isfinite(value):
        return MISSING
    return "under a minute" if 0 < value < 1 else count(value, "minute")


def duration(value: float | None) -> str:
    """Say a number of minutes as such up to two hours, and beyond that in hours."""
    return f"{number(value / 60, 1).removesuffix('.0')} hours" if value and 120 <= value < math.inf else minutes(value)


def quantity(value: float | None, unit: str) -> str:
    """Format a number with its unit, such as "12.5 km"."""
    return MISSING if value is None else f"{number(value)} {unit}"


def unit_text(unit: str, currency: str = "") -> str:
    """Return a declared unit with the word "money" replaced by the case's currency, if it has one."""
    if not unit.startswith("money"):
        return unit
    return f"{currency.strip()}{unit.removeprefix('money')}".strip()


def setting_text(value: Any) -> str:
    """Format a setting's value in full, since a reader may want to enter it again."""
    if value is None:
        return "no limit"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return value if isinstance(value, str) else f"{value:,.10g}"


def setting_with_unit(value: Any, unit: str, currency: str = "") -> str:
    """Format a setting with its declared unit, such as "1 week", "$300 a week", "× 2" or "no limit"."""
    text = setting_text(value)
    if value is None:
        return text
    if unit == "times":
        return f"× {text}"
    if unit.startswith("money"):
        return _with_currency(text, currency) + unit.removeprefix("money")
    noun, space, rest = unit.partition(" ")
    return f"{text} {noun.removesuffix('s') if value == 1 else noun}{space}{rest}".strip()


def listing(names: list[str], most: int = 4) -> str:
    """Join names as "A, B and C", or as "A, B, C and 5 more" if there are more than `most`."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def choice_text(choice: str) -> str:
    """Format one of a setting's choices as a label, with spaces and a capital."""
    return choice.replace("_", " ").capitalize()


class Calendar:
    """The days of a week's plan, named by date if the case has dates and by number otherwise."""

    def __init__(self, case: Case) -> None:
        days = [*(row.day for row in case.records(Supply)), *(row.day for row in case.records(Order))]
        self.first = min((day for day in days if isinstance(day, datetime.date)), default=None)
        self.days = range(1, case.settings_for("week").days + 1)

    def cell(self, day: int) -> datetime.date | int:
        """Return a day as the case's own tables write it: a date or a number."""
        return self.first + datetime.timedelta(day - 1) if self.first else day

    def name(self, day: datetime.date | int) -> str:
        """Name a day, such as "Thu 13 Mar" or "Day 1"."""
        day = self.cell(day) if isinstance(day, int) else day
        return f"Day {day}" if isinstance(day, int) else f"{day:%a} {day.day} {day:%b}"

    def in_full(self, day: int) -> str:
        """Name a day with its year, since frozen products keep for more than a year."""
        cell = self.cell(day)
        return self.name(day) if isinstance(cell, int) else f"{self.name(day)} {cell.year}"
