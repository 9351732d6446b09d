"""The two strategies side by side, and the choice between them."""

import streamlit as st

from dashboard.state.session import current_workspace
from dashboard.state.week_run import WeekRun
from dashboard.widgets.text import plain
from engine.analysis.strategies import Strategies
from engine.reports import formats
from engine.reports.strategies import describe_saving, summary
from engine.reports.views.week.words import STRATEGIES
from engine.reports.views.wording import currency_of

HELP = {
    False: "Every delivery is a truck from the centre.",
    True: "A hospital may also fetch its units from a neighbour that gets a truck that day.",
}


def side_by_side(run: WeekRun) -> None:
    found = run.strategies
    if found and len(found.plans) == len(STRATEGIES):
        st.markdown(f"**{plain(describe_saving(found.plans[False], found.plans[True]))}**")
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
        st.markdown(f"**{plain(STRATEGIES[pickups] + cost)}**", width="stretch")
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
    st.caption("  \n".join(map(plain, lines)))
