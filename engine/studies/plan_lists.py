"""The lists that make up a study's plan, and the checking of those that a planner wrote."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from engine.case.case import Case
from engine.case.diagnostics import Diagnostic, error
from engine.case.words import folded, listed, nearest, quoted


@dataclass(frozen=True)
class PlanField:
    """One field of a plan's records that a planner may edit."""

    kind: Literal["site", "sites", "text", "number", "flag", "mapping"]
    choices: tuple[str, ...] = ()
    optional: bool = False


@dataclass(frozen=True)
class PlanList:
    """One list of a plan, such as its routes."""

    fields: Mapping[str, PlanField]
    """Only the decisions. Every other field is a figure, and is worked out again."""
    optional: bool = False


PlanLists = Mapping[str, PlanList]

TOUR_LISTS: PlanLists = {
    "banks": PlanList({"site": PlanField("site")}, optional=True),
    "routes": PlanList(
        {"kind": PlanField("text", ("van", "truck")), "base": PlanField("site"), "stops": PlanField("sites")}
    ),
}
_WANTED = {
    "site": "a site's id in quotes",
    "sites": 'a list of site ids, such as ["A", "B"]',
    "text": "text in quotes",
    "number": "a number",
    "flag": "true or false",
    "mapping": 'a JSON object, such as {"A": {"plasma": 2}}, or nothing',
}
_LARGEST = 1e15


def list_faults(case: Case, declared: PlanLists, lists: Mapping[str, Any]) -> Iterator[Diagnostic]:
    """Check a planner's lists against the declared ones. The file's reader has set each record's `row`."""
    for name, shape in declared.items():
        records, fields = lists.get(name), listed(shape.fields)
        if name not in lists:
            if not shape.optional:
                yield error(f"The plan has no {name}. Add a list or sheet of that name, with {fields}.", name)
        elif not isinstance(records, list):
            yield error(f"This is {_shown(records)}. Write a list of records, each with {fields}.", name)
        else:
            for number, record in enumerate(records, 1):
                if not isinstance(record, Mapping):
                    yield error(f"This is {_shown(record)}. Write a record with {fields}.", name, number)
                    continue
                for column, field in shape.fields.items():
                    for fault in _value_faults(case, field, record.get(column)):
                        yield error(fault, name, record["row"], column)


def _value_faults(case: Case, field: PlanField, value: Any) -> Iterator[str]:
    wanted = " or ".join(field.choices) or _WANTED[field.kind]
    if value is None:
        if not field.optional:
            yield f"This is missing. Give {wanted}."
    elif field.kind == "site":
        yield from _site_faults(case, value)
    elif not _fits(field, value):
        yield f"This is {_shown(value)}. Give {wanted}."
    elif field.kind == "sites":
        for site in value:
            yield from _site_faults(case, site)


def _fits(field: PlanField, value: Any) -> bool:
    if field.kind == "number":
        return type(value) in (int, float) and abs(value) < _LARGEST
    is_right_type = isinstance(value, {"sites": list, "text": str, "flag": bool, "mapping": Mapping}[field.kind])
    return is_right_type and (not field.choices or value in field.choices)


def _site_faults(case: Case, value: Any) -> Iterator[str]:
    if type(value) in (int, float):
        yield f"The id {_shown(value)} is a number, but ids are text: 7 and 007 differ. Put it in quotes."
    elif not isinstance(value, str):
        yield f"{_shown(value)} is not an id. Give {_WANTED['site']}."
    elif value not in case.index:
        named = (site.id for site in case.sites if site.name and folded(site.name) == folded(value))
        near = next(named, None) or nearest(value, case.index, 0.75)
        fix = f"Did you mean {quoted(near)}?" if near else "Use an id from the sites table."
        yield f"The case has no site with the id {quoted(value)}. {fix}"


def _shown(value: Any) -> str:
    if isinstance(value, list | Mapping):
        return "a list" if isinstance(value, list) else "a record"
    return quoted(value) if isinstance(value, str) else json.dumps(value, default=str)[:60]
