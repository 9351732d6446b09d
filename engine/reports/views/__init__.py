"""How each study's result reads: its sentences, tables, map and handouts, as one `View`."""

from pkgutil import resolve_name

from engine.reports.content.view import View
from engine.studies.registry import STUDIES
from engine.studies.result import Result


def view_of(result: Result) -> View:
    """Describe a result in the form that every page and file draws from."""
    return resolve_name(STUDIES[result.study].view)(result)
