"""One colour a bank, the same on the map, in charts and in exports."""

import math
import zlib
from collections.abc import Iterable

from engine.case.case import Case
from engine.case.tables import Site

# From the colour-blind-safe sets of Okabe and Ito and of Paul Tol, without the yellows that a pale map hides.
PALETTE = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#332288", "#D55E00", "#56B4E9", "#999933")
CENTRE = "#882255"
NEUTRAL = "#66707A"
FAINT = "#C4CAD1"
TRUCK = "#30363D"
FREIGHT = "#A08560"
ALERT = "#D1242F"
TODAY = "#98A2AD"
PROPOSAL = "#1F83C4"
# Other shades of the same hues, for the colours that a dark page would hide or make glare.
ON_DARK = {
    PALETTE[0]: "#2A84D2",
    PALETTE[4]: "#9C8CF0",
    CENTRE: "#FFD3E0",
    NEUTRAL: "#939DA8",
    FAINT: "#59626C",
    TRUCK: "#C9D1D9",
    ALERT: "#FF5A5F",
}


def bank_colours(case: Case, banks: Iterable[str]) -> dict[str, str]:
    """Return each bank's colour, by site id.

    A bank's id picks its colour, so it stays put while other banks open and close. Only when two ids pick
    the same one does the later site give way: to an unused colour, or else to the one used farthest off.
    A lone centre has a colour of its own. Several take the palette in order, since its first colours differ most.
    """
    centres = [site.id for site in case.sites if site.role == "centre"]
    of_centre = dict(zip(centres, PALETTE, strict=False))
    sites = [case.sites[position] for position in sorted({case.index[bank] for bank in banks})]
    users: dict[str, list[Site]] = {colour: [] for colour in PALETTE}
    displaced: list[Site] = []
    for site in (site for site in sites if site.role == "centre" and len(centres) > 1):
        (users[of_centre[site.id]] if site.id in of_centre else displaced).append(site)
    for site in sites:
        if site.role != "centre":
            first_choice = users[_preferences(site)[0]]
            (displaced if first_choice else first_choice).append(site)
    for site in displaced:
        clearance = {colour: _clearance(site, users[colour]) for colour in _preferences(site)}
        users[max(clearance, key=clearance.__getitem__)].append(site)
    chosen = {site.id: colour for colour, group in users.items() for site in group}
    return {site.id: chosen.get(site.id, CENTRE) for site in sites}


def _preferences(site: Site) -> tuple[str, ...]:
    # Python's own hash() differs from one process to the next.
    start = zlib.crc32(site.id.encode(errors="replace")) % len(PALETTE)
    return PALETTE[start:] + PALETTE[:start]


def _clearance(site: Site, others: list[Site]) -> float:
    return min((math.dist(_place(site), _place(other)) for other in others), default=math.inf)


def _place(site: Site) -> tuple[float, float]:
    return site.longitude or site.x or 0, site.latitude or site.y or 0
