"""Compile what the first page needs, side by side, so that a new install opens as fast as a later start.

python -m dashboard.precompile
"""

import logging
import multiprocessing
import signal
import sys
from importlib import import_module

from dashboard.state.preload import stored_plan
from dashboard.state.workers import OPENING_STUDY
from dashboard.state.workspace import Workspace
from engine.studies.solving import warm_up

INTERRUPTED = 130


def compile_the_rest() -> None:
    """Compile the check of the service level, and import the page's libraries, of which uv stores no bytecode."""
    from engine.analysis.risk.simulation import check_promise

    # Streamlit would warn on the planner's terminal that no page is running.
    logging.disable(logging.WARNING)
    for module in ("streamlit.web.cli", "dashboard.widgets.study", "dashboard.widgets.promise"):
        import_module(module)
    if plan := stored_plan(Workspace().case):
        check_promise(plan)


def main() -> None:
    """Compile the search here, and everything else in a second process, which leaves Ctrl+C to this one."""
    processes = multiprocessing.get_context("spawn")
    with processes.Pool(1, signal.signal, (signal.SIGINT, signal.SIG_IGN)) as pool:
        rest = pool.apply_async(compile_the_rest)
        warm_up(OPENING_STUDY)
        rest.get()


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)
