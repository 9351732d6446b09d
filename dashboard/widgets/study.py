"""The layout that every study's page shares."""

from collections.abc import Callable, Sequence

import streamlit as st

from dashboard.state.run import StudyRun
from dashboard.widgets import result, settings, status
from dashboard.widgets.comparison import compare_methods
from dashboard.widgets.downloads import downloads
from dashboard.widgets.locks import locks, note_click
from dashboard.widgets.map import show_map, wait_for_first_map
from dashboard.widgets.offer import better_plan_offer
from dashboard.widgets.own_plan import own_plan
from dashboard.widgets.result import show_tables
from dashboard.widgets.roads import road_shapes
from engine.reports.content.scene import along_roads
from engine.reports.content.view import View
from engine.reports.views import view_of


def study_controls(run: StudyRun, sliders: Sequence[str]) -> None:
    """Fill the sidebar with sliders for the main settings, and fold the other settings away."""
    with st.sidebar:
        settings.sliders(run.study, sliders)
        with st.container():
            settings.all_settings(run.study)
        status.search_options(run)


def study_answer(run: StudyRun, hint: str, figures: Callable[[], None] | None = None) -> View | None:
    """Draw the notices, the headline, the key figures (or else `figures`) and the state of the search."""
    view = view_of(run.result) if run.result else None
    # Streamlit knows an element by its place. These keep theirs, so a new notice does not reload the map.
    with st.container():
        status.notices(run)
    with st.container():
        if view:
            result.headline(view)
        if figures:
            figures()
        elif view:
            result.metrics(view.metrics)
    with st.container(key="status"):
        status.search_status(run, hint)
    better_plan_offer(run)
    return view


def study_result(
    run: StudyRun, analysis: Callable[[StudyRun], None] | None = None, check: Callable[[StudyRun], None] | None = None
) -> None:
    """Draw a design study's answer, map, chart, tables and inputs.

    `analysis` draws what only this study has, below the downloads. `check` draws a verdict right under the map.
    """
    plan = run.result
    view = study_answer(run, "Move a slider, or click a site to decide for it.")
    # The notice goes under the map, so that the map does not jump when it comes and goes.
    place, notice = st.container(), st.container()
    if plan and view:
        shapes = road_shapes(view.scene, notice)
        with place:
            show_map(along_roads(view.scene, shapes), key=f"map.{run.study}", on_click=note_click)
    with st.container():
        if check:
            check(run)
    with st.container():
        if view:
            result.review(view)
    # Also with no plan, since a lock may be the reason.
    with st.container():
        locks(run, view.scene if view else None)
    if plan and view:
        downloads(plan, shapes)
        result.details(view)
        if analysis:
            with st.container():
                analysis(run)
        with st.container():
            compare_methods(run)
            own_plan(run)
        wait_for_first_map()
        result.costs(view)
        show_tables(view.tables)
        result.inputs(plan)
