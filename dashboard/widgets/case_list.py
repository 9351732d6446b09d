"""The list of a planner's stored cases, and what can be done with each."""

from collections.abc import Callable
from datetime import datetime
from functools import partial
from zoneinfo import ZoneInfo

import streamlit as st

from dashboard.state.saving import Saver
from dashboard.state.session import current_open_cases
from dashboard.state.stored_cases import PRIVATE, close_case, current_storage, open_case, shown_workspace, start_again
from dashboard.store.cases import Cases, Listing
from dashboard.store.database import StoreError
from dashboard.widgets.text import escape_markdown
from engine.case.saving import case_workbook
from engine.reports.text import formats

PAGE_SIZE = 10
LONGEST_NAME = 80
FAULT = "cases.fault"


def case_list() -> None:
    """Draw the stored cases, a page at a time, with the last saved first."""
    storage = current_storage()
    if (cases := storage.cases) is None:
        st.info(escape_markdown(storage.fault or PRIVATE))
        return
    if saver := shown_workspace().saver:
        saver.wait(1.0)
    try:
        listed = cases.listed()
    except StoreError as fault:
        st.error(escape_markdown(fault))
        return
    with st.container():
        if refusal := st.session_state.pop(FAULT, None):
            st.error(escape_markdown(f"Nothing was changed. {refusal}"))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        wanted = st.text_input("Find a case", key="cases.find", placeholder="Part of its name").strip().casefold()
        found = [case for case in listed if wanted in case.name.casefold()]
        starts = range(0, len(found), PAGE_SIZE)
        start = st.selectbox("Show", starts, format_func=partial(_span, len(found)), width=170) if starts[1:] else 0
        if st.button("New case", key="cases.new", icon=":material/add:"):
            start_again()
            st.switch_page("../pages/data.py")
    if not found:
        st.info("No case has that in its name." if listed else "A case appears here once you add a file or edit one.")
    for case in found[start : start + PAGE_SIZE]:
        _row(cases, case, is_open=bool(saver and saver.id == case.id))


def _span(count: int, start: int) -> str:
    return f"{start + 1} to {min(start + PAGE_SIZE, count)} of {count}"


def _row(cases: Cases, case: Listing, *, is_open: bool) -> None:
    facts = [formats.count(case.hospitals, "hospital"), f"saved {_local_time(case.saved_at)}"]
    facts += ["has errors to fix"] * bool(case.has_errors) + ["open in this tab"] * is_open
    with st.container(border=True, horizontal=True, vertical_alignment="center", key=f"case-{case.id}"):
        st.markdown(f"**{escape_markdown(case.name)}**  \n:small[{' · '.join(facts)}]", width="stretch")
        if st.button("Open", f"cases.open.{case.id}", type="primary"):
            if is_open or open_case(case.id):
                st.switch_page("../pages/data.py")
            st.rerun()
        with st.popover("Rename"), st.form(f"cases.rename.{case.id}", border=False):
            st.text_input("Name", case.name, LONGEST_NAME, f"cases.name.{case.id}")
            st.form_submit_button(
                "Save the name", key=f"cases.named.{case.id}", on_click=_attempt, args=(_rename, cases, case)
            )
        st.button("Copy", f"cases.copy.{case.id}", on_click=_attempt, args=(_copy, cases, case))
        st.download_button(
            "Export",
            partial(exported, cases, case.id),
            file_name=f"{case.name.removesuffix('-case')}-case.xlsx",
            key=f"cases.export.{case.id}",
            help="Fix its errors first." if case.has_errors else "One workbook with its tables and settings.",
            on_click="ignore",
            disabled=bool(case.has_errors),
        )
        with st.popover("Delete"):
            st.markdown(escape_markdown(f"Delete “{case.name}” and its plans? This cannot be undone."))
            st.button("Delete for good", f"cases.delete.{case.id}", on_click=_attempt, args=(_delete, cases, case))


def exported(cases: Cases, id: str) -> bytes:
    """Return a stored case as the workbook that hands it on. Raises StoreError unless it is one of these cases."""
    return case_workbook(Saver(cases, id).load(None).case)


def _local_time(seconds: float) -> str:
    """Write a time in the browser's zone, which need not be the server's."""
    try:
        zone = ZoneInfo(st.context.timezone or "")
    except (ValueError, KeyError, OSError):
        zone = None
    return f"{datetime.fromtimestamp(seconds, zone):%Y-%m-%d %H:%M}"


def _attempt(action: Callable[[Cases, Listing], None], cases: Cases, case: Listing) -> None:
    try:
        action(cases, case)
    except StoreError as fault:
        st.session_state[FAULT] = str(fault)


def _rename(cases: Cases, case: Listing) -> None:
    if not (name := st.session_state[f"cases.name.{case.id}"].strip()):
        raise StoreError("A case needs a name.")
    cases.rename(case.id, name)
    for saver in _savers_of(case):
        saver.name = name


def _copy(cases: Cases, case: Listing) -> None:
    cases.copy(case.id, f"{case.name} (copy)")


def _delete(cases: Cases, case: Listing) -> None:
    savers = _savers_of(case)
    for saver in savers:
        saver.wait()
    cases.delete(case.id)
    if savers:
        close_case(case.id)


def _savers_of(case: Listing) -> list[Saver]:
    return [each.saver for each in current_open_cases().workspaces if each.saver and each.saver.id == case.id]
