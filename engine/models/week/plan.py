"""A week's plan. Units are known by their expiry, the last day on which they can be used, which never changes."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple


class Trip(NamedTuple):
    day: int
    site: int
    source: int
    """The centre for a truck, or the host for a pick-up."""


class Shipment(NamedTuple):
    trip: Trip
    product: str
    expiry: int


class Need(NamedTuple):
    """The orders of one day, site, product and urgency, taken together."""

    day: int
    site: int
    product: str
    urgent: bool


class Use(NamedTuple):
    need: Need
    expiry: int


class Batch(NamedTuple):
    site: int
    product: str
    expiry: int


@dataclass(frozen=True)
class Plan:
    trips: tuple[Trip, ...] = ()
    shipments: Mapping[Shipment, float] = field(default_factory=dict)
    use: Mapping[Use, float] = field(default_factory=dict)
