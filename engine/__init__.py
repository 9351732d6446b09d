"""Hemoplan's engine. The names below are its public API; everything else may change."""

from engine.case.case import Case
from engine.case.diagnostics import CaseError
from engine.case.draft import read_case
from engine.case.samples import sample_case
from engine.models.budget import Watch
from engine.reports.files.export import export
from engine.reports.files.plan_file import evaluate
from engine.studies.result import Result
from engine.studies.solving import solve

__all__ = ["Case", "CaseError", "Result", "Watch", "evaluate", "export", "read_case", "sample_case", "solve"]
