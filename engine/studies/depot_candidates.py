"""Possible depots at the largest hospitals, for a case that names no depot site."""

import math
from dataclasses import replace

from engine.case.case import Case
from engine.case.tables import Site
from engine.case.words import listed

SUFFIX = " depot"
FEWEST, MOST = 3, 30


def with_depot_candidates(case: Case) -> Case:
    """Return a copy with a possible depot beside each of the largest hospitals, unless the case has a depot site.

    A hospital that is locked as a bank, or must serve another, has its depot open. One that is barred gets none.
    """
    hospitals = [site for site in case.sites if site.role == "hospital"]
    if any(site.role == "depot" for site in case.sites) or not any(site.demand for site in hospitals):
        return case
    free = sorted((site for site in hospitals if site.bank is not False), key=lambda site: -(site.demand or 0))
    largest = {site.id for site in free[: min(MOST, max(FEWEST, round(math.sqrt(len(hospitals)))))]}
    serving = {site.served_by for site in hospitals if site.served_by != site.id}
    hosts = [site for site in free if site.id in largest or site.bank or site.id in serving]
    if not hosts:
        return case
    depots = {site.id: _depot_at(case, site) for site in hosts}

    def unlocked(site: Site) -> Site:
        depot = depots.get(site.served_by or "")
        return replace(site, bank=None, served_by=depot.id if depot else None)

    rows = [*range(len(case.sites)), *(case.index[site.id] for site in hosts)]
    sites = (*map(unlocked, case.sites), *depots.values())
    note = (
        "The case has no depot site, so the largest hospitals, and any that are locked as banks, are the possible "
        f"depots: {listed((site.label for site in hosts), MOST)}. Add rows with the role depot to choose others."
    )
    return case.with_sites(sites, rows).with_notes(note)


def host_of(case: Case, site: str) -> str:
    """Return the id of the hospital at which a possible depot was put, or `site` if the case itself has that site."""
    while site not in case.index and site.endswith(SUFFIX):
        site = site.removesuffix(SUFFIX)
    return site


def _depot_at(case: Case, host: Site) -> Site:
    id = host.id + SUFFIX
    while id in case.index:
        id += SUFFIX
    own = ("latitude", "longitude", "x", "y", "bank", "fixed_cost", "handling_cost", "holding_cost", "capacity", "row")
    return Site(id=id, name=host.label + SUFFIX, role="depot", **{name: getattr(host, name) for name in own})
