"""What a case, each study's sites and the planner's locks are called."""

from engine.case.case import Case
from engine.case.samples import SAMPLES
from engine.case.tables import Site
from engine.studies.interface import Nouns
from engine.studies.registry import STUDIES

BANKS = Nouns()
SAMPLE_TITLES = {
    "istanbul-working": "Istanbul working-rules",
    "istanbul-service": "Synthetic Istanbul service",
    "cukurova-77": "Çukurova",
    "reorder-100x10": "Depot grid",
    "anatolia-7": "Anatolia",
    "ankara-30": "Ankara",
}


def nouns_of(study: str) -> Nouns:
    """Return the words that a study uses for its sites and plans."""
    return STUDIES[study].nouns


def sample_title(name: str) -> str:
    """Return the title under which a bundled sample is shown."""
    return f"{SAMPLE_TITLES.get(name, name.title())} sample"


def case_title(case: Case) -> str:
    """Return a case's title. A planner's own case keeps its name as typed, even if a sample has the same name."""
    is_sample = case.name in SAMPLES and SAMPLES[case.name][0] in case.notes
    title = sample_title(case.name) if is_sample else case.name
    return title + (f", from {case.base}" if case.base else "") + (f" ({case.trial})" if case.trial else "")


def lock_words(case: Case, site: Site, noun: str = "bank") -> str:
    """Describe a site's locks, such as "must be a bank". The text is blank if it has none."""
    parts = [] if site.bank is None else [f"must be a {noun}" if site.bank else f"must not be a {noun}"]
    for verb, source in (("served", site.served_by), ("supplied", site.supplied_by)):
        if source:
            # The Data page also draws rows whose references are still wrong.
            parts.append(f"must be {verb} by {case.site(source).label if source in case.index else source}")
    return " and ".join(parts)
