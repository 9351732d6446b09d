"""Watching a background job."""

from collections.abc import Callable

import streamlit as st

from dashboard.state.workers import shared_pool
from dashboard.widgets.text import plain
from engine.jobs.job import Job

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
    bar.progress(min(max(fraction or 0.0, 0.0), 1.0), plain(f"{lead} {_words(job, describe_best)}"))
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
