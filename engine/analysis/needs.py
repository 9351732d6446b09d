"""What a case must hold before a study can say anything about it."""

from collections.abc import Callable
from dataclasses import dataclass

from engine.case.case import Case


@dataclass(frozen=True)
class Need:
    words: str
    """What is missing, and how to give it."""
    is_met: Callable[[Case], bool]


def _role(role: str, words: str) -> Need:
    return Need(words, lambda case: any(site.role == role for site in case.sites))


CENTRE = _role("centre", "The blood centre: pick it from your sites, or click the map.")
DEPOTS = _role("depot", "Possible depot sites: add a row to your sites for each, with the role depot.")
DEMAND = Need(
    "How much the hospitals use: add weekly figures or a dated history, or share a total out by beds.",
    lambda case: any(site.demand is not None for site in case.sites),
)

NEEDS = {"network": (DEMAND,), "coverage": (CENTRE, DEMAND), "depots": (DEPOTS, DEMAND)}


def unmet_needs(study: str, case: Case) -> list[Need]:
    return [need for need in NEEDS[study] if not need.is_met(case)]
