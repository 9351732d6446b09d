"""How each study's result reads: its sentences, tables, map and handouts, as one `View`."""

from dataclasses import replace
from pkgutil import resolve_name

from engine.reports.content.view import View
from engine.studies.registry import STUDIES
from engine.studies.result import Result


def view_of(result: Result) -> View:
    """Describe a result in the form that every page and file draws from."""
    view: View = resolve_name(STUDIES[result.study].view)(result)
    trial = result.case.trial
    return replace(view, headline=f"{trial.capitalize()}, drawn from demand. {view.headline}") if trial else view
