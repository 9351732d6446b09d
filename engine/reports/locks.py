"""The planner's locks in words."""

from engine.case.case import Case
from engine.case.tables import Site


def lock_words(case: Case, site: Site, noun: str = "bank") -> str:
    """Such as "must be a bank"; blank for a free site."""
    parts = [] if site.bank is None else [f"must be a {noun}" if site.bank else f"must not be a {noun}"]
    if site.served_by:
        # The Data page also draws rows whose references are still wrong.
        bank = case.site(site.served_by).label if site.served_by in case.index else site.served_by
        parts.append(f"must be served by {bank}")
    return " and ".join(parts)
