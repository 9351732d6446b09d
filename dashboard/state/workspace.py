"""The data and settings that one planner is working on."""

from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import count
from typing import TYPE_CHECKING, Any

from dashboard.state.run import StudyRun
from engine.case.case import Case
from engine.case.draft import Draft
from engine.case.samples import SAMPLES, sample_draft
from engine.case.services.roads import Roads
from engine.reports.text.names import sample_title
from engine.studies.result import Result

if TYPE_CHECKING:
    from dashboard.state.saving import Saver

OPENING_SAMPLE = "istanbul-service"
MOST_UNDONE = 50
# Shared, so that no workspace ever takes over the widgets of another.
_revisions = count(1)


@dataclass(frozen=True, eq=False)
class Inputs:
    """All that the planner has put into a workspace, which is what is saved and what Undo goes back to."""

    sample: str
    draft: Draft
    good_draft: Draft
    changes: Mapping[str, Any]
    roads: Roads | None


class Workspace:
    """One planner's data: `draft` is what was last uploaded or typed, and `case` is the last good data."""

    draft: Draft
    inputs: Inputs
    """The inputs as they were when `end_edit` was last called."""
    case: Case
    loaded: Case
    """`case` without the changes made to settings on the pages."""

    def __init__(self, sample: str = OPENING_SAMPLE, inputs: Inputs | None = None) -> None:
        self.sample = sample
        """The name of the sample that it began as."""
        self.revision = 0
        """Rises whenever the files change, so that widgets holding the old ones start afresh."""
        self.changes: dict[str, Any] = {}
        self.roads: Roads | None = None
        """What the OSRM server that the planner named last gave."""
        self.runs: dict[str, StudyRun] = {}
        self.plans: dict[str, Result] = {}
        """The plans that the planner has named."""
        self.saver: Saver | None = None
        """None until there is something to save, and somewhere to save it."""
        self.earlier: deque[Inputs] = deque(maxlen=MOST_UNDONE)
        self.undone: list[Inputs] = []
        self._good_draft = Draft()
        if inputs:
            self._restore(inputs)
        else:
            self.use_sample()
            self.inputs = self._current_inputs()

    @property
    def title(self) -> str:
        """The name of the case, until the planner gives it another."""
        return sample_title(self.sample) if self.draft_is_sample else self.draft.name

    def end_edit(self) -> None:
        """Make whatever has changed since the last call one step for Undo, and bring `inputs` up to date."""
        now, last = self._current_inputs(), self.inputs
        if now.draft is not last.draft or now.roads is not last.roads or now.changes != last.changes:
            self.earlier.append(last)
            self.inputs, self.undone = now, []

    def undo(self) -> None:
        """Take back the last edit, if there is one."""
        self.end_edit()
        if self.earlier:
            self.undone.append(self.inputs)
            self._restore(self.earlier.pop())

    def redo(self) -> None:
        """Make the edit that was last taken back, unless another has been made since."""
        self.end_edit()
        if self.undone:
            self.earlier.append(self.inputs)
            self._restore(self.undone.pop())

    def _current_inputs(self) -> Inputs:
        return Inputs(self.sample, self.draft, self._good_draft, dict(self.changes), self.roads)

    def _restore(self, inputs: Inputs) -> None:
        self.changes, self.roads = {}, None
        # With the same draft the tables stay the very same, so that a plan for them is still up to date.
        if inputs.good_draft is not self._good_draft:
            self.apply(inputs.good_draft)
        if not self._good_draft.sheets:
            self.use_sample()  # A later release may find an error in data that once passed.
        if inputs.draft is not self.draft:
            self.apply(inputs.draft)
        self.changes, self.roads = dict(inputs.changes), inputs.roads
        self.case = self.loaded.with_settings(**self.changes)
        self.inputs = inputs

    @property
    def draft_is_sample(self) -> bool:
        """Whether the draft is the sample, edited or not. The sample's notes stay until its sites are replaced."""
        return self.draft.notes == SAMPLES[self.sample]

    @property
    def case_is_sample(self) -> bool:
        return self._good_draft.notes == SAMPLES[self.sample]

    def use_sample(self) -> None:
        """Drop the planner's files, and go back to the sample."""
        self.apply(sample_draft(self.sample))

    def add_files(self, files: Iterable[tuple[str, bytes]]) -> None:
        """Add uploaded files, each in place of the table that it holds. They never mix with a sample's tables."""
        before = Draft() if self.draft_is_sample else self.draft
        draft = before.with_files(files)
        if _brings_a_saved_case(draft, before):
            # Sliders moved since would otherwise override the settings that were saved.
            self.changes, self.roads = {}, None
            if self.saver:
                # It is another case, and must not take the place of the one that is stored.
                self.saver, self.plans = None, {}
        self.apply(draft)

    def lock(self, sites: Iterable[str], bank: bool | None = None, served_by: str | None = None) -> None:
        """Make these sites banks, bar them or fix who serves them. With neither, free them of every lock."""
        cells = {"bank": {True: "yes", False: "no", None: ""}[bank], "served_by": served_by or ""}
        self._write_locks(sites, cells if any(cells.values()) else {**cells, "supplied_by": ""})

    def pin_to_centre(self, site: str, centre: str) -> None:
        """Fix which centre supplies a site if it holds stock, and leave its other locks as they are."""
        self._write_locks([site], {"supplied_by": centre})

    def _write_locks(self, sites: Iterable[str], cells: dict[str, str]) -> None:
        """Locks go into the table of sites, so that they are checked and saved like any cell."""
        if self.checked.case is None:
            return  # The rows of the last good data need not be those of the draft.
        wanted = set(sites)
        rows = {site.row: cells for site in self.case.sites if site.id in wanted and site.row is not None}
        self.apply(self.draft.with_cells("sites", rows))

    def set_scenarios(self, rows: Iterable[dict[str, Any]]) -> None:
        """Replace the scenarios and keep every other table as it is, so that no plan goes out of date."""
        if self.checked.case is None:
            return
        earlier = self.loaded, self.case
        self.apply(self.draft.with_rows("scenarios", rows))
        table = {"scenarios": self.loaded.other_tables.get("scenarios", ())}
        self.loaded, self.case = (replace(case, other_tables={**case.other_tables, **table}) for case in earlier)

    def discard_faulty(self) -> None:
        """Go back to the last data that passed its checks."""
        self.apply(self._good_draft)

    def use_roads(self, roads: Roads | None) -> None:
        """Put an OSRM server's travel figures in the draft, or take them out if `roads` is None."""
        draft = self.roads.taken_from(self.draft) if self.roads else self.draft
        self.roads = roads
        self.apply(roads.put_in(draft) if roads else draft)

    def edit(self, draft: Draft) -> None:
        """Take a new draft and check it. It becomes the case only if it has no errors."""
        draft = self.roads.unless_stale(draft) if self.roads else draft
        checked = draft.check()
        self.draft, self.checked = draft, checked
        if checked.case is None:
            return
        if draft.sheet("settings") is not self._good_draft.sheet("settings"):
            # Otherwise a slider moved earlier would silently override the new table.
            self.changes = {}
        if draft is not self._good_draft:
            self._good_draft, self.loaded = draft, checked.case
            self.case = self.loaded.with_settings(**self.changes)

    def change_setting(self, name: str, value: Any) -> None:
        """Change one setting. Raise CaseError, and change nothing, if the value is out of range."""
        self.case = self.case.with_settings(**{name: value})
        self.changes[name] = value

    def reset_settings(self) -> None:
        """Undo every change that was made to settings on the pages."""
        self.case, self.changes = self.loaded, {}

    def apply(self, draft: Draft) -> None:
        """Take a new draft as `edit` does, and reset the widgets that hold the older one."""
        self.revision = next(_revisions)
        self.edit(draft)


def _brings_a_saved_case(draft: Draft, before: Draft) -> bool:
    return any(sheet.grid.is_ours and all(sheet is not old for old in before.sheets) for sheet in draft.sheets)
