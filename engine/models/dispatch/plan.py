"""The one form of a shift's plan, whichever method made it."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

Mode = Literal["van", "transfer", "collect"]
Routes = tuple[tuple[int, ...], ...]
"""For each van, its stops in order. A van that stays at the centre has none."""


class Delivery(NamedTuple):
    """A delivery is some units of one product, for one order, that travel by one mode, van and stop."""

    order: int
    product: str
    """The product that is sent, which may be a substitute for the one ordered."""
    units: float
    mode: Mode
    van: int | None = None
    stop: int | None = None
    """A position on the van's route. For a transfer it is the host's."""
    irradiated_at: int | None = None


@dataclass(frozen=True)
class Plan:
    """A plan gives each van's stops in one shift, and the deliveries that are made."""

    routes: Routes
    deliveries: tuple[Delivery, ...] = ()


class Rank(NamedTuple):
    """Plans are compared by these fields in turn, and higher is better in each."""

    urgent_units: float
    objective: float
    less_driving: float
