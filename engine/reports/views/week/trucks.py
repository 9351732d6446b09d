"""A week's trucks, each with its stops in order."""

from collections import Counter
from dataclasses import dataclass

from engine.case.case import Case
from engine.models.evaluation import Record
from engine.reports.content import colours
from engine.reports.content.scene import SYMBOLS
from engine.reports.text import formats
from engine.studies.result import Result

_COLOURS = tuple(colour for colour in colours.PALETTE if colour != SYMBOLS["fetching"].colour)


@dataclass(frozen=True)
class Truck:
    """One truck's trip on one day."""

    day: int
    number: int
    """It counts from 1 within the day."""
    stops: tuple[Record, ...]
    """Its rows of the list `trips`, in the order of driving."""

    @property
    def name(self) -> str:
        return f"Truck {self.number}"

    @property
    def colour(self) -> str:
        return _COLOURS[(self.number - 1) % len(_COLOURS)]

    @property
    def sites(self) -> list[str]:
        return [stop["site"] for stop in self.stops]

    @property
    def tour_minutes(self) -> float | None:
        """The minutes until it is back at the centre, if they are known."""
        return self.stops[0].get("tour_minutes")

    def total(self, field: str) -> float | None:
        """Add up a figure over the stops, or return None if a stop lacks it."""
        values = [stop[field] for stop in self.stops]
        return None if None in values else sum(values)

    def title(self, case: Case) -> str:
        """Name the truck with where it goes, such as "Truck 1 to A and B"."""
        return f"{self.name} to {formats.listing([case.site(site).label for site in self.sites])}"

    def route(self, case: Case) -> str:
        """Name all its stops in order."""
        return " → ".join(case.site(site).label for site in self.sites)


def trucks_of(result: Result) -> list[Truck]:
    """Gather a plan's stops into trucks. In older results, which do not number them, each stop has its own truck."""
    stops: dict[tuple[int, int], list[Record]] = {}
    seen: Counter[int] = Counter()
    for trip in (trip for trip in result.lists["trips"] if not trip["via"]):
        seen[trip["day"]] += 1
        stops.setdefault((trip["day"], trip.get("truck") or seen[trip["day"]]), []).append(trip)
    return [Truck(day, number, tuple(rows)) for (day, number), rows in sorted(stops.items())]


def has_tours(result: Result) -> bool:
    """Tell whether a truck may make several stops, or does so against the rules."""
    return result.settings.get("max_stops", 1) > 1 or any(trip.get("stop") for trip in result.lists.get("trips", ()))
