"""Comparing a study's methods on the planner's case."""

import streamlit as st

from dashboard.state.run import StudyRun
from dashboard.widgets.background_job import BackgroundJob, follow_job, show_failure, start_job
from dashboard.widgets.result import show_chart, show_table
from dashboard.widgets.text import escape_markdown
from engine.analysis.comparison import Comparison
from engine.analysis.ranking import maximises
from engine.case.case import Case
from engine.jobs.job import Call
from engine.reports.findings.changes import standing
from engine.reports.findings.comparison import comparison_table, convergence_chart
from engine.reports.text import formats
from engine.reports.text.names import nouns_of
from engine.reports.views import common, view_of
from engine.studies.result import Result
from engine.studies.solving import methods_of


def compare_methods(run: StudyRun) -> None:
    """Draw the panel that runs several methods on the case and compares their results."""
    key = f"compare.{run.study}"
    with st.expander("Compare the methods", icon=":material/compare_arrows:"):
        started = follow_job(run, key, lambda: _form(run, key), "Stops now, and keeps the runs that finished.")
        if started and not show_failure(started):
            _outcome(run, started)


def _form(run: StudyRun, key: str) -> None:
    names = [name for name in methods_of(run.study) if name != "auto"]
    wide, left, right = st.columns([4, 1, 1])
    methods = wide.multiselect("Methods", names, names, key=f"{key}.methods", persist_state="session")
    runs = left.number_input("Runs of each", 1, 20, 3, key=f"{key}.runs", persist_state="session")
    seconds = right.number_input("Seconds a run", 1, 600, 3, key=f"{key}.seconds", persist_state="session")

    def call_for(case: Case) -> Call:
        # Read afresh: a box that was just typed in changes in the same rerun as the click.
        chosen, count, limit = (st.session_state[f"{key}.{name}"] for name in ("methods", "runs", "seconds"))
        seeds = range(run.options.seed, run.options.seed + count)
        arguments = (run.study, case, chosen, seeds, limit)
        return Call("engine.analysis.comparison:compare", arguments, {"solver": run.options.solver})

    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("Compare", key=f"{key}.begin", on_click=start_job, args=(run, key, call_for), disabled=not methods)
        length = formats.count(len(methods) * runs * seconds, "second")
        st.caption(f"About {length}. Every run starts afresh, and each of a method's runs has its own seed.")


def _outcome(run: StudyRun, started: BackgroundJob) -> None:
    comparison: Comparison | None = started.value
    if comparison is None or not comparison.results:
        st.info("Stopped before any run had finished.")
        return
    if len(comparison.results) < comparison.planned:
        st.caption(f"Stopped after {len(comparison.results)} of {comparison.planned} runs.")
    best = comparison.best
    if best is None:
        st.info(escape_markdown(" ".join(["No method found a plan.", *common.faults(comparison.results[0])])))
        return
    if run.is_for(started.case):
        _offer(run, best, started.case)
    else:
        st.warning("**Out of date.** This comparison was made before your latest change.")
    view = view_of(best)
    show_table(comparison_table(comparison, view))
    limit = "score more than a proven ceiling" if maximises(run.study) else "cost less than a proven floor"
    st.caption(
        f"Spread is the distance between a method's best run and its worst. No plan can {limit}. "
        "A method that proves one begins with a short search, so its plan may be that search's."
    )
    show_chart(convergence_chart(comparison, view), "convergence")


def _offer(run: StudyRun, best: Result, case: Case) -> None:
    describe = _by_score if maximises(run.study) else _by_cost
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(escape_markdown(describe(best, None if run.out_of_date else run.result)))
        st.button("Use this plan", key=f"compare.{run.study}.adopt", on_click=run.adopt, args=(best, case))


def _by_score(best: Result, current: Result | None) -> str:
    words = f"The best plan came from {best.method}: {standing(best)}."
    return f"{words} The plan shown has {standing(current)}." if current else words


def _by_cost(best: Result, current: Result | None) -> str:
    view = view_of(best)
    words = f"The cheapest plan came from {best.method}: {formats.money(best.objective, view.currency)} {view.period}."
    shown = current.objective if current else None
    difference = None if shown is None else common.cost_difference(best.objective or 0, shown, view.currency)
    if difference:
        words += f" That is {difference.amount} {'less' if difference.is_saving else 'more'} than the plan shown."
    elif shown is not None:
        words += " The plan shown costs the same."
    return f"{words} {nouns_of(best.study).left_out}"
