"""Where the data stands, and what to do next."""

import streamlit as st

from dashboard.state.workspace import Workspace
from dashboard.widgets.data.centre import centre_of
from dashboard.widgets.data.demand import has_demand
from dashboard.widgets.text import plain
from engine.case.case import Case
from engine.reports import formats


def verdict(workspace: Workspace) -> None:
    """Nothing while there are errors: their list then stands in this place."""
    case = workspace.checked.case
    if case is None:
        return
    loaded, to_do = _summary(case), _next_step(workspace)
    if to_do:
        st.info(plain(f"Loaded {loaded}. Next, {to_do}."), icon=":material/arrow_downward:")
        return
    words, link = st.columns([5, 2], vertical_alignment="center")
    if workspace.draft_is_sample:
        words.info(plain(f"This is sample data: {loaded}. Add your own files to replace it."))
    else:
        words.success(plain(f"Loaded {loaded}."))
    link.page_link("../pages/network.py", label="**See where the banks should be**", icon=":material/arrow_forward:")


def _summary(case: Case) -> str:
    hospitals = [site for site in case.sites if site.role == "hospital"]
    demand = sum(site.demand or 0 for site in hospitals)
    using = f" using {formats.quantity(demand, 'units a week')}" if demand else ""
    return formats.count(len(hospitals), "hospital") + using


def _next_step(workspace: Workspace) -> str:
    if centre_of(workspace) is None:
        return "say where the blood centre is"
    return "" if has_demand(workspace) else "say how much the hospitals use"
