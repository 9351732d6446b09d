"""The planner's own data and the samples, side by side, so that looking at one loses nothing of another."""

from dashboard.state.workspace import OPENING_SAMPLE, Workspace
from engine.studies.registry import STUDIES

# The samples on offer, in order, each with the study that it was made for.
STUDY_OF = dict.fromkeys((OPENING_SAMPLE, "istanbul-working", "turkey", "istanbul"), "network")
STUDY_OF |= {study.sample: name for name, study in STUDIES.items() if study.sample not in STUDY_OF}


class OpenCases:
    """The workspaces of one browser tab: the planner's own, and one for each sample that was opened."""

    def __init__(self) -> None:
        self.on_sample: set[str] = set()
        """The studies for which a planner with data of their own has asked to see the sample."""
        self.sample_of = dict.fromkeys(STUDIES, OPENING_SAMPLE)
        """The sample that each study shows, which is the last that the planner chose for it."""
        self._workspaces: list[Workspace] = []

    @property
    def own(self) -> Workspace | None:
        """The workspace to which the planner has added files, if there is one."""
        return next((workspace for workspace in self._workspaces if not workspace.draft_is_sample), None)

    @property
    def workspaces(self) -> tuple[Workspace, ...]:
        """Every workspace that is open, with the one last used first."""
        return tuple(self._workspaces)

    def keep(self, workspace: Workspace) -> None:
        """Remember a workspace. It goes first, since starting again can make a second copy of a sample."""
        self._workspaces = [workspace, *(other for other in self._workspaces if other is not workspace)]
        if self.own is None:
            self.on_sample.clear()

    def sample(self, name: str) -> Workspace:
        """Return the workspace of the named sample, and open one if there is none."""
        kept = (each for each in self._workspaces if each.draft_is_sample and each.sample == name)
        workspace = next(kept, None) or Workspace(name)
        self.keep(workspace)
        return workspace

    def choose_sample(self, name: str) -> Workspace:
        """Return a sample's workspace, and make it the one that its study's page shows, or every page."""
        self.sample_of |= dict.fromkeys(STUDIES if name == OPENING_SAMPLE else [STUDY_OF[name]], name)
        # Levels can be set for the Network page's plan, so the two pages show the same sample.
        self.sample_of["levels"] = self.sample_of["network"]
        return self.sample(name)

    def for_study(self, study: str) -> Workspace:
        """Return the workspace that a study's page should show."""
        own, name = self.own, self.sample_of[study]
        # Until the planner's files pass their checks, their last good data is a sample, perhaps another study's.
        if own is None or study in self.on_sample or (own.case_is_sample and own.sample != name):
            return self.sample(name)
        return own
