"""A dispatch result: urgent orders first, then one shift in detail, and then who gets what over the day."""

import streamlit as st

from dashboard.state.run import StudyRun, scale_of
from dashboard.state.session import current_workspace
from dashboard.widgets import result, settings, status
from dashboard.widgets.background_job import BackgroundJob, follow_job, show_failure, start_job
from dashboard.widgets.comparison import compare_methods
from dashboard.widgets.data.editor import table_editor
from dashboard.widgets.diagnostics import show_problems
from dashboard.widgets.downloads import downloads, show_handout
from dashboard.widgets.groups import show_groups
from dashboard.widgets.map import show_map, wait_for_first_map
from dashboard.widgets.midshift import mid_shift
from dashboard.widgets.own_plan import own_plan
from dashboard.widgets.result import show_chart, show_tables
from dashboard.widgets.roads import road_shapes
from dashboard.widgets.study import study_answer
from dashboard.widgets.text import escape_markdown
from engine.analysis.marginal_gains import MarginalGains, variants
from engine.analysis.ranking import rank
from engine.jobs.job import Call
from engine.reports.content.scene import along_roads
from engine.reports.content.view import View
from engine.reports.findings.changes import describe_extra, standing
from engine.reports.text import formats
from engine.reports.views.dispatch.charts import fill_chart, hours_chart, timeline_chart
from engine.reports.views.dispatch.day import Day
from engine.reports.views.dispatch.scene import dispatch_scene
from engine.studies.result import Result

KEY = "extras"
SECONDS_EACH = 1.5
SWITCHES = {
    "reload_minutes": ("Several trips", 15, "A van may come back to the centre, reload and leave again."),
    "min_share": ("Fair shares", 0.5, "Every hospital gets a share of its routine orders before priority counts."),
}
"""For each rule that is off while its setting is blank: its switch's label, the value that it starts at, and help."""
MOST_TABS = 12


def dispatch_controls(run: StudyRun) -> None:
    """Fill the sidebar with the few rules that change a shift most, and fold the other settings away."""
    workspace = current_workspace()
    with st.sidebar:
        for name, (label, usual, help) in SWITCHES.items():
            key, is_on = f"switch.dispatch.{name}", getattr(workspace.case.settings_for("dispatch"), name) is not None
            own = getattr(workspace.loaded.settings_for("dispatch"), name)
            value = None if is_on else usual if own is None else own
            st.session_state[key] = is_on
            with st.container():
                st.toggle(label, key=key, help=help, on_change=workspace.change_setting, args=(name, value))
                settings.controls("dispatch", [name] if is_on else [])
        settings.sliders("dispatch", ["pickups", "substitution", "urgent_deadline_minutes"])
        with st.container():
            settings.all_settings("dispatch", without=list(SWITCHES))
        status.search_options(run)


def _marginal_gains(run: StudyRun) -> None:
    """Draw the section that tries small additions to the resources, and says what each would gain."""
    st.subheader("What would help?", anchor=False)
    started = follow_job(run, KEY, lambda: _form(run), "Stops now, and keeps what has been worked out.")
    if started and not show_failure(started):
        _outcome(run, started)


def _form(run: StudyRun) -> None:
    plan = run.result
    assert plan
    labels, seconds = [label for label, _ in variants(plan.case)], SECONDS_EACH * scale_of(plan.case)
    call = Call("engine.analysis.marginal_gains:marginal_gains", (plan, seconds))
    with st.container(horizontal=True, vertical_alignment="center"):
        is_busy = run.out_of_date or run.job is not None
        st.button("Find out", key=f"{KEY}.begin", on_click=start_job, args=(run, KEY, lambda _: call), disabled=is_busy)
        tried = formats.listing([label[0].lower() + label[1:] for label in labels])
        st.caption(
            escape_markdown(
                f"Tries {tried}, one at a time. About {formats.count((len(labels) + 2) * seconds, 'second')}."
            )
        )


def _outcome(run: StudyRun, started: BackgroundJob) -> None:
    found: MarginalGains | None = started.value
    if not run.is_for(started.case):
        st.caption("Your inputs have changed since this was last worked out.")
        return
    if found is None or not found.extras:
        st.info("Stopped before anything had been tried.")
        return
    for column, extra in zip(st.columns(len(found.extras), border=True), found.extras, strict=True):
        column.markdown(f"**{escape_markdown(extra.label)}**  \n{escape_markdown(describe_extra(extra))}")
    if run.result and rank(run.result)[:3] < rank(found.baseline)[:3]:
        st.warning("**Out of date.** These gains are against an earlier plan, and the plan shown is already better.")
    elif run.result and rank(found.baseline)[:3] < rank(run.result)[:3]:
        with st.container(horizontal=True, vertical_alignment="center"):
            better = f"With nothing added, a better plan was found: {standing(found.baseline)}."
            st.markdown(escape_markdown(f"{better} The gains above are on top of it."))
            st.button("Use that plan", key=f"{KEY}.adopt", on_click=run.adopt, args=(found.baseline, started.case))


def dispatch_result(run: StudyRun) -> None:
    """Draw the dispatch page's answer, map, editor, charts and tables."""
    plan = run.result
    view = study_answer(run, "Move a slider, or change the vans and orders under the map.")
    with st.container():
        mid_shift(run)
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
    tables = ("vehicles", "orders", "stock", "sites", "products")
    table_editor(workspace, tables, "Change the vans, orders, stock or hours")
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
    wait_for_first_map()
    with st.container():
        _charts(day, shift)
    with st.container():
        # The chart has the fill already.
        show_tables([table for table in view.tables if not table.title.startswith("Fill")])
    with st.container():
        show_groups(run, day.group_records())
    with st.container():
        _marginal_gains(run)
    with st.container():
        # A tab for each of many hospitals would slow every redraw, and their notes are one click away above.
        for handout in (
            each for each in view.handouts if each.name != "delivery_notes" or len(each.slips) <= MOST_TABS
        ):
            show_handout(handout, day.shift_name(shift))
    with st.container():
        # A comparison plans from the start, so its plans would ignore what has been done.
        if not plan.lists.get("replanned"):
            compare_methods(run)
        own_plan(run)
    result.inputs(plan)


def _charts(day: Day, shift: int) -> None:
    st.subheader("Each van's shift", anchor=False)
    if day.during("routes", shift):
        show_chart(timeline_chart(day, shift), "timeline")
    else:
        st.caption("No van leaves in this shift.")
    if (hours := hours_chart(day, shift)).rows:
        st.subheader("Each hospital's receiving hours", anchor=False)
        st.caption("Routine units are unloaded within the hours. A stop with only urgent units ignores them.")
        show_chart(hours, "hours")
    if day.fills_by("site"):
        st.subheader("Fill by hospital and product", anchor=False)
        period = " over the whole day" if len(day.shifts) > 1 else ""
        st.caption(f"Units sent / ordered{period}, the worst served first. Blue is filled; darker orange gets less.")
        show_chart(fill_chart(day), "fill")
