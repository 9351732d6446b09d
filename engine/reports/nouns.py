"""What each study calls the sites that it opens."""

import re
from dataclasses import dataclass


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
