"""Work that a page does in the background, and its progress."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import streamlit as st

from dashboard.state.run import StudyRun
from dashboard.state.session import current_workspace
from dashboard.state.workers import shared_pool
from dashboard.widgets.text import escape_markdown
from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error
from engine.case.services.server import Progress
from engine.jobs.job import Call, Job

POLL_SECONDS = 0.25
STATUS_WIDTHS = (5, 1)
STOP_HELP = "Stops now, and keeps the best found so far."


@st.fragment(run_every=POLL_SECONDS)
def job_progress(
    job: Job, describe_best: Callable[[float], str], lead: str = "", key: str = "stop", help: str = STOP_HELP
) -> None:
    """A bar and a Stop button. Only they are redrawn until the job ends; then the whole page is."""
    if job.ended:
        st.rerun()
    fraction = job.progress.fraction if job.progress else None
    bar, button = st.columns(STATUS_WIDTHS, vertical_alignment="center")
    bar.progress(min(max(fraction or 0.0, 0.0), 1.0), escape_markdown(f"{lead} {_words(job, describe_best)}"))
    button.button("Stop", key=key, on_click=job.stop, help=help, width="stretch")


def _words(job: Job, describe_best: Callable[[float], str]) -> str:
    pool = shared_pool()
    if job.stopped_at:
        return "Stopping…"
    if job.state == "queued" and not pool.ready:
        return f"Getting ready ({job.seconds:.0f} s). The very first start takes up to half a minute."
    if job.state == "queued" and job.seconds > 1:
        return f"Waiting for another calculation to finish. Place in the queue: {pool.ahead_of(job) + 1}."
    if job.progress is None:
        return "Starting…"
    stage, best = job.progress.stage.rstrip(".…"), job.progress.best
    return f"{stage}…" if best is None else f"{stage}… Best so far: {describe_best(best)}"


@dataclass(frozen=True)
class Asked:
    case: Case
    job: Job

    @property
    def value(self) -> Any:
        return self.job.value


def begin(run: StudyRun, key: str, call_for: Callable[[Case], Call]) -> None:
    case = current_workspace().case
    st.session_state[key] = Asked(case, run.submit(call_for(case)))


def side_job(run: StudyRun, key: str, form: Callable[[], object], stop_help: str = STOP_HELP) -> Asked | None:
    """Show the progress of the work begun under `key`, or else `form`. Gives the work once it has ended soundly."""
    asked: Asked | None = st.session_state.get(key)
    if asked and not run.is_for(asked.case):
        # Its answer is of no more use, and it would slow the search for the new inputs.
        asked.job.stop()
    running = asked is not None and not asked.job.ended
    # One place for both, so that what follows stays put as the work starts and ends.
    with st.container():
        if asked and running:
            job_progress(asked.job, str, key=f"{key}.stop", help=stop_help)
        else:
            form()
    if asked is None or running:
        return None
    if asked.job.error:
        st.error(escape_markdown(asked.job.error))
        return None
    return asked


T = TypeVar("T")


class _Stopped(Exception):
    pass


class Errand(Generic[T]):
    """A thread, since the work is all waiting: in a worker it would queue behind the solves."""

    def __init__(self, work: Callable[[Progress], T]) -> None:
        self.value: T | None = None
        self.problems: tuple[Diagnostic, ...] = ()
        self.done, self.total = 0, 0
        self.stopped = False
        self._thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self._thread.start()

    @property
    def ended(self) -> bool:
        """A stopped errand counts at once, though its last request may still be out."""
        return self.stopped or not self._thread.is_alive()

    def stop(self) -> None:
        self.stopped = True

    def _run(self, work: Callable[[Progress], T]) -> None:
        try:
            self.value = work(self._report)
        except _Stopped:
            pass
        except CaseError as fault:
            self.problems = fault.problems
        except Exception as fault:
            self.problems = (error(f"The request failed unexpectedly ({type(fault).__name__})."),)
            raise

    def _report(self, done: int, total: int) -> None:
        if self.stopped:
            raise _Stopped
        self.done, self.total = done, total


@st.fragment(run_every=POLL_SECONDS)
def errand_progress(errand: Errand[T], doing: str, key: str) -> None:
    """A bar and a Stop button. Only they are redrawn until the errand ends; then the whole page is."""
    if errand.ended:
        st.rerun()
    done, total = errand.done, max(errand.total, 1)
    bar, button = st.columns((5, 1), vertical_alignment="center")
    bar.progress(min(done / total, 1.0), f"{doing}… {done:,} of {total:,}" if total > 1 else f"{doing}…")
    button.button("Stop", key=f"{key}.stop", on_click=errand.stop, width="stretch")
