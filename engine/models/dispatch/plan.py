"""The one form of a shift's plan, whichever method made it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

Mode = Literal["van", "transfer", "collect"]
Routes = tuple[tuple[int, ...], ...]
"""For each van, its stops in order. A van that stays at the centre has none. A stop at the centre is a reload."""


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


@dataclass(frozen=True)
class Past:
    """This is the part of a van's shift that can no longer be changed. It is empty before the shift starts."""

    stops: tuple[int, ...] = ()
    """The stops that are done or being driven to. They never end with the centre."""
    arrives: tuple[float, ...] = ()
    starts: tuple[float, ...] = ()
    leaves: tuple[float, ...] = ()
    departs: tuple[float, ...] = ()
    """The minute at which each trip so far left the centre."""
    aboard: Mapping[tuple[str, int | None], int] = field(default_factory=dict, hash=False)
    """The last trip's units that none of these stops takes, by product and the stop that irradiated them, if any."""
    is_homeward: bool = False
    """The van is driving to the centre or has reached it, so only a reload may follow."""
    is_lost: bool = False

    @property
    def is_running(self) -> bool:
        """Whether the van is on a trip that may still get more stops."""
        return bool(self.stops) and not (self.is_homeward or self.is_lost)


class Rank(NamedTuple):
    """Plans are compared by these fields in turn, and higher is better in each."""

    urgent_units: float = 0
    fair_units: float = 0
    objective: float = 0
    less_driving: float = 0
    units: float = 0
    """This comes last, so that units of no worth are sent when they cost no driving."""


def trips_of(stops: Sequence[int], centre: int) -> list[range]:
    """Return the positions of each trip's stops on a route, without the reloads between them."""
    reloads = [-1, *(at for at, site in enumerate(stops) if site == centre), len(stops)]
    return [range(before + 1, after) for before, after in pairwise(reloads)] if stops else []


def merged(deliveries: Iterable[Delivery]) -> tuple[Delivery, ...]:
    """Add up the deliveries that differ only in their units, and drop those that come to nothing."""
    totals: dict[Delivery, float] = defaultdict(int)
    for delivery in deliveries:
        totals[delivery._replace(units=0)] += delivery.units
    return tuple(delivery._replace(units=units) for delivery, units in totals.items() if units)
