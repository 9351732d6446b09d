"""A draft's travel tables from OSRM, and whether they still fit its sites."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from engine.case.diagnostics import CaseError, Diagnostic, error
from engine.case.draft import Draft
from engine.case.reading.layout.sheet import Sheet
from engine.case.services.osrm import Osrm, Path, Point
from engine.case.services.server import Progress, unwatched
from engine.case.words import quoted

TRAVEL_TABLES = ("distances", "times")
# Beyond this, the road that OSRM starts from is not the site's.
FARTHEST_KM = 2.0

SiteRow = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Roads:
    """Travel tables from OSRM. They are never saved with their address, so that a file cannot name a server."""

    url: str
    points: Mapping[str, Point]
    """Where each site was when the server was asked."""
    sheets: tuple[Sheet, ...]
    replaced: tuple[Sheet, ...]
    """The planner's own travel tables, which come back when these go."""

    def is_in(self, draft: Draft) -> bool:
        """Return whether the draft uses these tables."""
        return any(self._is_ours(sheet) for sheet in draft.sheets)

    def put_in(self, draft: Draft) -> Draft:
        """Return the draft with these tables in place of its own travel tables."""
        return replace(draft, sheets=(*_without_travel(draft).sheets, *self.sheets))

    def taken_from(self, draft: Draft) -> Draft:
        """Return the draft without these tables, and with the planner's own ones back."""
        gone = {sheet.table for sheet in draft.sheets if self._is_ours(sheet)}
        kept = (sheet for sheet in draft.sheets if not self._is_ours(sheet))
        return replace(draft, sheets=(*kept, *(sheet for sheet in self.replaced if sheet.table in gone)))

    def fits(self, draft: Draft) -> bool:
        """Return whether no site was added or moved since the server was asked."""
        return all(self.points.get(site["id"]) == _point(site) for site in _without_travel(draft).check().sites)

    def unless_stale(self, draft: Draft) -> Draft:
        """Take these tables out of the draft if they no longer fit its sites."""
        return self.taken_from(draft) if self.is_in(draft) and not self.fits(draft) else draft

    def _is_ours(self, sheet: Sheet) -> bool:
        return any(sheet.grid is ours.grid for ours in self.sheets)


def fetch_roads(draft: Draft, url: str, progress: Progress = unwatched) -> Roads:
    """Ask OSRM for the draft's travel tables. Raises CaseError for unusable sites, or if the server fails."""
    osrm, bare = Osrm(url), _without_travel(draft)
    checked = bare.check()
    if checked.case is None:
        raise CaseError(checked.problems)
    sites = checked.sites
    if unplaced := [site for site in sites if None in _point(site)]:
        raise CaseError(_refusal(site, "has no latitude and longitude, which OSRM needs.") for site in unplaced)
    points = [_point(site) for site in sites]
    _refuse_far_off(sites, osrm.km_from_road(points, progress), osrm)
    note = f"Km and minutes are by road, from the OSRM server at {osrm.server.name} (© OpenStreetMap contributors)."
    filled = bare.with_travel(*osrm.table(points, progress), note)
    return Roads(url, {site["id"]: _point(site) for site in sites}, _travel_sheets(filled), _travel_sheets(draft))


def fetch_shapes(routes: Iterable[Path], url: str, progress: Progress = unwatched) -> dict[Path, Path]:
    """Ask OSRM for the line that each route follows on the roads."""
    osrm, routes = Osrm(url), list(routes)
    shapes = {}
    for done, route in enumerate(routes):
        osrm.server.report(progress, done, len(routes))
        shapes[route] = osrm.shape(route)
    return shapes


def _refuse_far_off(sites: Sequence[SiteRow], gaps: Sequence[float], osrm: Osrm) -> None:
    far = [site for site, gap in zip(sites, gaps, strict=True) if gap > FARTHEST_KM]
    if len(far) == len(sites) > 1:
        fix = "Check that its map covers your region, and that latitude and longitude are not swapped"
        raise osrm.server.fault(f"knows no road near any of the sites. {fix}")
    if far:
        fix = "Correct its position, or leave the row out."
        message = f"is more than {FARTHEST_KM:g} km from any road that the OSRM server knows. {fix}"
        raise CaseError(_refusal(site, message) for site in far)


def _refusal(site: SiteRow, what: str) -> Diagnostic:
    return error(f"{quoted(site['name'] or site['id'])} {what}", "sites", site["row"], "latitude")


def _point(site: SiteRow) -> Point:
    return site["longitude"], site["latitude"]


def _travel_sheets(draft: Draft) -> tuple[Sheet, ...]:
    return tuple(sheet for sheet in draft.sheets if sheet.table in TRAVEL_TABLES)


def _without_travel(draft: Draft) -> Draft:
    return replace(draft, sheets=tuple(sheet for sheet in draft.sheets if sheet.table not in TRAVEL_TABLES))
