"""Solving the sample while the server and the browser are still starting."""

from dashboard.state.run import StudyRun
from dashboard.state.workers import OPENING_STUDY, shared_pool
from dashboard.state.workspace import Workspace

_unclaimed: list[tuple[Workspace, StudyRun]] = []


def begin() -> None:
    """Start solving the opening sample before any browser tab has connected."""
    workspace, run = Workspace(), StudyRun(OPENING_STUDY, shared_pool().submit)
    run.follow(workspace.case)
    _unclaimed.append((workspace, run))


def claim() -> tuple[Workspace, StudyRun] | None:
    """Hand the preloaded workspace and run to the first tab that asks, and None to every later one."""
    try:
        return _unclaimed.pop()
    except IndexError:
        return None
