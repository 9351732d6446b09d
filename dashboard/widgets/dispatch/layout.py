"""A dispatch result: urgent orders first, then one shift in detail, and then who gets what over the day."""

import streamlit as st

from dashboard.state.run import StudyRun
from dashboard.state.session import current_workspace
from dashboard.widgets import result
from dashboard.widgets.chart import show_chart
from dashboard.widgets.comparison import compare_methods
from dashboard.widgets.data.editor import table_editor
from dashboard.widgets.dispatch.extras import extras
from dashboard.widgets.downloads import downloads
from dashboard.widgets.handouts import show_handout
from dashboard.widgets.map import give_map_a_head_start, show_map
from dashboard.widgets.own_plan import own_plan
from dashboard.widgets.problems import show_problems
from dashboard.widgets.road_shapes import road_shapes
from dashboard.widgets.study import study_answer
from dashboard.widgets.tables import show_tables
from engine.reports.fill import fill_chart
from engine.reports.roads import along_roads
from engine.reports.timeline import timeline_chart
from engine.reports.views import View
from engine.reports.views.dispatch.day import Day
from engine.reports.views.dispatch.scene import dispatch_scene
from engine.studies.result import Result


def dispatch_result(run: StudyRun) -> None:
    plan = run.result
    view = study_answer(run, "Move a slider, or change the vans and orders under the map.")
    choice, place, notice, buttons = (st.container() for _ in range(4))
    # Also with no plan, since a cell may be the reason.
    with st.container():
        _editor()
    if plan and view:
        with choice:
            shift = _pick_shift(Day(plan))
        shapes = road_shapes(view.scene, notice)
        with place:
            show_map(along_roads(dispatch_scene(plan, shift), shapes), key="map.dispatch")
        with buttons:
            downloads(plan, shapes, view.handouts)
        _below_the_map(run, plan, view, shift)


def _editor() -> None:
    workspace = current_workspace()
    table_editor(workspace, ("vehicles", "orders", "stock"), "Change the vans, orders or stock")
    if workspace.checked.case is None:
        show_problems(workspace.checked.problems, "**Correct these, and the plan will follow.**")


def _pick_shift(day: Day) -> int:
    if len(day.shifts) == 1:
        return 1
    names = {shift: day.shift_name(shift) for shift in day.shifts}
    key = f"dispatch.shift.{len(names)}"
    shift = st.segmented_control(
        "Shift",
        list(names),
        default=1,
        required=True,
        format_func=names.__getitem__,
        key=key,
        label_visibility="collapsed",
    )
    return shift or 1


def _below_the_map(run: StudyRun, plan: Result, view: View, shift: int) -> None:
    day = Day(plan)
    result.details(view)
    give_map_a_head_start()
    with st.container():
        _charts(day, shift)
    with st.container():
        # The chart has the fill already.
        show_tables([table for table in view.tables if not table.title.startswith("Fill")])
    with st.container():
        extras(run)
    with st.container():
        for handout in view.handouts:
            show_handout(handout, day.shift_name(shift))
    with st.container():
        compare_methods(run)
        own_plan(run)
    result.inputs(plan)


def _charts(day: Day, shift: int) -> None:
    st.subheader("Each van's shift", anchor=False)
    if day.during("routes", shift):
        show_chart(timeline_chart(day, shift), "timeline")
    else:
        st.caption("No van leaves in this shift.")
    if day.fills_by("site"):
        st.subheader("Fill by hospital and product", anchor=False)
        period = " over the whole day" if len(day.shifts) > 1 else ""
        st.caption(f"Units sent / ordered{period}, the worst served first. Blue is filled; darker orange gets less.")
        show_chart(fill_chart(day), "fill")
