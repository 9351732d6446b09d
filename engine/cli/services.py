"""The options that name a server. Their libraries load only when they are used."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from typer import Option

from engine.case.diagnostics import CaseError, error
from engine.case.draft import Draft
from engine.reports.content.scene import Shapes, routes_of
from engine.studies.result import Result

OsrmUrl = Annotated[str | None, Option("--osrm", metavar="URL", help="Take km and minutes from this OSRM server.")]
GeocoderUrl = Annotated[
    str | None,
    Option(
        "--geocoder",
        metavar="URL",
        help="Send the addresses of sites with no position to this Nominatim server. First read its policy: "
        "https://operations.osmfoundation.org/policies/nominatim/",
    ),
]
AskAgain = Annotated[
    list[int] | None,
    Option("--ask-again", metavar="ROW", help="With --geocoder, replace the kept answer for this row of the sites."),
]
MAP_SUFFIXES = (".pdf", ".html", ".png", ".geojson")


def shapes_for(result: Result, paths: Sequence[Path], osrm: str | None) -> Shapes:
    """Fetch the road shapes of a result's routes if a map is to be saved. A failure only prints a warning."""
    if osrm is None or not any(path.suffix.lower() in MAP_SUFFIXES for path in paths):
        return {}
    from engine.case.services.roads import fetch_shapes
    from engine.reports.views import view_of

    try:
        return fetch_shapes(routes_of(view_of(result).scene), osrm, _ProgressCounter("Road shapes"))
    except CaseError as fault:
        _print_stderr(f"warning: Routes are drawn straight. {fault}")
        return {}


def with_roads(draft: Draft, url: str | None) -> Draft:
    """Return the draft with road distances from the OSRM server, if one is named. Raise CaseError if it fails."""
    # The command goes on to report a faulty draft in its usual way.
    if url is None or draft.check().case is None:
        return draft
    from engine.case.services.roads import fetch_roads

    roads = fetch_roads(draft, url, _ProgressCounter("Road distances"))
    for sheet in roads.replaced:
        _print_stderr(f"warning: {sheet.source} is not used, since --osrm was given.")
    return roads.put_in(draft)


def with_positions(draft: Draft, url: str | None, again: Sequence[int] = ()) -> Draft:
    """Return the draft with positions for the sites that have only an address, if a geocoder is named."""
    if url is None:
        if again:
            raise CaseError([error("--ask-again needs a server to ask. Add --geocoder URL.")])
        return draft
    from engine.case.services import geocoding

    addresses = geocoding.unplaced(draft)
    if wrong := [row for row in again if row not in addresses]:
        raise CaseError(
            error("--ask-again needs a row with an address and no position.", "sites", row) for row in wrong
        )
    if not addresses:
        _print_stderr("No site has an address without a position, so --geocoder was not used.")
        return draft
    _print_stderr(*geocoding.POLICY, f"The policy: {geocoding.POLICY_URL}")
    lookup = geocoding.look_up(
        addresses.values(), url, _ProgressCounter("Addresses"), [addresses[row] for row in again]
    )
    if lookup.faults:
        raise CaseError(lookup.faults)
    for row, address in addresses.items():
        if place := lookup.places[address]:
            _print_stderr(f"sites, row {row}: {address} -> {place.label} ({place.latitude}, {place.longitude})")
    _print_stderr(*(f"warning: {each}" for each in geocoding.not_found(draft, lookup)), geocoding.CREDIT)
    return geocoding.with_places(draft, lookup)


class _ProgressCounter:
    """Prints a line of progress for each tenth of the work."""

    def __init__(self, label: str) -> None:
        self.label, self.tenth = label, -1

    def __call__(self, done: int, total: int) -> None:
        if (tenth := 10 * done // total) != self.tenth:
            self.tenth = tenth
            _print_stderr(f"{self.label}: {done / total:.0%}")


def _print_stderr(*lines: str) -> None:
    # A server's words must not carry control codes to the terminal.
    print(*("".join(filter(str.isprintable, line)) for line in lines), sep="\n", file=sys.stderr, flush=True)
