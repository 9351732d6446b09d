"""The week's result: the answer, the two strategies, one day in detail, and then the whole week."""

from typing import Any

import streamlit as st

from dashboard.state.session import current_workspace, study_case
from dashboard.state.week_run import WeekRun
from dashboard.widgets import result, settings, status
from dashboard.widgets.downloads import downloads, show_handout
from dashboard.widgets.folded import folded
from dashboard.widgets.groups import show_groups
from dashboard.widgets.locks import FIX_FIRST
from dashboard.widgets.map import show_map, wait_for_first_map
from dashboard.widgets.own_plan import own_plan
from dashboard.widgets.result import show_chart, show_tables
from dashboard.widgets.roads import road_shapes
from dashboard.widgets.study import study_answer
from dashboard.widgets.text import escape_markdown
from engine.analysis.strategies import Strategies
from engine.case.tables import TripLock, TrucksOut
from engine.reports.content.scene import along_roads
from engine.reports.content.view import View
from engine.reports.findings.strategies import describe_saving, summary
from engine.reports.text import formats
from engine.reports.text.formats import Calendar
from engine.reports.views.common import currency_of
from engine.reports.views.week.charts import stock_bars
from engine.reports.views.week.scene import trips_scene
from engine.reports.views.week.tables import group_records
from engine.reports.views.week.words import STRATEGIES
from engine.studies.result import Result

HELP = {
    False: "Every delivery is a truck from the centre.",
    True: "A hospital may also fetch its units from a neighbour that gets a truck that day.",
}
MOST_DAY_BUTTONS = 14
TRUCK_SHIFT = ("max_truck_minutes", "truck_stop_minutes")


def week_controls(run: WeekRun) -> None:
    """Fill the sidebar with the trucks, their stops and the main costs, and fold the other settings away."""
    with st.sidebar:
        settings.sliders("week", ["trucks", "max_stops", "trip_cost_per_minute", "holding_factor", "shortage_factor"])
        with st.container():
            folded("A truck's shift", "week.shift", _truck_shift)
            settings.all_settings("week", without=TRUCK_SHIFT)
        status.search_options(run)


def _truck_shift() -> None:
    settings.controls("week", TRUCK_SHIFT)
    if study_case("week").settings_for("week").max_stops == 1:
        st.caption("These two count only when a truck may make several stops.")


def choices(calendar: Calendar, day: int) -> None:
    """Draw the forms that force or bar a trip or take a truck out, and list the choices in force."""
    faulty = current_workspace().checked.case is None
    with st.expander("Force or bar a trip, or take a truck out", icon=":material/lock:"):
        if faulty:
            st.caption(FIX_FIRST)
        else:
            _trip_form(calendar, day)
            _truck_form(calendar, day)
    for table, row, words in _in_force(calendar):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(escape_markdown(words), width="content")
            key, icon = f"choices.undo.{table}.{row}", ":material/undo:"
            st.button("Undo", key, None, _write, (table, {row}), type="tertiary", icon=icon, disabled=faulty)


def _trip_form(calendar: Calendar, day: int) -> None:
    case, when = study_case("week"), calendar.cell(day)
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
    case, when = study_case("week"), calendar.cell(day)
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
    case, found = study_case("week"), []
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


def stock(result: Result) -> None:
    """Draw the chart of stock through the week, for the chosen product and site."""
    rows, case = result.lists["closing_stock"], result.case
    st.subheader("Stock through the week", anchor=False)
    left, right = st.columns(2)
    products = list(dict.fromkeys(row["product"] for row in rows))
    product = left.selectbox("Product", products, None, key="stock.product", placeholder="All products")
    site = right.selectbox(
        "Held at", list(case.index), None, lambda id: case.site(id).label, "stock.site", placeholder="All sites"
    )
    if shown := [row for row in rows if product in (None, row["product"]) and site in (None, row["site"])]:
        # Even a lone band needs the legend, to say how long it has left.
        show_chart(stock_bars(shown, Calendar(case)), "stock", always_legend=True)
    else:
        st.caption("None is held overnight.")


def side_by_side(run: WeekRun) -> None:
    """Draw a card for each delivery strategy, with its cost and a button to choose it."""
    found = run.strategies
    if found and len(found.plans) == len(STRATEGIES):
        st.markdown(f"**{escape_markdown(describe_saving(found.plans[False], found.plans[True]))}**")
    else:
        st.markdown("**Two ways to deliver**")
    for column, pickups in zip(st.columns(len(STRATEGIES), border=True), STRATEGIES, strict=True):
        with column:
            _card(found, pickups)


def _card(found: Strategies | None, pickups: bool) -> None:
    workspace, plan = current_workspace(), found.plans.get(pickups) if found else None
    is_chosen = workspace.case.settings_for("week").pickups == pickups
    cost = f": {formats.money(plan.objective, currency_of(plan))}" if plan else ""
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{escape_markdown(STRATEGIES[pickups] + cost)}**", width="stretch")
        st.button(
            "Chosen" if is_chosen else "Choose",
            key=f"strategy.{'pickups' if pickups else 'centralised'}",
            help=f"{HELP[pickups]} The map, the lists and the downloads follow your choice.",
            on_click=workspace.change_setting,
            args=("pickups", pickups),
            icon=":material/check:" if is_chosen else None,
            type="primary" if is_chosen else "secondary",
        )
    if plan:
        lines = summary(plan)
    elif found:
        lines = ("No plan.", *[fault.message for fault in found.faults[pickups] if fault.level == "error"][:1])
    else:
        lines = (HELP[pickups], "Not yet planned for your latest inputs.")
    st.caption("  \n".join(map(escape_markdown, lines)))


def week_result(run: WeekRun) -> None:
    """Draw the week page's answer, the chosen day's map, and the charts and tables of the whole week."""
    plan, calendar = run.result, Calendar(study_case("week"))
    view = study_answer(run, "Move a slider, or force or bar a trip under the map.", lambda: side_by_side(run))
    day = _pick_day(calendar)
    place, notice = st.container(), st.container()
    # Also with no plan, since a forced trip may be the reason.
    with st.container():
        choices(calendar, day)
    if plan and view:
        shapes = road_shapes(view.scene, notice)
        with place:
            show_map(along_roads(trips_scene(plan, [day]), shapes), key="map.week", height=440)
        downloads(plan, shapes, view.handouts)
        _below_the_map(run, plan, view, day)


def _pick_day(calendar: Calendar) -> int:
    days = list(calendar.days)
    key = f"week.day.{len(days)}"
    if len(days) > MOST_DAY_BUTTONS:
        return st.selectbox("Day", days, format_func=calendar.name, key=key)
    day = st.segmented_control(
        "Day", days, default=1, required=True, format_func=calendar.name, key=key, label_visibility="collapsed"
    )
    return day or 1


def _below_the_map(run: WeekRun, plan: Result, view: View, day: int) -> None:
    result.metrics(view.metrics)
    result.details(view)
    wait_for_first_map()
    with st.container():
        for handout in view.handouts:
            show_handout(handout, Calendar(plan.case).in_full(day))
    with st.container():
        show_groups(run, group_records(plan))
    stock(plan)
    result.costs(view)
    show_tables(view.tables)
    own_plan(run)
    result.inputs(plan)
