"""Forcing or barring a trip, and taking trucks out. Each is a row of the case, so it is checked and saved."""

from typing import Any

import streamlit as st

from dashboard.state.session import current_workspace
from dashboard.widgets.lock_list import FIX_FIRST
from dashboard.widgets.text import plain
from engine.case.tables import TripLock, TrucksOut
from engine.reports import formats
from engine.reports.days import Calendar


def choices(calendar: Calendar, day: int) -> None:
    faulty = current_workspace().checked.case is None
    with st.expander("Force or bar a trip, or take a truck out", icon=":material/lock:"):
        if faulty:
            st.caption(FIX_FIRST)
        else:
            _trip_form(calendar, day)
            _truck_form(calendar, day)
    for table, row, words in _in_force(calendar):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(plain(words), width="content")
            key, icon = f"choices.undo.{table}.{row}", ":material/undo:"
            st.button("Undo", key, None, _write, (table, {row}), type="tertiary", icon=icon, disabled=faulty)


def _trip_form(calendar: Calendar, day: int) -> None:
    case, when = current_workspace().case, calendar.cell(day)
    sites = {site.id: site.label for site in case.sites if site.role != "centre"}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        site = st.selectbox(
            f"{calendar.name(day)}: trip to", list(sites), format_func=sites.__getitem__, key="choices.site"
        )
        hosts = {id: f"Pick-up at {label}" for id, label in sites.items() if case.site(id).can_host and id != site}
        ways = {"": "Truck from the centre", **(hosts if case.settings_for("week").pickups else {})}
        via = st.selectbox("By", list(ways), format_func=ways.__getitem__, key="choices.via")
        same = {
            lock.row for lock in case.records(TripLock) if (lock.day, lock.site, lock.via or "") == (when, site, via)
        }
        for label, trip in (("Force", "yes"), ("Bar", "no")):
            row = {"day": str(when), "site": site, "via": via, "trip": trip}
            st.button(label, f"choices.{label.lower()}", None, _write, ("trip_locks", same, row), disabled=not site)


def _truck_form(calendar: Calendar, day: int) -> None:
    case, when = current_workspace().case, calendar.cell(day)
    rows = [row for row in case.records(TrucksOut) if row.day == when]
    trucks, out = case.settings_for("week").trucks, sum(row.trucks for row in rows)
    st.button(
        f"{calendar.name(day)}: take a truck out",
        key="choices.truck",
        help="Set the number of trucks first." if trucks is None else f"{max(trucks - out, 0)} can go that day.",
        on_click=_write,
        args=("trucks_out", {row.row for row in rows}, {"day": str(when), "trucks": out + 1}),
        disabled=trucks is None or out >= trucks,
    )
    st.caption("To change another day, pick it above the map.")


def _in_force(calendar: Calendar) -> list[tuple[str, int | None, str]]:
    case, found = current_workspace().case, []
    for lock in case.records(TripLock):
        site = case.site(lock.site).label
        trip = f"pick-up by {site} at {case.site(lock.via).label}" if lock.via else f"truck to {site}"
        words = f"{calendar.name(lock.day)}: the {trip} is {'forced' if lock.trip else 'barred'}."
        found.append(("trip_locks", lock.row, words))
    for out in case.records(TrucksOut):
        found.append(("trucks_out", out.row, f"{calendar.name(out.day)}: {formats.count(out.trucks, 'truck')} out."))
    return found


def _write(table: str, replaced: set[int | None], *added: dict[str, Any]) -> None:
    workspace = current_workspace()
    kept = [row for row in workspace.draft.rows(table) if row["row"] not in replaced]
    workspace.apply(workspace.draft.with_rows(table, [*kept, *added]))
