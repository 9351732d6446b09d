"""The records that the dispatch kernels work on."""

from typing import Any, NamedTuple

from engine.heuristics.records import struct_type

NONE = -1

ORDER = struct_type(floats="deadline", integers="site product units", flags="urgent irradiated")
WAY = struct_type(floats="value delay", integers="order site first_own end_own", flags="collected")
SITE = struct_type(floats="stop_minutes minutes_per_unit worth", flags="irradiates may_collect")
VAN = struct_type(floats="leaves return_by", integers="capacity")
VISIT = struct_type(floats="arrives slack", integers="site next irradiator")
TALLY = struct_type(floats="urgent value driving", integers="random logged", flags="logging")


class Data(NamedTuple):
    centre: int
    most_visits: int
    minutes: Any
    site: Any
    van: Any
    order: Any
    way: Any
    """In the order in which the fill tries them."""
    own: Any
    """own[way.first_own : way.end_own] are the ways of the host's orders that must be filled first."""
    stock: Any
    """For each product: all units, and those that routine orders may take."""
    worth_a_stop: Any


class Schedule(NamedTuple):
    stops: Any
    size: Any
    collects: Any


class Work(NamedTuple):
    tally: Any
    visit: Any
    """Stop k of van v is visit v * width + k. The one after a van's last stop is its return."""
    first_visit: Any
    space: Any
    wanted: Any
    stock: Any
    log: Any
    """Rows of way, units, visit and irradiating visit."""
