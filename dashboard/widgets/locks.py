"""Making a site a bank, barring it, pinning it to a bank or a centre, or freeing it."""

import streamlit as st

from dashboard.state.run import StudyRun
from dashboard.state.session import current_workspace, study_case
from dashboard.state.workspace import Workspace
from dashboard.widgets.text import escape_markdown
from engine.analysis.locks import is_locked
from engine.case.case import Case
from engine.case.tables import Site
from engine.reports.content.scene import Scene
from engine.reports.text.names import lock_words, nouns_of
from engine.studies.depot_candidates import host_of

MOST_IN_VIEW = 4
# A file may pin every hospital to its centre, and a button for each would slow the whole page.
MOST_LISTED = 30
FIX_FIRST = "Choices are saved with your data, so fix its errors on the Data page first."
CLICKED = "locks.clicked"


def lock_list(workspace: Workspace, noun: str = "bank") -> None:
    """List the locks in force, each with a button that undoes it."""
    case, faulty = workspace.case, workspace.checked.case is None
    sites = [site for site in case.sites if is_locked(site)]
    if not sites:
        return

    def undo(label: str, key: str, ids: list[str]) -> None:
        help = FIX_FIRST if faulty else None
        st.button(label, key, help, workspace.lock, (ids,), type="tertiary", icon=":material/undo:", disabled=faulty)

    with st.expander(f"Your choices ({len(sites):,})", expanded=len(sites) <= MOST_IN_VIEW, icon=":material/lock:"):
        for site in sites[:MOST_LISTED]:
            with st.container(horizontal=True, vertical_alignment="center"):
                st.markdown(escape_markdown(f"{site.label} {lock_words(case, site, noun)}."), width="content")
                undo("Undo", f"locks.undo.{site.id}", [site.id])
        if len(sites) > MOST_LISTED:
            st.caption(f"{len(sites) - MOST_LISTED:,} more are under See and edit every row, on the Data page.")
        if len(sites) > 1:
            undo("Undo all", "locks.clear", [site.id for site in sites])


def note_click(site: str | None) -> None:
    """Remember the site that was clicked on the map, so that its dialog opens."""
    st.session_state[CLICKED] = site


def locks(run: StudyRun, scene: Scene | None) -> None:
    """Draw the locks in force, a folded list for making one, and a dialog for a site clicked on the map."""
    workspace, nouns = current_workspace(), nouns_of(run.study)
    case = study_case(run.study)
    sites = {site.id: site for site in case.sites if site.role in ("hospital", *nouns.candidates)}
    with st.container():
        lock_list(workspace, nouns.bank)
    with st.expander("Decide for a site: click it on the map, or pick it here", icon=":material/touch_app:"):
        names = _names(case)
        picked = st.selectbox(
            "Site",
            list(sites),
            None,
            names.__getitem__,
            key=f"locks.site.{run.study}",
            placeholder="Type to search",
        )
        if picked in sites:
            _choices(run, sites[picked], scene, "locks.list")
    if clicked := sites.get(st.session_state.get(CLICKED, "")):
        st.dialog(escape_markdown(clicked.label), on_dismiss=lambda: note_click(None))(_choices)(
            run, clicked, scene, "locks.map"
        )


def _choices(run: StudyRun, site: Site, scene: Scene | None, key: str) -> None:
    workspace = current_workspace()
    if workspace.checked.case is None:
        st.warning(FIX_FIRST)
        return

    def choose(bank: bool | None = None, served_by: str | None = None, centre: str | None = None) -> None:
        if centre:
            workspace.pin_to_centre(site.id, centre)
        else:
            # A possible depot that stands at a hospital has no row, so the hospital's row takes its locks.
            row, source = (id and host_of(workspace.case, id) for id in (site.id, served_by))
            workspace.lock([row or site.id], bank=bank, served_by=source)
        if bank is not None or served_by or centre:
            run.price_lock(study_case(run.study), site.id)
        note_click(None)
        # Not a callback, which in a dialog would redraw the dialog alone.
        st.rerun()

    nouns = nouns_of(run.study)
    words = lock_words(study_case(run.study), site, nouns.bank)
    st.caption(escape_markdown(f"Your choice: it {words}." if words else "The search is free to decide for this site."))
    with st.container(horizontal=True):
        if site.role in nouns.candidates:
            if st.button(f"Make it a {nouns.bank}", key=f"{key}.bank", disabled=site.bank is True):
                choose(bank=True)
            if st.button(f"Never a {nouns.bank}", key=f"{key}.bar", disabled=site.bank is False):
                choose(bank=False)
        if st.button("Leave it free", key=f"{key}.free", disabled=not words):
            choose()
    if site.role == "hospital":
        banks = _possible_banks(run, study_case(run.study), site, scene)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            bank = st.selectbox(
                "Always serve it from", list(banks), None, banks.__getitem__, key=f"{key}.from.{site.id}"
            )
            if st.button("Pin it", key=f"{key}.pin", disabled=bank is None):
                choose(served_by=bank)
    centres = {each.id: each.label for each in workspace.case.sites if each.role == "centre"}
    if run.study == "network" and len(centres) > 1:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            centre = st.selectbox(
                "Always supply it from the centre",
                list(centres),
                None,
                centres.__getitem__,
                key=f"{key}.centre.{site.id}",
                help="This holds while the site keeps stock. A hospital on a van's tour follows its bank.",
            )
            if st.button("Pin to centre", key=f"{key}.supply", disabled=centre is None):
                choose(centre=centre)


def _possible_banks(run: StudyRun, case: Case, hospital: Site, scene: Scene | None) -> dict[str, str]:
    """Return the names by id of the sites that could serve a hospital, with the plan's banks first."""
    open_now = {point.site for point in scene.points if point.role == "bank"} if scene else set()
    nouns = nouns_of(run.study)
    centre_serves = run.study == "coverage" or (run.study == "network" and case.settings_for(run.study).centre_is_bank)
    roles = (*nouns.candidates, *(["centre"] if centre_serves else []))
    sites = [s for s in case.sites if s.role in roles and s.id != hospital.id and s.bank is not False]
    sites.sort(key=lambda site: site.id not in open_now)
    names = _names(case)
    return {site.id: names[site.id] + (f" · a {nouns.bank} now" if site.id in open_now else "") for site in sites}


def _names(case: Case) -> dict[str, str]:
    """Return each site's name with its id added, since two hospitals may share a name."""
    return {site.id: site.id if site.label == site.id else f"{site.label} ({site.id})" for site in case.sites}
