"""The one way in which a page runs a job in the background and shows its progress.

A button calls `start_job`, and each rerun of the page calls `follow_job`. A request to a server is a `ThreadJob`,
which has the same progress bar but needs no worker.
"""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from dashboard.state.run import StudyRun
from dashboard.state.session import study_case
from dashboard.state.workers import shared_pool
from dashboard.widgets.text import escape_markdown
from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error
from engine.jobs.job import Call, Job
from engine.models.budget import Progress
from engine.studies.result import Result

# The browser redraws the whole page at each poll, and on two cores it takes that time from the search.
POLL_SECONDS = 0.5
STATUS_WIDTHS = (5, 1)
STOP_HELP = "Stops now, and keeps the best found so far."


@dataclass(frozen=True)
class BackgroundJob:
    """A job that a page started, with the inputs that tell whether its answer is still up to date."""

    job: Job
    case: Case
    plan: Result | None
    """The study's plan when the job started, or None if there was no up-to-date plan."""

    @property
    def value(self) -> Any:
        return self.job.value

    def is_about(self, plan: Result | None) -> bool:
        """Say whether the job started from this plan, which a longer search may replace under the same inputs."""
        return (self.plan and self.plan.lists) == (plan and plan.lists)


def start_job(run: StudyRun, key: str, call_for: Callable[[Case], Call]) -> None:
    """Submit the call for the planner's current case, and keep the job under `key` while other pages are open."""
    case, plan = study_case(run.study), None if run.out_of_date else run.result
    st.session_state[key] = BackgroundJob(run.submit(call_for(case)), case, plan)


def follow_job(
    run: StudyRun,
    key: str,
    form: Callable[[], object],
    stop_help: str,
    is_current: Callable[[BackgroundJob], bool] | None = None,
) -> BackgroundJob | None:
    """Draw the progress of the job under `key`, or `form` if it is not running. Return the job once it has ended.

    A job is stopped when it goes out of date, since it would slow the search for the new inputs. That is when the
    study's inputs change, unless `is_current` gives another test.
    """
    started: BackgroundJob | None = st.session_state.get(key)
    if started and not started.job.ended and not (is_current(started) if is_current else run.is_for(started.case)):
        started.job.stop()
    # The bar and the form share a container, so that the rest of the page stays put as the job starts and ends.
    with st.container():
        if started and not started.job.ended:
            job_progress(started.job, key=f"{key}.stop", help=stop_help)
            return None
        form()
    return started


def show_failure(started: BackgroundJob) -> bool:
    """Draw the job's error if it failed, and say whether it did."""
    if started.job.error:
        st.error(escape_markdown(started.job.error))
    return started.job.error is not None


class _Stopped(Exception):
    """Raised within a thread's request to end it after the planner has pressed Stop."""


class ThreadJob(Job):
    """A job that only waits for a server. It runs in a thread, since in a worker it would queue behind the solves.

    `request` is given a function to call with the number of steps done and their total. `stage` labels the bar.
    """

    def __init__(self, stage: str, request: Callable[[Callable[[int, int], None]], object]) -> None:
        super().__init__(Call(stage), wanted=lambda: True)
        self._stage = stage
        self.begin()
        self._report(0, 0)
        threading.Thread(target=self._run, args=(request,), daemon=True).start()

    @property
    def diagnostics(self) -> tuple[Diagnostic, ...]:
        """The reasons why the request failed, if it did."""
        return self.error.problems if isinstance(self.error, CaseError) else ()

    def stop(self) -> None:
        """End the job at once and with no value, although its last request may still be under way."""
        super().stop()
        self.end("cancelled")

    def _run(self, request: Callable[[Callable[[int, int], None]], object]) -> None:
        try:
            self._finish(request(self._report), None)
        except _Stopped:
            pass
        except CaseError as fault:
            self._finish(None, fault)
        except Exception as fault:
            self._finish(None, CaseError([error(f"The request failed unexpectedly ({type(fault).__name__}).")]))
            raise

    def _finish(self, value: object, fault: CaseError | None) -> None:
        with self._lock:
            if not self.stopped_at:
                self.end("failed" if fault else "done", value, fault)

    def _report(self, done: int, total: int) -> None:
        if self.stopped_at:
            raise _Stopped
        stage = f"{self._stage}: {done:,} of {total:,}" if total > 1 else self._stage
        self.progress = Progress(stage=stage, fraction=done / max(total, 1), best=None)


@st.fragment(run_every=POLL_SECONDS)
def job_progress(
    job: Job, describe_best: Callable[[float], str] = str, lead: str = "", key: str = "stop", help: str = STOP_HELP
) -> None:
    """Draw a progress bar and a Stop button. Only they are redrawn until the job ends; then the whole page is."""
    fraction = job.progress.fraction if job.progress else None
    is_about_to_end = fraction and job.seconds * (1 - fraction) / fraction < POLL_SECONDS
    # The answer is then shown as soon as it comes, and not at the next poll.
    if job.wait(POLL_SECONDS if is_about_to_end else 0):
        st.rerun()
    bar, button = st.columns(STATUS_WIDTHS, vertical_alignment="center")
    bar.progress(min(max(fraction or 0.0, 0.0), 1.0), escape_markdown(f"{lead} {_status_text(job, describe_best)}"))
    button.button("Stop", key=key, on_click=job.stop, help=help, width="stretch")


def _status_text(job: Job, describe_best: Callable[[float], str]) -> str:
    if job.stopped_at:
        return "Stopping…"
    if job.state == "queued" and not shared_pool().ready:
        return f"Getting the search ready ({job.seconds:.0f} s). The very first start takes about half a minute."
    if job.state == "queued" and job.seconds > 1:
        return f"Waiting for another calculation to finish. Place in the queue: {shared_pool().ahead_of(job) + 1}."
    if job.progress is None:
        return "Starting…"
    stage, best = job.progress.stage.rstrip(".…"), job.progress.best
    return f"{stage}…" if best is None else f"{stage}… Best so far: {describe_best(best)}"
