"""Saying how much the hospitals use, and seeing the weekly figures that were worked out."""

import pandas as pd
import streamlit as st

from dashboard.state.workspace import Workspace
from dashboard.widgets.data.centre import name_of
from dashboard.widgets.text import escape_markdown
from engine.case.diagnostics import Diagnostic
from engine.case.settings import LARGEST, SETTINGS


def has_demand(workspace: Workspace) -> bool:
    """Say whether any site has a weekly demand."""
    return any(site["demand"] for site in workspace.checked.sites)


def lacks_site(workspace: Workspace) -> bool:
    """Say whether there is a demand table that does not name its site."""
    sheet = workspace.draft.sheet("demand")
    if not sheet or "site" in sheet.mapping or sheet.only_site or not workspace.checked.sites:
        return False
    # A history may name its sites across the top instead, and then the reader does not miss the column.
    return any(map(_is_about_site, workspace.checked.problems))


def _is_about_site(problem: Diagnostic) -> bool:
    return (problem.table, problem.column) == ("demand", "site")


def asks_whose(problem: Diagnostic, workspace: Workspace) -> bool:
    """Say whether this is the error that `history_site` puts to the planner as a question."""
    return _is_about_site(problem) and lacks_site(workspace)


def demand_chooser(workspace: Workspace) -> None:
    """Draw the controls that share out a total demand, and the weekly figures that result."""
    if not lacks_site(workspace):
        history_site(workspace)
    hospitals = [site for site in workspace.checked.sites if site["role"] == "hospital"]
    if any(problem.level == "error" and problem.table == "demand" for problem in workspace.checked.problems):
        st.caption("The weekly figures show here once the problems above are fixed.")
        return
    if _setting(workspace, "total_demand") is not None or any(site["demand"] is None for site in hospitals):
        _share_out(workspace)
    if workspace.checked.case and has_demand(workspace):
        _weekly_figures(workspace)
        _deviation_rule(workspace)


def history_site(workspace: Workspace) -> None:
    """Ask which hospital a demand history belongs to, if the file names none."""
    sheet = workspace.draft.sheet("demand")
    if sheet is None or not (sheet.only_site or lacks_site(workspace)):
        return
    sites = (site for site in workspace.checked.sites if site["id"] and site["role"] == "hospital")
    names = {site["id"]: f"{name_of(site)} (row {site['row']})" for site in sites}
    key = f"demand.site.{workspace.revision}"
    st.selectbox(
        escape_markdown(f"{sheet.source} names no site. Whose use is it?"),
        list(names),
        index=list(names).index(sheet.only_site) if sheet.only_site in names else None,
        format_func=names.__getitem__,
        placeholder="Type to search",
        key=key,
        on_change=lambda: workspace.apply(workspace.draft.with_demand_site(st.session_state[key] or "")),
    )


def _share_out(workspace: Workspace) -> None:
    sheet = workspace.draft.sheet("sites")
    headers = list(dict.fromkeys(filter(None, sheet.header))) if sheet else []
    size = sheet.header[sheet.mapping["size"]] if sheet and "size" in sheet.mapping else None
    total, key = _setting(workspace, "total_demand"), f"demand.share.{workspace.revision}"

    def share() -> None:
        typed, header = st.session_state[f"{key}.total"], st.session_state[f"{key}.size"]
        draft = workspace.draft.with_column("sites", "size", None) if size and not header else workspace.draft
        workspace.apply(draft.with_total_demand(typed, header))

    if total is None:
        st.caption("Add a file of weekly figures or a dated history above, or share a total out, by beds or equally.")
    with st.form(key, border=False), st.container(horizontal=True, vertical_alignment="bottom"):
        help = escape_markdown(SETTINGS["total_demand"].help)
        # Given as state, not as the value, so that the box can be emptied to stop sharing out.
        st.session_state[f"{key}.total"] = st.session_state.get(f"{key}.total", total)
        st.number_input("Units a week", 0.0, float(LARGEST), None, 100.0, "%.10g", f"{key}.total", help)
        st.session_state[f"{key}.size"] = st.session_state.get(f"{key}.size", size)
        st.selectbox("By the column", headers, None, key=f"{key}.size", placeholder="None: equally")
        st.form_submit_button("Share out", on_click=share, type="secondary" if has_demand(workspace) else "primary")
    if total is not None and size is None:
        st.caption("**Assumed:** the total is shared equally. A column such as beds would give a truer plan.")


def _weekly_figures(workspace: Workspace) -> None:
    sheet = workspace.draft.sheet("demand")
    chosen = sheet.only_site if sheet else ""
    sites = [site for site in workspace.case.sites if site.role == "hospital"]
    sites.sort(key=lambda site: (site.id != chosen, -(site.demand or 0)))
    rows = [(site.label, site.demand, site.demand_sd) for site in sites]
    figure = st.column_config.NumberColumn(format="%,.1f", width=90)
    st.dataframe(
        pd.DataFrame(rows, columns=["Hospital", "Units a week", "Deviation"]),
        hide_index=True,
        height=min(len(rows), 4) * 35 + 38,
        placeholder="–",
        column_config={"Hospital": st.column_config.TextColumn(width=200), "Units a week": figure, "Deviation": figure},
    )


def _deviation_rule(workspace: Workspace) -> None:
    field, key = SETTINGS["demand_cv"], f"demand.cv.{workspace.revision}"
    share = _setting(workspace, "demand_cv")
    words, number = st.columns([2, 1], vertical_alignment="center")
    words.caption(escape_markdown(field.help))
    with number:
        st.number_input(
            field.label,
            float(field.minimum or 0),
            float(field.maximum or LARGEST),
            float(field.default if share is None else share),
            0.05,
            key=key,
            on_change=lambda: workspace.apply(workspace.draft.with_settings(demand_cv=st.session_state[key])),
            label_visibility="collapsed",
        )


def _setting(workspace: Workspace, name: str) -> float | None:
    """Read a demand setting. These are kept on the draft, since demand is worked out as the files are read."""
    case = workspace.checked.case
    value = (case.settings if case else workspace.draft.settings).get(name)
    return None if value is None else float(value)
