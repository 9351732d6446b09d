"""The data and settings that one planner is working on."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import count
from typing import Any

from engine.case.case import Case
from engine.case.draft import Draft
from engine.case.samples import sample_draft
from engine.case.services.roads import Roads

OPENING_SAMPLE = "istanbul-service"
# Shared, so that no workspace ever takes over the widgets of another.
_revisions = count(1)


class Workspace:
    """One planner's data: `draft` is what was last uploaded or typed, and `case` is the last good data."""

    case: Case
    loaded: Case
    """`case` without the changes made to settings on the pages."""

    def __init__(self, sample: str = OPENING_SAMPLE) -> None:
        self.sample = sample
        """The name of the sample that it began as."""
        self.revision = 0
        """Rises whenever the files change, so that widgets holding the old ones start afresh."""
        self.changes: dict[str, Any] = {}
        self.roads: Roads | None = None
        """What the OSRM server that the planner named last gave."""
        self._good_draft = Draft()
        self.use_sample()

    @property
    def draft_is_sample(self) -> bool:
        """Whether the draft is the sample, edited or not. The sample's notes stay until its sites are replaced."""
        return self.draft.notes == self._sample.notes

    @property
    def case_is_sample(self) -> bool:
        return self._good_draft.notes == self._sample.notes

    def use_sample(self) -> None:
        """Drop the planner's files, and go back to the sample."""
        self._sample = sample_draft(self.sample)
        self.apply(self._sample)

    def add_files(self, files: Iterable[tuple[str, bytes]]) -> None:
        """Add uploaded files, each in place of the table that it holds. They never mix with a sample's tables."""
        before = Draft() if self.draft_is_sample else self.draft
        draft = before.with_files(files)
        if _brings_a_saved_case(draft, before):
            # Sliders moved since would otherwise override the settings that were saved.
            self.changes, self.roads = {}, None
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
