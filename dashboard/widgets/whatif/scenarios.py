"""Named scenarios, side by side."""

from functools import partial

import streamlit as st

from dashboard.state.run import StudyRun
from dashboard.state.session import current_workspace
from dashboard.widgets.result import show_section
from dashboard.widgets.text import escape_markdown
from dashboard.widgets.whatif.form import downloads, duration, follow_whatif, persistent_key, start_whatif
from engine.analysis.whatif.batch import Options
from engine.analysis.whatif.changes import changed, is_multiplier, variables_of
from engine.analysis.whatif.scenarios import scenarios_of
from engine.case.diagnostics import CaseError
from engine.reports.findings.scenarios import describe_row, scenario_sections
from engine.reports.findings.whatif import help_for, label_of
from engine.reports.text.names import nouns_of
from engine.studies.registry import STUDIES

LOCKS = {"bank:yes": "A site must be a bank", "bank:no": "A site must not be a bank", "served_by": "Who serves a site"}

# Each has the fewest centres with which it means something.
CENTRE_CHANGES = {"supplied_by": ("Which centre supplies a site", 2), "weekly_supply": ("One centre's supply", 1)}
KIND = "scenarios"


def scenario_editor(study: str) -> None:
    """Draw the form that adds a change to a scenario, and list the scenarios."""
    if current_workspace().checked.case is None:
        st.caption("Fix the errors on the Data page before you change the scenarios.")
        return
    _add(study)
    _list(study)


def _add(study: str) -> None:
    locks = {key: nouns_of(study).reword(text) for key, text in LOCKS.items() if "banks" in STUDIES[study].plan_lists}
    if study == "network":
        centres = sum(site.role == "centre" for site in current_workspace().case.sites)
        locks |= {key: text for key, (text, fewest) in CENTRE_CHANGES.items() if centres >= fewest}
    labels = {name: label_of(study, name) for name in variables_of(study)}
    labels = dict(list(labels.items())[:1]) | locks | labels
    first, second, third, last = st.columns((3, 4, 4, 2), vertical_alignment="bottom")
    help = "Use the same name again to add another change to a scenario."
    scenario = first.text_input("Scenario", key=persistent_key("scenario", "Growth"), help=help).strip()
    choice = second.selectbox(
        "Change",
        list(labels),
        key=persistent_key(f"{study}.change", next(iter(labels))),
        format_func=labels.__getitem__,
    )
    with third:
        row = _lock(study, choice) if choice in locks else _setting(study, choice)
    add = partial(_put, {"scenario": scenario, **(row or {})})
    last.button("Add", key="whatif.add", on_click=add, disabled=not (row and scenario), width="stretch")


def _setting(study: str, name: str) -> dict[str, str] | None:
    case = current_workspace().case
    usual = "1.2" if is_multiplier(study, name) and name != "fleet_size" else ""
    key = persistent_key(f"{study}.value.{name}", usual)
    value = st.text_input("To", key=key, help=escape_markdown(help_for(study, case, name))).strip()
    if not value:
        return None
    try:
        changed(case, study, {name: value})
    except CaseError as fault:
        st.error(escape_markdown(fault.problems[0].message))
        return None
    return {"setting": name, "value": value, "site": ""}


def _lock(study: str, choice: str) -> dict[str, str] | None:
    setting, _, value = choice.partition(":")
    candidates = nouns_of(study).candidates
    if setting == "weekly_supply":
        site, units = _site("Centre", ("centre",)), st.number_input("Units a week", 0, value=None, key="whatif.supply")
        value = "" if units is None else str(units)
    elif setting == "supplied_by":
        site, value = _site("Site", candidates), _site("Supplied by", ("centre",)) or ""
    else:
        site = _site("Site", candidates if setting == "bank" else ("hospital",))
        value = value or _site("Served by", (*candidates, "centre")) or ""
    return {"setting": setting, "value": value, "site": site} if site and value else None


def _site(label: str, roles: tuple[str, ...]) -> str | None:
    sites = {site.id: site.label for site in current_workspace().case.sites if site.role in roles}
    return st.selectbox(label, list(sites), None, sites.__getitem__, key=f"whatif.site.{label}")


def _list(study: str) -> None:
    case = current_workspace().case
    for name, rows in scenarios_of(case).items():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{escape_markdown(name)}**", width="content")
            for row in rows:
                st.button(
                    escape_markdown(describe_row(study, case, row)), f"whatif.remove.{row.row}", "Remove this change.",
                    _remove, (row.row,), icon=":material/close:",
                )  # fmt: skip


def _put(new: dict[str, str]) -> None:
    """Add a change to a scenario, in place of any that it already makes to the same thing."""
    workspace, same = current_workspace(), ("scenario", "setting", "site")
    rows = [row for row in workspace.draft.rows("scenarios") if any((row.get(c) or "") != new[c] for c in same)]
    workspace.set_scenarios([*rows, new])


def _remove(number: int) -> None:
    workspace = current_workspace()
    workspace.set_scenarios([row for row in workspace.draft.rows("scenarios") if row["row"] != number])


def scenarios(run: StudyRun, options: Options) -> None:
    """Draw the scenario editor, and the comparison of the scenarios once it has run."""
    with st.container():
        scenario_editor(run.study)
    count = len(scenarios_of(current_workspace().case))
    hint = f"{duration(count + 1, options)} Scenarios are saved with the case." if count else "Add a change first."
    begin = partial(start_whatif, run, KIND, "scenarios:compare_scenarios", scenario_sections, options)
    sections = follow_whatif(run, KIND, "Compare the scenarios", hint, begin, ready=count > 0)
    if not sections:
        return
    show_section(sections[0], f"whatif.{KIND}", titled=False)
    # One map at a time, since each takes a second to draw.
    if maps := {section.title: section for section in sections[1:]}:
        title = st.selectbox("Map", list(maps), key="whatif.map")
        show_section(maps[title], "whatif.difference", titled=False)
    downloads(run, KIND, sections)
