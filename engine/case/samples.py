"""The cases that come with Hemoplan."""

from dataclasses import replace
from pathlib import Path

from engine.case.case import Case
from engine.case.diagnostics import CaseError, error
from engine.case.draft import Draft, case_of
from engine.case.words import quoted

FOLDER = Path(__file__).resolve().parents[2] / "sample_data"

# Each sample's notes travel with it into every result, so that nobody takes it for a service's own figures.
SAMPLES = {
    "istanbul": (
        "Sample data: 100 Istanbul hospitals from Doğuş Özkök's 2013 thesis on blood bank network design.",
        "The sample's positions are real. Its demand is the author's estimate, not measured use.",
        "The sample's van cost, speed, stop time and its van, truck, shift and reach limits are assumptions.",
    ),
    "istanbul-working": (
        "Sample data: 100 Istanbul hospitals from Doğuş Özkök's 2013 thesis, under a blood service's working rules.",
        "The sample's positions are real. Its demand is the author's estimate, not measured use.",
        "The sample's van, freight and emergency costs, speeds, stop times and limits are assumptions.",
    ),
    "istanbul-service": (
        "Sample data: a synthetic blood service for 30 Istanbul hospitals, whose positions are from Doğuş Özkök's "
        "2013 thesis.",
        "The sample's history of use, orders, supply, stock, receiving hours, vans, costs and limits are made up.",
    ),
    "turkey": (
        "Sample data: the Turkish Red Crescent's 17 regional centres, with their 2016 collections and their "
        "provinces, from Kurt (2018).",
        "The sample's hospitals are synthetic. They stand in real towns (GeoNames, CC BY 4.0), and their demand "
        "follows each province's population (TÜİK, 2025).",
        "The sample's costs, speeds and limits are assumptions, and its centres are placed by town, not by address.",
    ),
    "reorder-100x10": (
        "Sample data: a synthetic grid of 100 hospitals and 10 depot sites, at the size of Orman (2005).",
    ),
    "cukurova-77": (
        "Sample data: 77 synthetic hospitals in Çukurova, at the size of Göçmen and Erol (2018). Costs are assumed.",
    ),
    "anatolia-7": (
        "Sample data: a synthetic week at 17 Anatolian towns, at the size of Kurt, Azizoğlu and Çetinkaya (2023).",
    ),
    "ankara-30": ("Sample data: a synthetic shift at 30 Ankara hospitals, at the size of Kurt (2018).",),
}


def sample_draft(name: str = "istanbul") -> Draft:
    """Return a bundled sample as a draft. Raises CaseError for an unknown name."""
    if name not in SAMPLES:
        raise CaseError([error(f"There is no sample {quoted(name)}. Choose from: {', '.join(SAMPLES)}.")])
    return replace(Draft.from_paths([FOLDER / name]), notes=SAMPLES[name])


def sample_case(name: str = "istanbul") -> Case:
    """Return a bundled sample as a checked case."""
    return case_of(sample_draft(name))
