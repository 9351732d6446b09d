"""Waiting for a server without holding up the page."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

import streamlit as st

from engine.case.problems import CaseError, Problem, error
from engine.case.services.server import Progress

POLL_SECONDS = 0.3
T = TypeVar("T")


class _Stopped(Exception):
    pass


class Errand(Generic[T]):
    """A thread, since the work is all waiting: in a worker it would queue behind the solves."""

    def __init__(self, work: Callable[[Progress], T]) -> None:
        self.value: T | None = None
        self.problems: tuple[Problem, ...] = ()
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
