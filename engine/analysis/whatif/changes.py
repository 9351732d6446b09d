"""What a what-if can vary: any setting, a multiplier on a whole table, or the size of the fleet."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

from engine.case.case import Case
from engine.case.diagnostics import CaseError, error
from engine.case.settings import SETTINGS, STUDY_SETTINGS
from engine.case.tables import Order, Stock, Supply, TableRow, Vehicle, table_of
from engine.case.words import nearest, quoted
from engine.studies.interface import DEMAND
from engine.studies.registry import STUDIES

MOST_FACTOR, MOST_VEHICLES = 1000, 1000


@dataclass(frozen=True)
class Multiplier:
    """A named change to a whole case. `apply` takes the case, the study and the value."""

    label: str
    apply: Callable[[Case, str, float], Case]


def _with_rows(case: Case, row_type: type[TableRow], rows: Any) -> Case:
    return replace(case, other_tables={**case.other_tables, table_of(row_type).name: tuple(rows)})


def _scaled(row: Any, factor: float, *columns: str) -> Any:
    return replace(row, **{name: value * factor for name in columns if (value := getattr(row, name)) is not None})


def _whole_units(case: Case, row_type: Any, factor: float) -> Case:
    """Scale a table's units, carrying each product's remainder on so that small rows do not round it away."""
    rows, exact = [], dict[str, float]()
    for row in case.records(row_type):
        before = exact.get(row.product, 0.5)
        exact[row.product] = before + row.units * factor
        rows.append(replace(row, units=math.floor(exact[row.product] + 1e-9) - math.floor(before + 1e-9)))
    return _with_rows(case, row_type, rows) if rows else case


def _scale_sites(case: Case, factor: float, *columns: str) -> Case:
    return replace(case, sites=tuple(_scaled(site, factor, *columns) for site in case.sites))


def _scale_costs(case: Case, study: str, factor: float, *names: str) -> Case:
    settings = case.settings_for(study)
    values = {name: getattr(settings, name) for name in names if name in STUDY_SETTINGS[study]}
    return case.with_settings(**{name: value * factor for name, value in values.items() if value})


def _demand(case: Case, _: str, factor: float) -> Case:
    demand = tuple(_scaled(row, factor, "demand", "demand_sd", "units") for row in case.demand)
    return _whole_units(replace(_scale_sites(case, factor, "demand", "demand_sd"), demand=demand), Order, factor)


def _deviation(case: Case, _: str, factor: float) -> Case:
    return replace(
        _scale_sites(case, factor, "demand_sd"), demand=tuple(_scaled(r, factor, "demand_sd") for r in case.demand)
    )


def _stock(case: Case, _: str, factor: float) -> Case:
    return _whole_units(_whole_units(case, Stock, factor), Supply, factor)


def _supply(case: Case, _: str, factor: float) -> Case:
    if all(site.weekly_supply is None for site in case.sites):
        raise CaseError([error("No centre has a weekly_supply to scale. Enter one in the sites table first.")])
    return _scale_sites(case, factor, "weekly_supply")


def _priorities(case: Case, _: str, factor: float) -> Case:
    sites = tuple(
        replace(site, priority=factor * (1 if site.priority is None else site.priority)) for site in case.sites
    )
    return _with_rows(
        replace(case, sites=sites), Order, (_scaled(row, factor, "priority") for row in case.records(Order))
    )


def _holding(case: Case, study: str, factor: float) -> Case:
    return _scale_sites(_scale_costs(case, study, factor, "holding_cost"), factor, "holding_cost")


def _fixed(case: Case, study: str, factor: float) -> Case:
    names = ("fixed_cost", "setup_cost", "annual_cost")
    return _scale_sites(_scale_costs(case, study, factor, *names), factor, *names)


def _routing(case: Case, study: str, factor: float) -> Case:
    rates = ("van_cost_per_km", "truck_cost_per_km", "emergency_cost_per_km", "freight_cost_per_unit_km")
    case = _scale_costs(case, study, factor, *rates, "trip_cost_per_minute")
    return _with_rows(case, Vehicle, (_scaled(van, factor, "cost_per_km") for van in case.records(Vehicle)))


def _fleet(case: Case, study: str, size: float) -> Case:
    """Set the fleet's size. A table of vans keeps its first rows, and grows by copies of its last."""
    vans = case.records(Vehicle)
    if study == "dispatch" or (study == "depots" and vans and case.settings_for(study).policy == "min_stock"):
        copies = (replace(van, id=f"{van.id} +{n}", row=None) for van in vans[-1:] for n in range(1, int(size)))
        return _with_rows(case, Vehicle, [*vans, *copies][: int(size)])
    return case.with_settings(**{{"week": "trucks", "depots": "max_vans", "network": "max_trucks"}[study]: int(size)})


MULTIPLIERS = {
    "demand_factor": Multiplier("Demand", _demand),
    "deviation_factor": Multiplier("Demand deviation", _deviation),
    "stock_factor": Multiplier("Stock and supply", _stock),
    "supply_factor": Multiplier("Centres' supply", _supply),
    "priority_factor": Multiplier("Priorities", _priorities),
    # In the week study, holding_factor is a setting instead.
    "holding_factor": Multiplier("Holding cost", _holding),
    "fixed_factor": Multiplier("Fixed costs", _fixed),
    "routing_factor": Multiplier("Routing costs", _routing),
    "fleet_size": Multiplier("Fleet size", _fleet),
}


def variables_of(study: str) -> dict[str, str]:
    """Return each name that can be varied in a study, with its label."""
    multipliers = {name: each.label for name, each in MULTIPLIERS.items() if is_multiplier(study, name)}
    names = (*STUDY_SETTINGS[study], *(("total_demand", "demand_cv") if DEMAND in STUDIES[study].requirements else ()))
    return multipliers | {name: SETTINGS[name].label for name in names if name != "currency"}


def is_multiplier(study: str, name: str) -> bool:
    """Return whether a name is one of a study's multipliers, and so not a setting."""
    return name in STUDIES[study].multipliers


def changed(case: Case, study: str, changes: Mapping[str, Any]) -> tuple[Case, dict[str, Any]]:
    """Return the changed case and the parsed values, which may be given as text. Raise CaseError for a bad one."""
    known = variables_of(study)
    for name in (name for name in changes if name not in known):
        near = nearest(name, known)
        fix = f"Did you mean {near}?" if near and near != name else f"Choose from: {', '.join(known)}."
        raise CaseError([error(f"{quoted(name)} cannot be varied in the {study} study. {fix}")])
    case = case.with_settings(**{name: value for name, value in changes.items() if not is_multiplier(study, name)})
    settings, values = case.settings_for(study), {}
    for name, value in changes.items():
        values[name] = _number(name, value) if is_multiplier(study, name) else getattr(settings, name)
        case = MULTIPLIERS[name].apply(case, study, values[name]) if is_multiplier(study, name) else case
    return case, values


def _number(name: str, value: Any) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if name == "fleet_size":
        if number not in range(1, MOST_VEHICLES + 1):
            raise CaseError(
                [error(f"{name} is {quoted(str(value))}. Give a whole number from 1 to {MOST_VEHICLES:,}.")]
            )
        return int(number)
    if not 0 <= number <= MOST_FACTOR:
        raise CaseError(
            [error(f"{name} is {quoted(str(value))}. Give a multiplier from 0 to {MOST_FACTOR:,}, such as 1.2.")]
        )
    return number
