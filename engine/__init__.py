"""Hemoplan's engine. The names below are its public API; everything else may change."""

from engine.case.case import Case
from engine.case.load import read_case
from engine.case.problems import CaseError
from engine.case.samples import sample_case
from engine.models.budget import Watch
from engine.reports.plan_file import evaluate
from engine.reports.saving import export
from engine.studies.result import Result
from engine.studies.solving import solve

__all__ = ["Case", "CaseError", "Result", "Watch", "evaluate", "export", "read_case", "sample_case", "solve"]
