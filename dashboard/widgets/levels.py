"""The levels page: its controls, the answer, one hospital in detail, and the curve of waste against shortage."""

from dataclasses import replace
from functools import partial

import streamlit as st

from dashboard.state.findings import register
from dashboard.state.levels_run import quick_iterations
from dashboard.state.run import StudyRun
from dashboard.state.session import current_run, current_workspace
from dashboard.widgets import result, settings, status
from dashboard.widgets.background_job import BackgroundJob, follow_job, show_failure
from dashboard.widgets.downloads import downloads
from dashboard.widgets.groups import show_groups
from dashboard.widgets.map import show_map
from dashboard.widgets.own_plan import own_plan
from dashboard.widgets.study import study_answer
from dashboard.widgets.text import escape_markdown
from engine.case.case import Case
from engine.case.product_demand import POPULATIONS
from engine.case.tables import Stock
from engine.jobs.job import Call
from engine.reports.content.view import Handout
from engine.reports.files.html import handout_page
from engine.reports.findings import waste_curve
from engine.reports.findings.hospital import products_used, service_section, use_section
from engine.reports.text.names import case_title
from engine.reports.views.levels.figures import group_records
from engine.reports.views.levels.words import target_text
from engine.studies.result import Result

TARGETS = (0.8, 0.85, 0.9, 0.93, 0.95, 0.96, 0.97, 0.98, 0.985, 0.99, 0.995, 0.998, 0.999)
CURVE = "levels.curve"
# With more products than this at all places, the curve waits to be asked for.
MOST_FOR_A_CURVE = 300


def levels_controls() -> StudyRun:
    """Fill the sidebar, and return the study's run."""
    case = current_workspace().case
    with st.sidebar:
        _target_slider(case)
        settings.controls("levels", ["order_days", "order_lead_days"])
        _group_shares(case)
        settings.sliders("levels", ["substitution"])
        with st.container():
            if case.records(Stock):
                _todays_date(case)
        with st.container():
            settings.all_settings("levels", without=("order_days", "order_lead_days"))
    run = current_run("levels")
    with st.sidebar:
        status.search_options(run)
    return run


def _change(name: str, key: str) -> None:
    current_workspace().change_setting(name, st.session_state[key])


def _target_slider(case: Case) -> None:
    own, key = case.settings_for("levels"), "levels.target"
    if st.session_state.get(key, own.target_fill_rate) != own.target_fill_rate:
        st.session_state[key] = own.target_fill_rate
    st.select_slider(
        "Target fill rate",
        sorted({*TARGETS, own.target_fill_rate}),
        own.target_fill_rate,
        target_text,
        key,
        "The share of each product's demand to meet at each place. It is not used when the aim is least cost.",
        _change,
        ("target_fill_rate", key),
        disabled=own.target == "cost",
    )


def _group_shares(case: Case) -> None:
    own, key = case.settings_for("levels").group_shares, "levels.group_shares"
    names = {"": "Do not split"} | {name: f"As in {'the US' if name == 'us' else name.title()}" for name in POPULATIONS}
    names.setdefault(own, own)
    st.session_state[key] = own
    st.selectbox(
        "Split demand into blood groups",
        list(names),
        format_func=names.__getitem__,
        key=key,
        help="For demand that names no group. Type your own shares under Other settings.",
        on_change=_change,
        args=("group_shares", key),
    )


def _todays_date(case: Case) -> None:
    key = "levels.date"
    st.session_state[key] = case.settings_for("dispatch").shift_date
    help = "Such as 2025-03-31. Blank takes the date of the stock count. Files call it `shift_date`."
    st.text_input("Date of today's order", key=key, help=help, on_change=_change, args=("shift_date", key))


def levels_result(run: StudyRun) -> None:
    """Draw the answer, one hospital, the curve, the groups, and then the map and tables of all places."""
    plan, view = run.result, study_answer(run, "Move the target, or change the ordering days.")
    if plan is None or view is None:
        return
    downloads(plan, handouts=view.handouts)
    result.details(view)
    with st.container():
        _hospital(plan, view.handouts[0])
    with st.container():
        _curve(run, plan)
    with st.container():
        show_groups(run, group_records(plan))
    with st.container():
        if view.scene.bounds and len(plan.lists["places"]) > 1:
            st.subheader("The places", anchor=False)
            show_map(view.scene, key="map.levels", height=440)
    result.costs(view)
    result.show_tables(view.tables)
    own_plan(run)
    result.inputs(plan)


@st.fragment
def _hospital(plan: Result, sheets: Handout) -> None:
    st.subheader("One hospital", anchor=False)
    slips = dict(zip((place["site"] for place in plan.lists["places"]), sheets.slips, strict=True))
    left, right = st.columns(2)
    site = left.selectbox("Hospital", list(slips), format_func=lambda id: plan.case.site(id).label, key="levels.site")
    used, slip = products_used(plan, site), slips[site]
    product = right.selectbox("Product", used, key="levels.product", disabled=len(used) < 2)
    service = service_section(plan, site)
    result.metrics(service.metrics)
    st.markdown("  \n".join(["**Levels to order up to**", *map(escape_markdown, slip.notes)]))
    result.show_table(slip.table)
    page = partial(handout_page, replace(sheets, slips=(slip,)), case_title(plan.case))
    st.download_button("This door sheet", page, "door-sheet.html", on_click="ignore", icon=":material/print:")
    if product:
        result.show_section(use_section(plan, site, product), "levels.use", titled=False)
    if len(slip.table.rows) > 1:
        result.show_section(replace(service, metrics=()), "levels.service", titled=False)


def _curve(run: StudyRun, plan: Result) -> None:
    """The curve holds for every target, so moving the slider only moves the mark on it."""
    own = plan.case.settings_for("levels")

    def has_same_inputs(started: BackgroundJob) -> bool:
        aim = {"target": own.target, "target_fill_rate": own.target_fill_rate}
        return run.is_for(started.case.with_settings(**aim)) or run.out_of_date

    def start() -> None:
        options = {"iterations": quick_iterations(len(plan.lists["outcomes"]))}
        job = run.submit(Call("engine.analysis.waste_curve:waste_curve", (plan.case,), options))
        st.session_state[CURVE] = BackgroundJob(job, plan.case, plan)

    st.subheader(waste_curve.TITLE, anchor=False)
    started: BackgroundJob | None = st.session_state.get(CURVE)
    # An unfinished curve gives way to a search for the levels themselves, and starts again afterwards.
    if started and (not has_same_inputs(started) or (run.job and not started.job.ended)):
        started.job.stop()
        started = st.session_state[CURVE] = None
    is_idle = run.job is None and not run.out_of_date
    if started is None and is_idle and len(plan.lists["outcomes"]) <= MOST_FOR_A_CURVE:
        start()

    def form() -> None:
        kept = st.session_state.get(CURVE)
        if not (kept and kept.value):
            st.button(
                "Draw the curve", f"{CURVE}.begin", "Chooses levels for six targets.", start, disabled=not is_idle
            )

    started = follow_job(run, CURVE, form, "Stops now. Half a curve is not kept.", has_same_inputs)
    if started is None or show_failure(started) or not started.value:
        return
    points = waste_curve.curve_points(started.value)
    sections = {product: waste_curve.curve_section(product, each, plan) for product, each in points.items()}
    register("levels", CURVE, plan.case, list(sections.values()))
    shown = next(iter(sections))
    if len(sections) > 1:
        shown = st.selectbox("Curve for", list(sections), key=f"{CURVE}.product", width=420)
    result.show_section(sections[shown], CURVE, titled=False)
    st.caption("Move **Target fill rate** in the sidebar to choose a point on the curve.")
