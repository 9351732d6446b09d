"""What one more van, a longer shift or pick-ups would add."""

import streamlit as st

from dashboard.state.run import StudyRun, scale_of
from dashboard.widgets.side_job import Asked, begin, side_job
from dashboard.widgets.text import plain
from engine.analysis.extras import Extras, variants
from engine.analysis.ranking import rank
from engine.jobs.job import Call
from engine.reports import formats
from engine.reports.scores import describe_extra, standing

KEY = "extras"
SECONDS_EACH = 1.5


def extras(run: StudyRun) -> None:
    st.subheader("What would help?", anchor=False)
    if asked := side_job(run, KEY, lambda: _form(run), "Stops now, and keeps what has been worked out."):
        _outcome(run, asked)


def _form(run: StudyRun) -> None:
    plan = run.result
    assert plan
    labels, seconds = [label for label, _ in variants(plan.case)], SECONDS_EACH * scale_of(plan.case)
    call = Call("engine.analysis.extras:try_extras", (plan, seconds))
    with st.container(horizontal=True, vertical_alignment="center"):
        is_busy = run.out_of_date or run.job is not None
        st.button("Find out", key=f"{KEY}.begin", on_click=begin, args=(run, KEY, lambda _: call), disabled=is_busy)
        tried = formats.listing([label[0].lower() + label[1:] for label in labels])
        st.caption(
            plain(f"Tries {tried}, one at a time. About {formats.count((len(labels) + 2) * seconds, 'second')}.")
        )


def _outcome(run: StudyRun, asked: Asked) -> None:
    found: Extras | None = asked.value
    if not run.is_for(asked.case):
        st.caption("Your inputs have changed since this was last worked out.")
        return
    if found is None or not found.extras:
        st.info("Stopped before anything had been tried.")
        return
    for column, extra in zip(st.columns(len(found.extras), border=True), found.extras, strict=True):
        column.markdown(f"**{plain(extra.label)}**  \n{plain(describe_extra(extra))}")
    if run.result and rank(run.result)[:2] < rank(found.baseline)[:2]:
        st.warning("**Out of date.** These gains are against an earlier plan, and the plan shown is already better.")
    elif run.result and rank(found.baseline)[:2] < rank(run.result)[:2]:
        with st.container(horizontal=True, vertical_alignment="center"):
            better = f"With nothing added, a better plan was found: {standing(found.baseline)}."
            st.markdown(plain(f"{better} The gains above are on top of it."))
            st.button("Use that plan", key=f"{KEY}.adopt", on_click=run.adopt, args=(found.baseline, asked.case))
