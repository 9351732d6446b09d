"""How a column or a setting is declared. Checks, templates, forms and docs all read these declarations."""

import dataclasses
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

Kind = Literal["text", "number", "integer", "yesno", "choice", "date"]


@dataclass(frozen=True)
class Field:
    """One column or setting. In `unit`, "money" stands for the case's currency."""

    kind: Kind
    help: str
    unit: str = ""
    label: str = ""
    minimum: float | None = None
    maximum: float | None = None
    above: float | None = None
    below: float | None = None
    choices: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()
    """Other headers for the column, the likeliest first."""
    refers_to: str = ""
    """The table whose `id` the cell names, such as "sites" or "products"."""
    required: bool = False
    default: Any = None
    is_limit: bool = False
    """A limit does not bind when it is absent."""
    takes_bands: bool = False
    """A rough figure, for which "50-99" will do and -999 means unknown."""
    takes_months: bool = False
    """A date for which a whole month will do."""
    name: str = ""

    def range_fault(self, value: float) -> str | None:
        """Say what the value must be instead, or return None when it is in range."""
        if self.minimum is not None and value < self.minimum:
            return f"at least {self.minimum:,.10g}"
        if self.above is not None and value <= self.above:
            return f"more than {self.above:,.10g}"
        if self.maximum is not None and value > self.maximum:
            return f"at most {self.maximum:,.10g}"
        if self.below is not None and value >= self.below:
            return f"less than {self.below:,.10g}"
        return None


def declare(kind: Kind, help: str, unit: str = "", **details: Any) -> Any:
    """Return a dataclass attribute that carries the declaration of a column or setting."""
    return declare_like(Field(kind, help, unit, **details))


def declare_like(field: Field, **changes: Any) -> Any:
    """Return a dataclass attribute that takes over another's declaration, with changes."""
    field = dataclasses.replace(field, **changes)
    default = dataclasses.MISSING if field.required else field.default
    return dataclasses.field(default=default, metadata={"field": field})


@cache
def fields_of(record: type) -> dict[str, Field]:
    """Return the declarations of a class of table rows or settings, by name and in order."""
    found = {}
    for attribute in dataclasses.fields(record):
        if field := attribute.metadata.get("field"):
            name = attribute.name.removesuffix("_")  # `from` is a keyword in Python
            label = field.label or name.replace("_", " ").capitalize()
            found[name] = dataclasses.replace(field, name=name, label=label)
    return found
