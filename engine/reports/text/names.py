"""What a case, each study's sites and the planner's locks are called."""

import re
from dataclasses import dataclass

from engine.case.case import Case
from engine.case.samples import SAMPLES
from engine.case.tables import Site


@dataclass(frozen=True, kw_only=True)
class Nouns:
    bank: str = "bank"
    candidates: tuple[str, ...] = ("hospital", "depot")
    """The roles of the sites that may become one."""
    plan: str = "plan"
    """What a bound or a proof is about."""
    best: str = "cheapest"
    better: str = "cheaper"
    left_out: str = ""
    """A sentence on any cost that the objective omits, for wherever an objective is quoted."""

    def reword(self, text: str) -> str:
        """Our own text about banks, in this study's words. Never for a planner's text."""
        return text if self.bank == "bank" else re.sub(r"\b(?:[Bb]lood )?[Bb]ank(?=s?\b)", self._in_place_of, text)

    def _in_place_of(self, match: re.Match[str]) -> str:
        return self.bank.capitalize() if match[0][0].isupper() else self.bank


BANKS = Nouns()
_NOUNS = {
    "dispatch": Nouns(best="best", better="better"),
    "depots": Nouns(bank="depot", candidates=("depot",)),
    "coverage": Nouns(
        bank="distribution centre",
        candidates=("hospital",),
        plan="choice of centres",
        left_out="That leaves out vans and their tours.",
    ),
}


def nouns_of(study: str) -> Nouns:
    return _NOUNS.get(study, BANKS)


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
