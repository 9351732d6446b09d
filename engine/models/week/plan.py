"""A week's plan. Units are known by their expiry, the last day on which they can be used, which never changes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


class Trip(NamedTuple):
    """A trip is a truck's stop at a site, or a site's pick-up from a host, on one day."""

    day: int
    site: int
    source: int
    """The centre for a truck, or the host for a pick-up."""


class Tour(NamedTuple):
    """A tour is the sites at which one truck stops on one day, in order."""

    day: int
    stops: tuple[int, ...]


class Shipment(NamedTuple):
    """A shipment is the units of one product and expiry that travel on one trip."""

    trip: Trip
    product: str
    expiry: int


class Need(NamedTuple):
    """The orders of one day, site, product and urgency, taken together."""

    day: int
    site: int
    product: str
    urgent: bool


class Choice(NamedTuple):
    """A choice is a product that may meet a need: the one that was ordered, or a substitute."""

    need: Need
    product: str


class Use(NamedTuple):
    """A use is the units of one product and expiry that meet one need."""

    need: Need
    product: str
    expiry: int


class Batch(NamedTuple):
    """A batch is the units of one product and expiry at one site."""

    site: int
    product: str
    expiry: int


@dataclass(frozen=True)
class Plan:
    """A plan lists the trips that are made, and the units in each shipment and use."""

    trips: tuple[Trip, ...] = ()
    shipments: Mapping[Shipment, float] = field(default_factory=dict)
    use: Mapping[Use, float] = field(default_factory=dict)
    tours: tuple[Tour, ...] = ()
    """Which of the trips share a truck. A truck's stop that is on none of these has a truck to itself."""
