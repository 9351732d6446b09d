"""The things that a plan needs, with the first one still missing open, and the map beside them."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from dashboard.state.open_cases import STUDY_OF
from dashboard.state.workspace import OPENING_SAMPLE, Workspace
from dashboard.widgets.data.centre import centre_chooser, centres_just_changed, centres_of, name_of
from dashboard.widgets.data.demand import demand_chooser, has_demand, lacks_site
from dashboard.widgets.data.mapping import mapping_words
from dashboard.widgets.data.sites_map import last_click, sites_map
from dashboard.widgets.heading import menu_title, page_of
from dashboard.widgets.roads import road_settings
from dashboard.widgets.settings import profile_chooser
from dashboard.widgets.text import bullets, escape_markdown
from engine.case.case import Case
from engine.reports.text import formats
from engine.studies.registry import STUDIES


def steps_and_map(workspace: Workspace) -> None:
    """Draw the steps that prepare the data, with the first unfinished one open, beside the map."""
    if not workspace.checked.sites:
        return
    left, right = st.columns([4, 5])
    centres, demand_given, click = centres_of(workspace), has_demand(workspace), last_click(workspace)
    with left:
        # Depots can be planned with no centre, so a case that has some is not pressed for one.
        asks = not centres and not any(site["role"] == "depot" for site in workspace.checked.sites)
        _sites(workspace, expanded=asks)
        question = "Where are the blood centres?" + ("" if asks else " (optional for depots)")
        named = f"Centre: {name_of(centres[0])}" if len(centres) == 1 else formats.count(len(centres), "centre")
        in_use = asks or bool(click) or centres_just_changed(workspace)
        with _step(named if centres else question, done=bool(centres), expanded=in_use):
            centre_chooser(workspace, click)
        title = "Demand a week" if demand_given else "How much do the hospitals use?"
        with _step(title, done=demand_given and not lacks_site(workspace), expanded=not asks and not click):
            demand_chooser(workspace)
        if centres and (case := workspace.checked.case) and not STUDIES["network"].unmet_requirements(case):
            _working_rules(workspace)
        st.caption(_travel_words(workspace))
        road_settings(workspace)
    # Last, since a map of a whole country is the slowest thing on the page.
    with right:
        sites_map(workspace)


def assumptions(workspace: Workspace) -> None:
    """List the notes that came with the case."""
    if (case := workspace.checked.case) and case.notes:
        st.caption(bullets(case.notes))


def _step(title: str, *, done: bool, expanded: bool) -> DeltaGenerator:
    icon = ":material/check_circle:" if done else ":material/radio_button_unchecked:"
    return st.expander(escape_markdown(title), expanded=expanded, icon=icon)


def _sites(workspace: Workspace, *, expanded: bool) -> None:
    sheet, checked = workspace.draft.sheet("sites"), workspace.checked
    title = formats.count(len(checked.sites), "site") + (f" from {sheet.source}" if sheet else "")
    sound = not any(problem.level == "error" and problem.table == "sites" for problem in checked.problems)
    with _step(title, done=sound, expanded=expanded):
        if sheet:
            st.caption(escape_markdown(f"{mapping_words(sheet)} Change them under Files and columns."))


def _working_rules(workspace: Workspace) -> None:
    with _step("Working rules for the network", done=True, expanded=False):
        profile_chooser(workspace)
        st.caption("A profile assumes shifts, speeds and costs that you have not given. Change each beside the plan.")


def _travel_words(workspace: Workspace) -> str:
    km, minutes = (workspace.draft.sheet(table) for table in ("distances", "times"))
    if km and minutes:
        return "**Travel:** km and minutes come from tables of roads."
    if km:
        return f"**Travel:** km come from {escape_markdown(km.source)}. Minutes are an estimate from an average speed."
    if minutes:
        return f"**Travel:** minutes come from {escape_markdown(minutes.source)}. Km are an estimate."
    return "**Travel is an estimate** from straight lines. For real roads, add a table of km or minutes."


def verdict(workspace: Workspace) -> None:
    """Say what was loaded and what to do next. Draw nothing while there are errors."""
    case = workspace.checked.case
    if case is None:
        return
    loaded, to_do, ready = _summary(case), _next_step(workspace), _ready_studies(workspace)
    if workspace.draft_is_sample:
        st.info(escape_markdown(f"This is sample data: {loaded}. Add your own files to replace it."))
    elif to_do:
        st.info(escape_markdown(f"Loaded {loaded}. Next, {to_do}."), icon=":material/arrow_downward:")
    else:
        st.success(escape_markdown(f"Loaded {loaded}."))
    with st.container(horizontal=True):
        for study in ready:
            st.page_link(page_of(study), label=f"**{menu_title(study)}**", icon=":material/arrow_forward:")


def _ready_studies(workspace: Workspace) -> list[str]:
    if workspace.draft_is_sample and workspace.sample != OPENING_SAMPLE:
        return [STUDY_OF[workspace.sample]]
    return [study for study in STUDIES if not STUDIES[study].unmet_requirements(workspace.case)]


def _summary(case: Case) -> str:
    hospitals = [site for site in case.sites if site.role == "hospital"]
    demand = sum(site.demand or 0 for site in hospitals)
    using = f" using {formats.quantity(demand, 'units a week')}" if demand else ""
    centres = sum(site.role == "centre" for site in case.sites)
    return formats.count(len(hospitals), "hospital") + using + (f", and {centres:,} centres" if centres > 1 else "")


def _next_step(workspace: Workspace) -> str:
    """Say what the data still lacks, if anything. The network needs a centre to compare its plan with today."""
    if set(_ready_studies(workspace)) - {"network"}:
        return ""
    if not centres_of(workspace):
        return "say where the blood centres are"
    return "" if has_demand(workspace) else "say how much the hospitals use"
