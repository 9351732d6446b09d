"""Changes during the shift: an urgent order, a van that is out, or an order that is moved or pinned."""

from itertools import count

import streamlit as st

from dashboard.state.dispatch_run import DispatchRun
from dashboard.state.run import StudyRun
from dashboard.state.session import current_workspace, study_case
from dashboard.widgets.diagnostics import show_problems
from dashboard.widgets.downloads import handout_download
from dashboard.widgets.result import show_section
from dashboard.widgets.text import bullets, escape_markdown
from engine.case.diagnostics import CaseError, error
from engine.case.tables import Order, Stock, Vehicle
from engine.reports.findings.replanning import Changes
from engine.reports.text import formats
from engine.reports.text.names import case_title
from engine.reports.views.dispatch.day import Day
from engine.studies.replanning import minute_of, moved, shift_at
from engine.studies.result import Result

KEY = "midshift"


def mid_shift(run: StudyRun) -> None:
    """Draw the controls for changes during the shift, and what the latest ones mean for drivers and hospitals."""
    if not isinstance(run, DispatchRun) or run.result is None:
        return
    title = "Change the plan during the shift"
    panel = st.expander(title, icon=":material/emergency:", key=KEY, on_change="rerun")
    if panel.open:
        with panel:
            _controls(run, run.result)
    with st.container():
        if run.now is not None and not panel.open:
            st.caption(f"The shift is under way. Every change keeps what was done by {_clock(run)}.")
        if run.running and run.result is not run.running and not (run.job or run.out_of_date):
            _show_changes(Changes(run.running.lists, run.result))


def _clock(run: DispatchRun, later: float = 0) -> str:
    return Day(run.result).clock(1, run.now + later) if run.result and run.now is not None else ""


def _controls(run: DispatchRun, plan: Result) -> None:
    # The state is written at every draw, so that a time that was refused or forgotten does not stay in the box.
    st.session_state[f"{KEY}.now"] = _clock(run)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.text_input("Time now", key=f"{KEY}.now", placeholder="10:40", on_change=_set_time, args=(run,), width=110)
        st.caption(
            "Stops that are done or being driven to by then stay as they are. "
            "When you give a later time, the plan shown counts as the one that the drivers have."
        )
        if run.running:
            help = "Forgets the time, the vans that are out and the pins. Orders that you added stay."
            st.button("Plan from the start", key=f"{KEY}.afresh", on_click=run.start_afresh, help=help)
    with st.container():
        show_problems(st.session_state.pop(f"{KEY}.faults", ()), "**Nothing was changed.**")
    urgent, out, move = st.tabs(["Add an urgent order", "Take a van out", "Move or pin an order"])
    with urgent:
        _urgent_form(run)
    with out:
        _vans_out(run)
    with move:
        _move_or_pin(run, plan)


def _set_time(run: DispatchRun) -> None:
    try:
        run.set_time(minute_of(study_case("dispatch"), st.session_state[f"{KEY}.now"]))
    except CaseError as fault:
        st.session_state[f"{KEY}.faults"] = fault.problems


def _urgent_form(run: DispatchRun) -> None:
    case = study_case("dispatch")
    hospitals = {site.id: site.label for site in case.sites if site.role == "hospital"}
    products = sorted({row.product for row in case.records(Stock)} | {row.product for row in case.records(Order)})
    usual = _clock(run, case.settings_for("dispatch").urgent_deadline_minutes)
    with st.form(f"{KEY}.order", border=False, clear_on_submit=True, enter_to_submit=False):
        site, product, units, due = st.columns((3, 2, 1, 1))
        site.selectbox("Hospital", list(hospitals), None, hospitals.__getitem__, key=f"{KEY}.site")
        product.selectbox("Product", products, None, key=f"{KEY}.product")
        units.number_input("Units", 1, 10_000, key=f"{KEY}.units")
        due.text_input("Needed by", key=f"{KEY}.due", placeholder=usual)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.form_submit_button(
                "Add and plan again", key=f"{KEY}.add", type="primary", on_click=_add_order, args=(run,),
                disabled=run.now is None,
            )  # fmt: skip
            st.checkbox("Irradiated", key=f"{KEY}.irradiated")
            st.caption("Give the time now first." if run.now is None else f"With no time, it is needed by {usual}.")


def _add_order(run: DispatchRun) -> None:
    """Write the order into the table of orders, so that it is checked, edited and saved like any other."""
    workspace = current_workspace()
    try:
        if study_case("dispatch").trial:
            raise CaseError([error("A trial's orders are drawn at random. End the trial to add your own.")])
        draft = workspace.draft.with_rows("orders", [*workspace.draft.rows("orders"), _new_order(run)])
        if (checked := draft.check()).case is None:
            raise CaseError(problem for problem in checked.problems if problem.level == "error")
        workspace.apply(draft)
    except CaseError as fault:
        st.session_state[f"{KEY}.faults"] = fault.problems


def _new_order(run: DispatchRun) -> dict[str, object]:
    case, now = study_case("dispatch"), run.now or 0.0
    given = {name: st.session_state[f"{KEY}.{name}"] for name in ("site", "product", "units", "due", "irradiated")}
    if not (given["site"] and given["product"]):
        raise CaseError([error("Choose the hospital and the product.")])
    usual = now + case.settings_for("dispatch").urgent_deadline_minutes
    due = minute_of(case, given["due"]) if given["due"].strip() else usual
    if due <= now:
        raise CaseError([error(f"The order is needed by a time that has passed. Give one after {_clock(run)}.")])
    shift, minute = shift_at(case, now)
    used = {row["order"] for plan in (run.running, run.result) if plan for row in plan.lists["fills"]}
    used |= {order.id for order in case.records(Order)}
    return {
        "id": next(name for number in count(1) if (name := f"U{number}") not in used),
        "day": str(case.records(Order)[0].day or ""),
        "shift": str(shift) if shift > 1 else "",
        "site": given["site"],
        "product": given["product"],
        "units": str(given["units"]),
        "urgent": "yes",
        "irradiated": "yes" if given["irradiated"] else "",
        "deadline_minutes": str(round(minute + due - now)),
    }


def _vans_out(run: DispatchRun) -> None:
    vans, key = [van.id for van in study_case("dispatch").records(Vehicle)], f"{KEY}.lost"
    st.session_state[key] = [van for van in vans if van in run.lost]
    gone = {van["vehicle"] for van in run.running.lists.get("past_vans", ()) if van["lost"]} if run.running else set()
    st.multiselect(
        "Vans that are out",
        vans,
        key=key,
        on_change=lambda: run.set_lost(frozenset({*st.session_state[key], *gone})),
        disabled=run.now is None,
        placeholder="Give the time now first." if run.now is None else "Choose a van",
    )
    st.caption("A van that is out delivers nothing more today, and the units on it cannot go on another van.")


def _move_or_pin(run: DispatchRun, plan: Result) -> None:
    day, vans = Day(plan), [van.id for van in study_case("dispatch").records(Vehicle) if van.id not in run.lost]
    orders = {
        fill["order"]: f"{fill['order']}: {fill['ordered']} {fill['product']} for {day.name(fill['site'])}"
        for fill in plan.lists["fills"]
        if fill["ordered"]
    }
    left, right = st.columns((3, 1))
    order = left.selectbox("Order", list(orders), None, orders.__getitem__, key=f"{KEY}.move")
    van = right.selectbox("On van", vans, None, key=f"{KEY}.van")
    with st.container():
        if order and van and run.pins.get(order) != van and not (run.job or run.out_of_date):
            try:
                _preview(run, plan, order, van)
            except CaseError as fault:
                show_problems(fault.problems, "**This move cannot be tried.**")
    with st.container(horizontal=True):
        for number, (pinned, to) in enumerate(run.pins.items()):
            others = {other: kept for other, kept in run.pins.items() if other != pinned}
            label = escape_markdown(f"Unpin {pinned} from {to}")
            st.button(label, f"{KEY}.unpin.{number}", on_click=run.set_pins, args=(others,), icon=":material/keep_off:")


def _preview(run: DispatchRun, plan: Result, order: str, van: str) -> None:
    """Say what the move alone would break or cost, and offer to pin the order and plan the rest around it."""
    trial = moved(study_case("dispatch"), plan.lists, run.now or 0.0, order, van)
    rows = [row for row in trial.lists["deliveries"] if row["order"] == order]
    if all(row["fixed"] for row in rows):
        st.info(escape_markdown(f"Order {order} is delivered, on its last leg or past its shift, so it cannot move."))
        return
    if holders := _vans_that_left_with(run, plan, order) - {van}:
        names = formats.listing(sorted(holders))
        st.caption(escape_markdown(f"Its units have left on {names} and stay there, so {van} needs others."))
    changes = Changes(plan.lists, trial)
    if trial.proposal and trial.proposal.broken:
        faults = bullets(dict.fromkeys(rule.message for rule in trial.proposal.broken))
        after = "If you pin it all the same, the rest is planned around it, and units that cannot go stay unsent."
        st.error(f"**This move breaks the plan.**\n\n{faults}\n\n{after}")
    elif changes.vans:
        st.success(f"**This move breaks no rule.**\n\n{bullets(changes.section().sentences)}")
    else:
        st.info(escape_markdown(f"Order {order} is on {van} already. A pin keeps it there when you plan again."))
    pins = run.pins | {order: van}
    start = trial if trial.has_plan else None
    st.button("Pin it and plan again", f"{KEY}.pin", on_click=run.set_pins, args=(pins, start), icon=":material/keep:")


def _vans_that_left_with(run: DispatchRun, plan: Result, order: str) -> set[str]:
    shift, minute = shift_at(plan.case, run.now or 0.0)
    begun = {(t["vehicle"], t["trip"]) for t in plan.lists["trips"] if t["shift"] == shift and t["leaves"] < minute}
    rows = (row for row in plan.lists["deliveries"] if (row["order"], row["shift"]) == (order, shift))
    return {row["vehicle"] for row in rows if (row["vehicle"], row["trip"]) in begun}


def _show_changes(changes: Changes) -> None:
    with st.container(border=True, key="changes"):
        show_section(changes.section(), f"{KEY}.changes")
        with st.container(horizontal=True):
            for handout in changes.handouts():
                handout_download(handout, case_title(changes.after.case))
