"""The week's result: the answer, the two strategies, one day in detail, and then the whole week."""

import streamlit as st

from dashboard.state.session import current_workspace
from dashboard.state.week_run import WeekRun
from dashboard.widgets import result
from dashboard.widgets.downloads import downloads
from dashboard.widgets.handouts import show_handout
from dashboard.widgets.map import give_map_a_head_start, show_map
from dashboard.widgets.own_plan import own_plan
from dashboard.widgets.road_shapes import road_shapes
from dashboard.widgets.study import study_answer
from dashboard.widgets.tables import show_tables
from dashboard.widgets.week.choices import choices
from dashboard.widgets.week.stock import stock
from dashboard.widgets.week.strategies import side_by_side
from engine.reports.days import Calendar
from engine.reports.roads import along_roads
from engine.reports.views import View
from engine.reports.views.week.scene import trips_scene
from engine.studies.result import Result

MOST_DAY_BUTTONS = 14


def week_result(run: WeekRun) -> None:
    plan, calendar = run.result, Calendar(current_workspace().case)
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
    give_map_a_head_start()
    with st.container():
        for handout in view.handouts:
            show_handout(handout, Calendar(plan.case).in_full(day))
    stock(plan)
    result.costs(view)
    show_tables(view.tables)
    own_plan(run)
    result.inputs(plan)
