"""A hospital's row in the studies that care how far away its stock is."""

from typing import Any

from engine.models.evaluation import finite
from engine.models.siting import Siting


def hospital_record(problem: Siting, hospital: int, bank: int) -> dict[str, Any]:
    return {
        "site": problem.id(hospital),
        "name": problem.case.sites[hospital].label,
        "bank": problem.id(bank),
        "demand": float(problem.demand[hospital]),
        "emergency_km": finite(problem.travel.km[bank, hospital]),
        "emergency_minutes": finite(problem.travel.minutes[bank, hospital]),
    }
