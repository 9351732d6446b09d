"""Check values that a program gives for a site's cells, which have not been through a file."""

import math
from collections.abc import Collection, Iterator, Mapping
from numbers import Real
from typing import Any

from engine.case.fields import Field
from engine.case.problems import Problem, error
from engine.case.tables import TABLES
from engine.case.words import quoted


def cell_faults(ids: Collection[str], site: str, cells: Mapping[str, Any]) -> Iterator[Problem]:
    columns = TABLES["sites"].columns
    if site not in ids:
        yield error(f"There is no site with the id {site!r}. Ids are text.", "sites")
    for name, value in cells.items():
        if name not in columns or name == "id":
            yield error(f"{quoted(name)} is not a column that can be changed.", "sites")
        elif wanted := _wanted(ids, columns[name], value):
            yield error(f"{name} is {value!r}. It must be {wanted}.", "sites", column=name)


def _wanted(ids: Collection[str], field: Field, value: Any) -> str | None:
    if field.choices:
        return None if value in field.choices else f"one of {', '.join(field.choices)}"
    if value is None:
        return None
    if field.kind == "yesno":
        return None if isinstance(value, bool) else "True, False or None"
    if field.refers_to:
        return None if value in ids else "a site's id"
    if field.kind == "text":
        return None if isinstance(value, str) else "text"
    return field.range_fault(float(value)) if isinstance(value, Real) and not math.isnan(value) else "a number"
