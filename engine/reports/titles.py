"""What a case is called on a page or in a file."""

from engine.case.case import Case
from engine.case.samples import SAMPLES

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
