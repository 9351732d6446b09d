"""Finding positions for sites that have only an address."""

from dataclasses import dataclass
from functools import partial

import pandas as pd
import streamlit as st

from dashboard.access.addresses import first_offered, request_to
from dashboard.state.workspace import Workspace
from dashboard.widgets.background_job import ThreadJob, job_progress
from dashboard.widgets.diagnostics import show_problems
from dashboard.widgets.text import bullets, escape_markdown
from engine.case.diagnostics import Diagnostic
from engine.case.services import geocoding
from engine.case.services.geocoding import Lookup


@dataclass
class _State:
    """The panel's state, kept apart from its widgets, whose values Streamlit drops on another page."""

    url: str = ""
    job: ThreadJob | None = None
    lookup: Lookup | None = None
    faults: tuple[Diagnostic, ...] = ()


def find_addresses(workspace: Workspace) -> None:
    """Draw the address look-up if a site has an address and no position, or was just placed by its address."""
    state: _State = st.session_state.setdefault("addresses", _State())
    if state.job and state.job.ended:
        _collect(state.job, state, workspace)
    addresses = geocoding.unplaced(workspace.draft)
    matches = _matches(workspace, state.lookup)
    if not (addresses or matches or state.job):
        return
    with st.expander("Find positions from addresses", expanded=True, icon=":material/location_searching:"):
        if state.job:
            job_progress(state.job, key="addresses.stop", help="Stops now, and changes nothing.")
        elif addresses:
            _form(addresses, state)
            show_problems(state.faults)
        if state.lookup and (missing := geocoding.not_found(workspace.draft, state.lookup)):
            st.warning(bullets(missing))
        if matches:
            st.markdown("**Check each match**, here and on the map. Correct a wrong one in the table of sites.")
            st.dataframe(pd.DataFrame(matches, columns=["Row", "Your address", "Matched to"]), hide_index=True)
            st.button("These positions are right", on_click=_accept, args=(workspace, [row for row, *_ in matches]))
        st.caption(escape_markdown(geocoding.CREDIT))


def _form(addresses: dict[int, str], state: _State) -> None:
    st.markdown(f"Sites with an address and no position: **{len(addresses):,}**. Each takes about a second.")
    st.markdown(f"{bullets(geocoding.POLICY)}\n- Read [Nominatim's usage policy]({geocoding.POLICY_URL}) first.")
    with st.form("addresses.form", border=False):
        url = st.text_input(
            "Nominatim server", state.url or first_offered("Nominatim"), placeholder="http://localhost:8080"
        )
        again = _rows_to_ask_again(addresses, state.lookup)
        agreed = st.checkbox("I have read the policy, and these addresses may be sent")
        pressed = st.form_submit_button("Find positions")
    if pressed and not (url.strip() and agreed):
        st.info("Name a server and tick the box. Until then, nothing is sent.")
    elif pressed:
        state.url, state.faults = url, ()
        request = request_to("Nominatim", url, partial(geocoding.look_up, list(addresses.values()), again=again))
        state.job = ThreadJob("Looking up addresses", request)
        st.rerun()


def _rows_to_ask_again(addresses: dict[int, str], lookup: Lookup | None) -> list[str]:
    """Offer the rows that were not found, and return the addresses of those chosen."""
    places = lookup.places if lookup else {}
    missing = {f"Row {row}: {text}": text for row, text in addresses.items() if text in places and not places[text]}
    if not missing:
        return []
    hint = '"Not found" is kept for 30 days. Choose the rows that the server may know by now.'
    return [missing[label] for label in st.multiselect("Ask again for", list(missing), help=hint)]


def _collect(job: ThreadJob, state: _State, workspace: Workspace) -> None:
    state.job, state.faults = None, job.diagnostics
    if job.value:
        earlier = state.lookup.places if state.lookup else {}
        state.lookup, state.faults = Lookup({**earlier, **job.value.places}), job.value.faults
        workspace.apply(geocoding.with_places(workspace.draft, job.value))
        # What stands above on the page was drawn from the older draft.
        st.rerun()


def _accept(workspace: Workspace, rows: list[int]) -> None:
    workspace.apply(workspace.draft.with_cells("sites", {row: {"geocoded": "no"} for row in rows}))


def _matches(workspace: Workspace, lookup: Lookup | None) -> list[tuple[int, str, str]]:
    if lookup is None:
        return []
    return [
        (site["row"], site["address"], place.label)
        for site in workspace.checked.sites
        if site["geocoded"] and (place := lookup.places.get(" ".join((site["address"] or "").split())))
    ]
