"""The planner's locks in words."""

from engine.case.case import Case
from engine.case.tables import Site


def lock_words(case: Case, site: Site, noun: str = "bank") -> str:
    """Such as "must be a bank"; blank for a free site."""
    parts = [] if site.bank is None else [f"must be a {noun}" if site.bank else f"must not be a {noun}"]
    for verb, source in (("served", site.served_by), ("supplied", site.supplied_by)):
        if source:
            # The Data page also draws rows whose references are still wrong.
            parts.append(f"must be {verb} by {case.site(source).label if source in case.index else source}")
    return " and ".join(parts)
