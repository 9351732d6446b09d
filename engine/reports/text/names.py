"""What a case, each study's sites and the planner's locks are called."""

from engine.case.case import Case
from engine.case.samples import SAMPLES
from engine.case.tables import Site
from engine.studies.interface import Nouns
from engine.studies.registry import STUDIES

BANKS = Nouns()


def nouns_of(study: str) -> Nouns:
    """The words in which a study speaks of its sites and plans."""
    return STUDIES[study].nouns


SAMPLE_TITLES = {
    "istanbul-working": "Istanbul working-rules",
    "cukurova-77": "Çukurova",
    "reorder-100x10": "Depot grid",
    "anatolia-7": "Anatolia",
    "ankara-30": "Ankara",
}


def sample_title(name: str) -> str:
    return f"{SAMPLE_TITLES.get(name, name.title())} sample"


def case_title(case: Case) -> str:
    """A planner's own case keeps its name as typed, even if a sample has the same."""
    is_sample = case.name in SAMPLES and SAMPLES[case.name][0] in case.notes
    return sample_title(case.name) if is_sample else case.name


def lock_words(case: Case, site: Site, noun: str = "bank") -> str:
    """Such as "must be a bank"; blank for a free site."""
    parts = [] if site.bank is None else [f"must be a {noun}" if site.bank else f"must not be a {noun}"]
    for verb, source in (("served", site.served_by), ("supplied", site.supplied_by)):
        if source:
            # The Data page also draws rows whose references are still wrong.
            parts.append(f"must be {verb} by {case.site(source).label if source in case.index else source}")
    return " and ".join(parts)
