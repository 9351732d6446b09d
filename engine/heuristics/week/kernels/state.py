"""The records that the week's kernels work on.

A timetable is an array by day and site. It holds the site whose truck carries that site's units: the site itself
for a truck of its own, a host for a pick-up, or NONE. Row 0 is unused, so that days count from 1.
"""

from typing import Any, NamedTuple

from engine.heuristics.records import struct_type

NONE = -1

NEED = struct_type(floats="gain gain_a_day", integers="site day units first end")
LOT = struct_type(floats="gain", integers="day units")
TALLY = struct_type(integers="random logged", flags="logging")


class Data(NamedTuple):
    capacity: int
    trucks: Any
    """By day."""
    fare: Any
    """fare[site, carrier] is the cost of that truck or pick-up."""
    allowed: Any
    """By day, site and carrier."""
    forced: Any
    """By day and site."""
    neighbours: Any
    """For each site, all sites, nearest first."""
    need: Any
    """Dearest first. A unit of a lot, sent on a day, earns need.gain + lot.gain + day * need.gain_a_day."""
    lot: Any
    usable: Any
    """usable[need.first : need.end] are the lots that could meet a need, in the order in which to take them."""


class Work(NamedTuple):
    tally: Any
    latest: Any
    """By day and site: the last day up to then on which the site is served, or 0."""
    room: Any
    """By day and carrier."""
    left: Any
    """By lot."""
    log: Any
    """Rows of need, lot, day and units."""
