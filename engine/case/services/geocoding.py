"""Positions for addresses, from a Nominatim server."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from geopy.adapters import BaseSyncAdapter
from geopy.exc import GeopyError
from geopy.geocoders import Nominatim

from engine.case.diagnostics import Diagnostic, warning
from engine.case.draft import Draft
from engine.case.services.pacing import PUBLIC_GAP_SECONDS
from engine.case.services.server import AGENT, Progress, Server, ServerError, remembered, unwatched
from engine.case.words import quoted

CREDIT = "Positions from Nominatim; data © OpenStreetMap contributors, ODbL."
POLICY_URL = "https://operations.osmfoundation.org/policies/nominatim/"
POLICY = (
    "Each address is sent to the server that you name. Send nothing personal or confidential.",
    "OpenStreetMap's own server allows one request a second at most, from one computer, and discourages long lists.",
    "Whatever you publish from the positions must credit OpenStreetMap contributors.",
)


@dataclass(frozen=True)
class Place:
    """The position that the server found for an address."""

    latitude: float
    longitude: float
    label: str
    """What the server took the address to mean."""


@dataclass(frozen=True)
class Lookup:
    """The answers to a batch of addresses."""

    places: Mapping[str, Place | None]
    """The place of each address, or None for one that the server does not know."""
    faults: tuple[Diagnostic, ...] = ()
    """The server's failure, if the lookup ended early."""


def unplaced(draft: Draft) -> dict[int, str]:
    """Return the address of each row of the sites that has one and no position."""
    left_out = set(draft.left_out("sites"))
    rows = (row for row in draft.rows("sites") if row["row"] not in left_out)
    return {
        row["row"]: " ".join(row["address"].split())
        for row in rows
        if row["address"].strip() and not any(row[name].strip() for name in ("latitude", "longitude", "x", "y"))
    }


def look_up(addresses: Iterable[str], url: str, progress: Progress = unwatched, again: Collection[str] = ()) -> Lookup:
    """Ask a Nominatim server for each address. At its first failure, return what was found so far.

    The addresses in `again` are sent even if an answer is kept for them.
    """
    server, wanted = Server(url, "Nominatim", PUBLIC_GAP_SECONDS), list(dict.fromkeys(addresses))
    places: dict[str, Place | None] = {}
    for done, address in enumerate(wanted):
        server.report(progress, done, len(wanted))
        try:
            places[address] = _place(server, address, afresh=address in again)
        except ServerError as fault:
            return Lookup(places, fault.problems)
    return Lookup(places)


def with_places(draft: Draft, lookup: Lookup) -> Draft:
    """Fill in the positions found. Rows are matched by address, so they may have been edited meanwhile."""
    cells = {
        row: {"latitude": place.latitude, "longitude": place.longitude, "geocoded": "yes"}
        for row, address in unplaced(draft).items()
        if (place := lookup.places.get(address))
    }
    return draft.with_cells("sites", cells) if cells else draft


def not_found(draft: Draft, lookup: Lookup) -> list[Diagnostic]:
    """Warn of each row whose address the server did not know."""
    fix = "Try the street and the town alone, or type the position."
    return [
        warning(f"The address {quoted(address)} was not found. {fix}", "sites", row, "address")
        for row, address in unplaced(draft).items()
        if address in lookup.places and lookup.places[address] is None
    ]


def _place(server: Server, address: str, *, afresh: bool) -> Place | None:
    found = remembered(f"{server.url} {address.casefold()}", lambda: _search(server, address), afresh=afresh)
    return Place(*found) if found else None


def _search(server: Server, address: str) -> tuple[float, float, str] | None:
    scheme, _, domain = server.url.partition("://")
    nominatim = Nominatim(
        scheme=scheme.lower(), domain=domain, user_agent=AGENT, adapter_factory=lambda **_: _Adapter(server)
    )
    try:
        found = nominatim.geocode(address)
    except ServerError:
        raise
    except (GeopyError, LookupError, TypeError, ValueError, AttributeError):
        raise server.nonsense() from None
    return None if found is None else (found.latitude, found.longitude, str(found.address))


class _Adapter(BaseSyncAdapter):
    """Gives geopy our limits and messages. Its own adapters retry at once, and follow redirects."""

    def __init__(self, server: Server) -> None:
        self.server = server

    def get_json(self, url: str, **_: Any) -> Any:
        answer = self.server.get(url)
        # geopy would take {} for "not found", and a place with no position for 0, 0.
        if not isinstance(answer, list) or not all(
            abs(float(place["lat"])) <= 90 and abs(float(place["lon"])) <= 180 for place in answer
        ):
            raise self.server.nonsense()
        return answer

    def get_text(self, url: str, **_: Any) -> str:
        raise NotImplementedError("Nominatim answers in JSON.")
