"""The tables of a case: one record class a table, one declared attribute a column."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from engine.case.fields import declare, declare_like
from engine.case.settings import LARGEST, SETTINGS


def _override(setting: str) -> Any:
    help = f"This site's own value of the setting {setting}."
    return declare_like(SETTINGS[setting], help=help, default=None)


@dataclass(frozen=True, kw_only=True, slots=True)
class Record:
    row: int | None = dataclasses.field(default=None, compare=False)
    """The row that the planner's spreadsheet shows, for messages."""


@dataclass(frozen=True, kw_only=True, slots=True)
class Site(Record):
    id: str = declare("text", "A short code, unique to the site.", required=True)
    name: str | None = declare("text", "Shown on maps and in reports.")
    role: str = declare(
        "choice", "The centre supplies the banks; a depot may hold stock but uses none.",
        choices=("centre", "hospital", "depot", "irradiation"), default="hospital",
    )  # fmt: skip
    latitude: float | None = declare("number", "North is positive.", "degrees", minimum=-90, maximum=90)
    longitude: float | None = declare("number", "East is positive.", "degrees", minimum=-180, maximum=180)
    x: float | None = declare("number", "On a flat grid, instead of longitude.", "km")
    y: float | None = declare("number", "On a flat grid, instead of latitude.", "km")
    demand: float | None = declare("number", "Mean use.", "units a week", minimum=0, maximum=LARGEST)
    demand_sd: float | None = declare(
        "number", "Standard deviation of weekly use.", "units a week",
        label="Demand deviation", minimum=0, maximum=LARGEST,
    )  # fmt: skip
    bank: bool | None = declare("yesno", "Yes makes the site a bank, no bars it, blank leaves it free.")
    served_by: str | None = declare("text", "The id of the bank that must serve this hospital.")
    current_bank: str | None = declare("text", "The id of the bank that serves this hospital today.")
    fixed_cost: float | None = _override("fixed_cost")
    handling_cost: float | None = _override("handling_cost")
    holding_cost: float | None = _override("holding_cost")
    capacity: float | None = _override("capacity")
    stop_minutes: float | None = _override("stop_minutes")

    @property
    def label(self) -> str:
        return self.name or self.id


@dataclass(frozen=True, kw_only=True, slots=True)
class Demand(Record):
    """Weekly demand at a site, for one product or in total."""

    site: str = declare("text", "The id or name of a hospital.", required=True)
    product: str | None = declare("text", "Blank for all products together.")
    demand: float = declare("number", "Mean use.", "units a week", minimum=0, maximum=LARGEST, required=True)
    demand_sd: float | None = declare(
        "number", "Standard deviation of weekly use.", "units a week",
        label="Demand deviation", minimum=0, maximum=LARGEST,
    )  # fmt: skip


@dataclass(frozen=True, kw_only=True, slots=True)
class Product(Record):
    id: str = declare("text", "The product's name or code.", required=True)
    shelf_life_days: int | None = declare("integer", "The last age at which a unit can be used.", "days", minimum=1)
