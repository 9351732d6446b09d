"""What the commands print and save, and how Ctrl+C stops them."""

import json
import shlex
import signal
import socket
import sys
import textwrap
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from engine.case.case import Case
from engine.case.diagnostics import CaseError, Diagnostic, error, has_errors
from engine.case.draft import Checked
from engine.models.budget import Progress, Watch
from engine.reports.content.scene import Shapes
from engine.reports.content.sections import Section
from engine.reports.files.export import SUFFIXES, render
from engine.reports.text import formats
from engine.reports.text.diagnostics import diagnostic_lines
from engine.studies.result import FORMAT, Result

DONE, BAD_INPUT, NO_PLAN = 0, 2, 3
LINE_WIDTH = 100


def print_json(data: dict[str, Any]) -> None:
    """Print the data as one line of strict JSON."""
    print(json.dumps(data, allow_nan=False))


def print_diagnostics(diagnostics: Iterable[Diagnostic], case: Case | None = None) -> None:
    """Print diagnostics to standard error. With the case, warnings that differ only by site count as one."""
    for line in _diagnostic_lines(diagnostics, case):
        print(line, file=sys.stderr)


def _diagnostic_lines(diagnostics: Iterable[Diagnostic], case: Case | None) -> Iterator[str]:
    for first, line in diagnostic_lines(diagnostics, case, "--json"):
        yield f"{first.level}: {line}"
        for fix in first.fixes:
            if fix.action == "meaning":
                yield f"  {fix.label}: --column {_as_argument(f'{first.table}.{fix.value}={first.column}')}"
            elif fix.action == "table":
                yield f"  {fix.label}: --table {_as_argument(f'{first.source}={fix.value}')}"


def _as_argument(text: str) -> str:
    """Quote text so that it can be pasted into a shell. Double quotes work on Windows too, where they are enough."""
    return text if shlex.quote(text) == text else shlex.quote(text) if set(text) & set('"$`!\\') else f'"{text}"'


def refuse(diagnostics: Sequence[Diagnostic], *, as_json: bool) -> int:
    """Print why the input was refused, and return the exit status for bad input."""
    if as_json:
        print_json({"format": FORMAT, "problems": [each.to_dict() for each in diagnostics]})
    print_diagnostics(diagnostics)
    return BAD_INPUT


def print_checked(checked: Checked) -> None:
    """Print the tables that were read, the assumptions made and the diagnostics."""
    for account in checked.tables:
        print(account)
    for note in checked.case.notes if checked.case else ():
        print(f"assumed: {note}")
    for line in _diagnostic_lines(checked.problems, checked.case):
        print(line)
    print("Fix the errors above." if has_errors(checked.problems) else "No errors.")


def check_destinations(paths: Sequence[Path], suffixes: Sequence[str] = SUFFIXES) -> None:
    """Raise CaseError for an --out path with a wrong ending or folder, before any time is spent on solving."""
    faults = []
    for path in paths:
        if path.suffix.lower() not in suffixes:
            faults.append(f"--out {path}: the name must end in one of {', '.join(suffixes)}.")
        elif not path.parent.is_dir() or path.is_dir():
            faults.append(f"--out {path}: name a file in a folder that exists.")
    if faults:
        raise CaseError(error(fault) for fault in faults)


def save_each(paths: Sequence[Path], save: Callable[[Path], object]) -> list[Diagnostic]:
    """Call `save` on each path, and return an error for each file that could not be written."""
    unsaved = []
    for path in paths:
        try:
            save(path)
        except OSError as fault:
            unsaved.append(error(f"--out {path}: {fault.strerror}. Close the file if it is open, or name another."))
    return unsaved


def deliver(result: Result, paths: Sequence[Path], *, as_json: bool, shapes: Shapes | None = None) -> int:
    """Save and print a result. It is printed even if a file cannot be written."""
    unsaved = save_each(
        paths, lambda path: path.write_bytes(render(result, path.suffix, shapes, _findings(result, path)))
    )
    result = replace(result, problems=(*result.problems, *unsaved))
    if as_json:
        print_json(result.to_dict())
    else:
        _print_answer(result)
    print_diagnostics(result.problems, result.case)
    return BAD_INPUT if unsaved else DONE if result.has_plan else NO_PLAN


def _findings(result: Result, path: Path) -> Sequence[Section]:
    """A network's report says whether the plan keeps its service level in a short simulation."""
    if path.suffix.lower() != ".pdf" or result.study != "network" or not result.has_plan:
        return ()
    from engine.analysis.risk.simulation import check_promise
    from engine.reports.findings.promise import promise_sections

    found = check_promise(result)
    return promise_sections(found) if found else ()


def _print_answer(result: Result) -> None:
    from engine.reports.content.view import REVIEW_TITLE
    from engine.reports.views import view_of

    view = view_of(result)
    print(view.headline, *view.alerts, *view.details, sep="\n")
    if view.review:
        print(f"\n{REVIEW_TITLE}", *(f"- {sentence}" for sentence in view.review), sep="\n")
    if view.costs:
        has_today = view.cost_total.today is not None
        print(f"\n{view.cost_title:<36}{'Today' if has_today else '':>16}{'Plan':>16}")
        for row in (*view.costs, view.cost_total):
            today = formats.number(row.today, 2) if has_today else ""
            print(f"{row.label:<36}{today:>16}{formats.number(row.proposal, 2):>16}")
    elif view.metrics:
        print("", *(f"{metric.label:<26}{metric.value:>8}  {metric.note}" for metric in view.metrics), sep="\n")
    if view.briefing:
        print("", *view.briefing, sep="\n")
    print("\nAssumptions", *(f"- {line}" for line in _assumption_lines(result)), sep="\n")


def _assumption_lines(result: Result) -> Iterator[str]:
    """The settings that were not given share one item, since a line for each would scroll the answer away."""
    from engine.reports.findings.overview import assumed_settings
    from engine.reports.views.inputs import source_of_defaults, without_defaults

    yield from without_defaults(result.assumptions, result)
    if rows := [row for row in assumed_settings(result) if row.name != "profile"]:
        values = ", ".join(f"{row.name}={_as_typed(row.value)}" for row in rows)
        lead = f"Not given, and so taken from {source_of_defaults(result)} (change one with --set NAME=VALUE):"
        yield "\n  ".join([lead, *textwrap.wrap(values, LINE_WIDTH)])


def _as_typed(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "none" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


class _ProgressPrinter:
    """Prints progress as one rewritten line on a terminal, or as one line for each stage in a log."""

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
def _cancelling_on_ctrl_c(cancel: threading.Event) -> Iterator[None]:
    """Set `cancel` from another thread, since Windows runs no signal handler while the main thread waits for others."""
    reader, writer = socket.socketpair()
    writer.setblocking(False)

    def listen() -> None:
        with reader:
            while numbers := reader.recv(64):
                if signal.SIGINT in numbers:
                    cancel.set()

    threading.Thread(target=listen, daemon=True).start()
    with writer:
        before = signal.set_wakeup_fd(writer.fileno())
        try:
            yield
        finally:
            signal.set_wakeup_fd(before)


@contextmanager
def watching() -> Iterator[Watch]:
    """Yield a watch that prints progress. The first Ctrl+C keeps the best plan so far; a second ends the program."""
    watch = Watch(on_progress=_ProgressPrinter())
    if threading.current_thread() is not threading.main_thread():
        yield watch
        return

    def stop(*_: object) -> None:
        signal.signal(signal.SIGINT, before)
        watch.cancel.set()

    before = signal.signal(signal.SIGINT, stop)
    try:
        with _cancelling_on_ctrl_c(watch.cancel):
            yield watch
    finally:
        signal.signal(signal.SIGINT, before)
        if sys.stderr.isatty():
            print(" " * 78, end="\r", file=sys.stderr)
