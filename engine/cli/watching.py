"""Progress on standard error, and Ctrl+C as a Stop button."""

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from engine.models.budget import Progress, Watch


class _Printer:
    """A terminal gets one line that is rewritten; a log gets one line a stage."""

    def __init__(self) -> None:
        self.stage = ""

    def __call__(self, progress: Progress) -> None:
        if sys.stderr.isatty():
            done = "" if progress.fraction is None else f" {progress.fraction:.0%}"
            best = "" if progress.best is None else f", best so far {progress.best:,.2f}"
            print(f"\r{progress.stage + done + best:<78}", end="\r", file=sys.stderr, flush=True)
        elif progress.stage != self.stage:
            print(progress.stage, file=sys.stderr, flush=True)
        self.stage = progress.stage


@contextmanager
def watching() -> Iterator[Watch]:
    """The first Ctrl+C keeps the best plan so far; a second one ends the program."""
    watch = Watch(on_progress=_Printer())
    if threading.current_thread() is not threading.main_thread():
        yield watch
        return

    def stop(*_: object) -> None:
        signal.signal(signal.SIGINT, before)
        watch.cancel.set()

    before = signal.signal(signal.SIGINT, stop)
    try:
        yield watch
    finally:
        signal.signal(signal.SIGINT, before)
        if sys.stderr.isatty():
            print(" " * 78, end="\r", file=sys.stderr)
