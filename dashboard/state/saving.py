"""Keeping a workspace in the store, on a thread of its own so that no page waits for the disk."""

import logging
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from importlib.metadata import version
from typing import Any
from weakref import WeakSet

from dashboard.state.run import Options, SavedRun, SavedShift, StudyRun, same_tables
from dashboard.state.workspace import Inputs, Workspace
from dashboard.store.cases import INPUTS, Cases, Conflict, Summary, new_id
from dashboard.store.database import StoreError
from dashboard.store.packing import Packer
from engine.analysis.strategies import Strategies
from engine.case.case import Case
from engine.case.diagnostics import Diagnostic, Fix
from engine.case.draft import Draft
from engine.case.estimates import Estimates
from engine.case.reading.files.grid import Grid
from engine.case.reading.layout.sheet import Sheet
from engine.case.services.roads import Roads
from engine.case.tables import TABLES
from engine.models.coverage.evaluate import TwoStages
from engine.models.evaluation import Evaluation
from engine.studies.result import Result

RELEASE = version("hemoplan")
RETRY_SECONDS = 5.0
RUN, PLAN = "run/", "plan/"


@dataclass(frozen=True)
class RunEntry:
    """A study's latest plan as it is stored."""

    run: SavedRun
    release: str
    shares_tables: bool
    """True if the plan is for the tables of the saved inputs, which are then not stored a second time."""


# These names, and those of their fields, are part of the store's format. Renaming or removing one needs a migration.
LARGE = (Grid, Sheet, Case, Result, Evaluation, TwoStages)
KINDS = (*LARGE, Inputs, Draft, Roads, Diagnostic, Fix, Estimates, RunEntry, SavedRun, SavedShift, Options, Strategies)

_savers: WeakSet["Saver"] = WeakSet()


@dataclass(frozen=True)
class _Snapshot:
    """A workspace at one moment. All of it is immutable, so the page can carry on while it is written."""

    inputs: Inputs
    case: Case
    summary: Summary
    runs: Mapping[str, SavedRun]
    plans: Mapping[str, Result]

    @classmethod
    def of(cls, workspace: Workspace) -> "_Snapshot":
        hospitals = sum(site["role"] == "hospital" for site in workspace.checked.sites)
        summary = Summary(workspace.title, hospitals, workspace.checked.case is None)
        runs = {name: saved for name, run in list(workspace.runs.items()) if (saved := run.saved())}
        return cls(workspace.inputs, workspace.case, summary, runs, dict(workspace.plans))

    def has_the_edits_of(self, other: "_Snapshot | None") -> bool:
        return other is not None and self._edits() == other._edits()

    def _edits(self) -> tuple[object, ...]:
        """Return what the planner gave, as against what a search found and could find again."""
        shifts = [(shift.now, shift.lost, shift.pins) for run in self.runs.values() if (shift := run.shift)]
        return self.inputs, self.plans, shifts

    def entries(self) -> dict[str, Any]:
        runs = {RUN + name: self._entry(run) for name, run in self.runs.items()}
        return {INPUTS: self.inputs, **runs, **{PLAN + name: plan for name, plan in self.plans.items()}}

    def _entry(self, run: SavedRun) -> RunEntry:
        if same_tables(run.result.case, self.case):
            return RunEntry(run.with_tables_of(Case(sites=())), RELEASE, True)
        return RunEntry(run.with_tables_of(run.result.case), RELEASE, False)


class Saver:
    """The link between one tab's workspace and its case in the store."""

    def __init__(self, cases: Cases, id: str | None = None) -> None:
        self.cases, self.id = cases, id or new_id()
        self.name: str | None = None
        """The name that the planner gave the case, if any."""
        self.fault = ""
        """Why the latest changes are not saved."""
        self.is_behind = False
        """Whether another tab has changed the case, while this one has no edit of its own to save."""
        self.copied_from: str | None = None
        """The case that this tab left to another, to save its own edits as a copy."""
        self._packer = Packer((*KINDS, *(table.record for table in TABLES.values())), LARGE)
        self._seen: dict[str, str] = {}
        self._stored: _Snapshot | None = None
        self._latest: _Snapshot | None = None
        self._waiting: _Snapshot | None = None
        self._failed_at = 0.0
        self._idle = threading.Event()
        self._idle.set()
        self._lock = threading.Lock()
        _savers.add(self)

    @property
    def is_busy(self) -> bool:
        """Whether a save is under way."""
        return not self._idle.is_set()

    def wait(self, seconds: float = 30.0) -> bool:
        """Wait for any save under way, and say whether it has ended."""
        return self._idle.wait(seconds)

    def load(self, new_run: Callable[[str], StudyRun] | None) -> Workspace:
        """Return the stored case as a workspace, with runs made by `new_run` if that is given. Raises StoreError."""
        # A tab that was just reloaded may still be writing its last change.
        for saver in list(_savers):
            if (saver.cases, saver.id) == (self.cases, self.id):
                saver.wait()
        self.name, packed = self.cases.read(self.id)
        try:
            entries = {key: self._packer.unpack(each) for key, each in packed.items()}
            inputs = entries[INPUTS]
            # The store gives two copies of what was one draft, and each would be checked.
            inputs = replace(inputs, draft=inputs.good_draft) if inputs.draft == inputs.good_draft else inputs
            workspace = Workspace(inputs.sample, inputs)
        except (LookupError, TypeError, ValueError) as fault:
            raise StoreError("This release of Hemoplan cannot read that case, and has left it as it is.") from fault
        for key, entry in entries.items():
            if key.startswith(PLAN):
                workspace.plans[key.removeprefix(PLAN)] = entry
            elif key.startswith(RUN) and new_run:
                saved = entry.run.with_tables_of(workspace.case) if entry.shares_tables else entry.run
                run = workspace.runs[key.removeprefix(RUN)] = new_run(saved.result.study)
                # Another release may price a plan differently, so it searches again from that plan.
                run.restore(saved if entry.release == RELEASE else replace(saved, is_final=False))
        self._seen = {key: each.digest for key, each in packed.items()}
        self._stored = self._latest = _Snapshot.of(workspace)
        workspace.saver = self
        return workspace

    def save(self, workspace: Workspace) -> None:
        """Start saving the workspace if it has changed, or if it is time to try again. This returns at once."""
        with self._lock:
            now = _Snapshot.of(workspace)
            is_same = now.has_the_edits_of(self._latest) and self._latest and now.runs == self._latest.runs
            if is_same and not (self.fault and time.monotonic() - self._failed_at >= RETRY_SECONDS):
                return
            self._latest = self._waiting = now
            if self._idle.is_set():
                self._idle.clear()
                # It is no daemon, so a server that is asked to stop finishes the save first.
                threading.Thread(target=self._work, name="save", daemon=False).start()

    def _work(self) -> None:
        while snapshot := self._next():
            try:
                self._write(snapshot)
                self.fault = ""
            except StoreError as fault:
                self.fault, self._failed_at = str(fault), time.monotonic()
            except Exception:
                logging.getLogger(__name__).exception("A case could not be saved.")
                self.fault, self._failed_at = "Hemoplan met a fault of its own.", time.monotonic()

    def _next(self) -> _Snapshot | None:
        with self._lock:
            snapshot, self._waiting = self._waiting, None
            if snapshot is None:
                self._idle.set()
            return snapshot

    def _write(self, snapshot: _Snapshot) -> None:
        entries = {key: self._packer.pack(value) for key, value in snapshot.entries().items()}
        self._packer.keep_only({digest for packed in entries.values() for digest in packed.parts})
        try:
            self.cases.write(self.id, snapshot.summary, entries, self._seen)
        except Conflict:
            if snapshot.has_the_edits_of(self._stored):
                self.is_behind = True
                return
            copy, name = new_id(), f"{self.name or snapshot.summary.title} (from another tab)"
            self.cases.write(copy, snapshot.summary, entries, {}, name)
            self.copied_from, self.id, self.name = self.id, copy, name
        self._seen = {key: packed.digest for key, packed in entries.items()}
        self._stored, self.is_behind = snapshot, False
