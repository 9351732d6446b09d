"""Handing a network to the other studies, choosing their base, and trying them on orders drawn from demand."""

import streamlit as st

from dashboard.state.run import StudyRun
from dashboard.state.session import current_workspace, study_case
from dashboard.state.workspace import Workspace
from dashboard.widgets.text import escape_markdown
from engine.case.case import Case
from engine.case.diagnostics import CaseError
from engine.studies.bases import NETWORK_COLUMNS, bases_of, has_network, named_base
from engine.studies.interface import DEMAND
from engine.studies.levels import case_for_network
from engine.studies.trials import TRIAL_NAMES, TRIAL_SETTINGS

PAGES = {"levels": "Stock levels", "week": "The week", "dispatch": "The shift"}


def network_handover(run: StudyRun) -> None:
    """Draw the button that hands the network plan to levels, week and dispatch, or say that they have it."""
    workspace = current_workspace()
    if run.result is None:
        return
    is_current = not run.out_of_date and run.result.has_plan
    in_use = is_current and case_for_network(workspace.case, run.result).sites == workspace.case.sites
    with st.container(horizontal=True, vertical_alignment="center"):
        if in_use:
            st.markdown(":material/check: **This network is in use** for:", width="content")
            for study, label in PAGES.items():
                st.page_link(f"../pages/{study}.py", label=label, icon=":material/arrow_forward:")
            return
        st.button(
            "Use this network",
            key="network.use",
            help="Fills in the columns stocked_from, order_days and network_centre of your sites.",
            on_click=_use_network,
            args=(run,),
            disabled=not is_current or run.job is not None or workspace.checked.case is None,
            icon=":material/account_tree:",
        )
        st.caption(
            "Levels, the week and the shift still use an earlier network."
            if has_network(workspace.case)
            else "Hands its banks, territories and delivery days to levels, the week and the shift."
        )


def _use_network(run: StudyRun) -> None:
    workspace, plan = current_workspace(), run.result
    if plan is None or run.out_of_date:
        return
    _write_network(workspace, case_for_network(workspace.case, plan))
    # The network study reads none of these cells, so its plan stands. A new search might replace it.
    run.follow(workspace.case)
    run.adopt(plan, workspace.case)


def _write_network(workspace: Workspace, handed: Case | None) -> None:
    """Put a network's cells into the table of sites, or clear them, so that they are saved like any other."""
    rows = {
        site.row: {name: (getattr(site, name) if handed else "") or "" for name in NETWORK_COLUMNS}
        for site in (handed or workspace.case).sites
        if site.row is not None
    }
    workspace.apply(workspace.draft.with_cells("sites", rows))
    if _base_id(workspace.case) is None:
        workspace.change_setting("base", "")


def _base_id(case: Case) -> str | None:
    """The id of the base, which is blank if none is set and None if the setting names no base."""
    try:
        return base.id if (base := named_base(case)) else ""
    except CaseError:
        return None


def base_controls(study: str) -> None:
    """Draw the choice of base, if the case has more than one, and say whether a network is in use."""
    workspace = current_workspace()
    case, key = workspace.case, f"base.{study}"
    bases, chosen = bases_of(case), _base_id(case)
    if len(bases) > 1 or chosen != "":
        names = {site.id: f"{site.label} ({'centre' if site.role == 'centre' else 'bank'})" for site in bases}
        usual = study_case(study).base if chosen == "" and study != "levels" else ""
        names = {"": f"{usual} (by default)" if usual else "Every site"} | names
        if chosen is None:
            names[chosen := case.settings["base"]] = f"{chosen} (not a base)"
        st.session_state[key] = chosen
        st.selectbox(
            "Plan for the base",
            list(names),
            format_func=names.__getitem__,
            key=key,
            help="A centre or a bank, with the sites that it supplies. The choice holds for levels, the week and the "
            "shift. Files call it `base`.",
            on_change=lambda: workspace.change_setting("base", st.session_state[key]),
        )
    if has_network(case):
        st.caption("Banks, territories and delivery days come from the network in use.")
        is_faulty = workspace.checked.case is None
        st.button("Stop using it", "network.leave", None, _write_network, (workspace, None), disabled=is_faulty)


def can_try(study: str) -> bool:
    """Return whether the study has a trial, the case has demand to draw it from, and it is not yet on."""
    case = current_workspace().case
    return study in TRIAL_SETTINGS and DEMAND.is_met(case) and not case.settings.get(TRIAL_SETTINGS[study])


def trial_button(study: str, *, primary: bool = False) -> None:
    """Draw the button that starts a trial."""
    st.button(
        f"Try a {TRIAL_NAMES[study]}",
        key="trial.begin",
        help="Plans orders that are drawn at random from your demand. Your own tables are kept.",
        on_click=current_workspace().change_setting,
        args=(TRIAL_SETTINGS[study], True),
        type="primary" if primary else "secondary",
    )


def trial_notice(study: str) -> None:
    """While a trial is on, say so, and offer another draw and the way back."""
    workspace = current_workspace()
    if study not in TRIAL_SETTINGS or not workspace.case.settings.get(TRIAL_SETTINGS[study]):
        return
    seed, change = workspace.case.settings_for(study).trial_seed, workspace.change_setting
    with st.container(horizontal=True, vertical_alignment="center"):
        words = f"This is a {TRIAL_NAMES[study]}: its orders and its blood are made up. Do not deliver by it."
        st.warning(escape_markdown(words), icon=":material/science:")
        st.button("Draw another", key="trial.again", on_click=change, args=("trial_seed", seed + 1))
        st.button("End the trial", key="trial.end", on_click=change, args=(TRIAL_SETTINGS[study], False))
