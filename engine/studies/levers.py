"""The single changes that loosen a case: a limit, a switch, or one site's lock or own limit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from engine.case.case import Case
from engine.case.problems import Problem, error
from engine.case.settings import SETTINGS
from engine.models.siting import named
from engine.models.words import amount

SWITCHES = ("allow_direct", "centre_is_bank", "split_loads", "centre_transfers", "freight_cost")
"""Each needs a centre. Any freight_cost switches freight on, and its size has no bearing on whether a plan exists."""
LOCKS = ("bank", "served_by", "supplied_by")
FLOORS = ("min_banks",)
# These may be left blank, as a limit may, but they limit nothing.
RATES = ("freight_cost", "road_speed_kmh")


@dataclass(frozen=True)
class Lever:
    name: str
    now: Any
    site: int | None = None
    """For a cell of the sites table, its position there."""

    @property
    def is_number(self) -> bool:
        return self.name not in (*SWITCHES, *LOCKS)

    @property
    def loosest(self) -> Any:
        if self.name in SWITCHES:
            return 0.0 if self.name in RATES else True
        # A blank cell would fall back on the general limit.
        return math.inf if self.is_number and self.site is not None else None

    def value(self, notches: int) -> float:
        """The limit, loosened by so many steps. Steps end on values that are short enough to type."""
        if self.name in FLOORS:
            return max(0, self.now - notches)
        if (self.name in SETTINGS and SETTINGS[self.name].kind == "integer") or self.now >= 10:
            return math.floor(self.now) + notches
        hundredths = math.floor(self.now * 100 + 1e-9) + notches
        return hundredths / 100 if hundredths < 1000 else hundredths - 990

    def advice(self, case: Case, value: Any) -> Problem:
        site = None if self.site is None else case.sites[self.site]
        if self.is_number:
            what = f"the {self.name} of {named(site)}" if site else self.name
            verb = "Lower" if self.name in FLOORS else "Raise"
            change = f"{verb} {what} from {amount(self.now)} to {amount(value)}"
            message = f"{change}: that is the smallest change to it for which a plan was found."
        elif site:
            message = f"Clear the {self.name} cell of {named(site)}: a plan was found without that lock."
        elif self.name == "freight_cost":
            message = "Set freight_cost: a plan was found with air, rail or courier to the sites beyond every truck."
        else:
            message = f"Set {self.name} to yes: a plan was found with that change alone."
        return error(message, "sites" if site else "settings", site.row if site else None, self.name)


def levers_of(case: Case, settings: Mapping[str, Any]) -> list[list[Lever]]:
    """In groups to be tried together. `settings` are those that the study uses."""
    limits = [name for name in settings if SETTINGS[name].is_limit and name not in RATES]
    groups = [[Lever(name, settings[name])] for name in limits if settings[name] is not None]
    # Only a study with transfers between centres reads the cells about the centres' supply.
    has_supply = "centre_transfers" in settings
    locks = [name for name in LOCKS if has_supply or name != "supplied_by"]
    for columns in (locks, limits, ["weekly_supply"] if has_supply else []):
        cells = ((name, getattr(site, name, None), n) for n, site in enumerate(case.sites) for name in columns)
        groups.append([Lever(name, cell, position) for name, cell, position in cells if cell is not None])
    off = [name for name in SWITCHES if name in settings and (settings[name] is False or settings[name] is None)]
    groups += [[Lever(name, settings[name])] for name in off if _could_help(name, case, settings)]
    return [group for group in groups if group]


def _could_help(switch: str, case: Case, settings: Mapping[str, Any]) -> bool:
    """Whether the case has the limit that a switch gets round. Each trial takes time from the others."""
    if switch == "split_loads":
        return settings["truck_capacity"] is not None
    if switch == "centre_transfers":
        supplies = [site.weekly_supply for site in case.sites if site.role == "centre"]
        return len(supplies) > 1 and any(supply is not None for supply in supplies)
    if switch == "freight_cost":
        return settings["max_truck_minutes"] is not None or case.distances is not None or case.times is not None
    return True


def loosened(case: Case, changes: Sequence[tuple[Lever, Any]]) -> Case:
    sites, settings = list(case.sites), dict(case.settings)
    for lever, value in changes:
        if lever.site is None:
            settings[lever.name] = value
        else:
            sites[lever.site] = replace(sites[lever.site], **{lever.name: value})
    return replace(case, sites=tuple(sites), settings=settings)
