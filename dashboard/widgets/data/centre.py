"""Choosing the blood centres, from the list or on the map, and saying how much each can supply."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from dashboard.state.workspace import Workspace
from dashboard.widgets.data.sites_map import Click
from dashboard.widgets.text import escape_markdown
from engine.case.draft import Draft
from engine.case.settings import LARGEST

EDITED = "centres.edited"


def centres_of(workspace: Workspace) -> list[Mapping[str, Any]]:
    """Return the rows of the sites that are centres, also while other rows have errors."""
    return [site for site in workspace.checked.sites if site["role"] == "centre"]


def name_of(site: Mapping[str, Any]) -> str:
    """Return a site's name, or failing that its id or its row."""
    return site["name"] or site["id"] or f"Row {site['row']}"


def centres_just_changed(workspace: Workspace) -> bool:
    """Say whether the planner's last change was to the centres, so that their panel stays open for the next."""
    return st.session_state.get(EDITED) == workspace.revision


def centre_chooser(workspace: Workspace, click: Click | None) -> None:
    """Draw the offer for the last click on the map, a list to add a centre from, and each centre's supply."""
    centres = centres_of(workspace)
    # A click alone changes nothing, since people also click a map just to move it.
    if click:
        _offer(workspace, click)
    others = (site for site in workspace.checked.sites if site["role"] != "centre")
    names, key = (
        {site["row"]: f"{name_of(site)} (row {site['row']})" for site in others},
        f"centre.{workspace.revision}",
    )

    def add() -> None:
        if (row := st.session_state[key]) is not None:
            _apply(workspace, workspace.draft.with_centre(row, add=True))

    st.selectbox(
        f"Pick {'another' if centres else 'a'} site that supplies the others, or click the map",
        list(names),
        index=None,
        format_func=names.__getitem__,
        placeholder="Type to search",
        key=key,
        on_change=add,
    )
    if centres:
        st.caption("The most units that each centre can send out in a week:")
    for centre in centres:
        _centre_row(workspace, centre)


def _offer(workspace: Workspace, click: Click) -> None:
    centres = centres_of(workspace)
    site = next((site for site in workspace.checked.sites if site["row"] == click.row), None)
    if site and site["role"] == "centre":
        st.button(escape_markdown(f"Remove {name_of(site)} from the centres"), on_click=_remove, args=(workspace, site))
        return
    east, north = (round(value, 5) for value in click.position)
    # The draft takes latitude and longitude, or x and y.
    point = (east, north) if click.planar else (north, east)

    def placed(draft: Draft, add: bool) -> Draft:
        return draft.with_centre(site["row"], add=add) if site else draft.with_new_centre(*point, add=add)

    def move() -> None:
        draft = placed(_untied(workspace, centres[0]), add=False)
        supply = {"weekly_supply": centres[0]["weekly_supply"]}
        moved = (each["row"] for each in draft.check().sites if each["role"] == "centre")
        _apply(workspace, draft.with_cells("sites", dict.fromkeys(moved, supply)))

    label = f"Make {name_of(site)} a centre" if site else f"Add a centre at {point[0]:.4f}, {point[1]:.4f}"
    with st.container(horizontal=True):
        st.button(
            escape_markdown(label),
            type="primary",
            on_click=lambda: _apply(workspace, placed(workspace.draft, add=True)),
        )
        if len(centres) == 1:
            st.button("Move the centre here", on_click=move)


def _centre_row(workspace: Workspace, centre: Mapping[str, Any]) -> None:
    row, name = centre["row"], name_of(centre)
    key = f"centre.supply.{row}.{workspace.revision}"
    # Given as state, not as the value, so that the box can be emptied to lift the limit.
    st.session_state[key] = centre["weekly_supply"]
    words, controls = st.columns([6, 5], vertical_alignment="center")
    words.markdown(escape_markdown(name))
    with controls.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.number_input(
            escape_markdown(f"Weekly supply of {name}"),
            0.0,
            float(LARGEST),
            None,
            100.0,
            "%.10g",
            key,
            on_change=lambda: _apply(
                workspace, workspace.draft.with_cell("sites", row, "weekly_supply", st.session_state[key])
            ),
            placeholder="No limit",
            label_visibility="collapsed",
            width=115,
        )
        st.button(
            "Remove",
            key=f"centre.remove.{row}",
            help="A site from your file becomes a hospital. Sites that were tied to this centre are freed.",
            on_click=_remove,
            args=(workspace, centre),
            type="tertiary",
        )


def _remove(workspace: Workspace, centre: Mapping[str, Any]) -> None:
    _apply(workspace, _untied(workspace, centre).without_centre(centre["row"]))


def _untied(workspace: Workspace, centre: Mapping[str, Any]) -> Draft:
    """Return the draft without the centre's supply and the cells that name it, which only a centre may have."""
    cells = {
        site["row"]: {column: "" for column in ("supplied_by", "current_centre") if site[column] == centre["id"]}
        for site in workspace.checked.sites
    }
    cells[centre["row"]]["weekly_supply"] = ""
    return workspace.draft.with_cells("sites", cells)


def _apply(workspace: Workspace, draft: Draft) -> None:
    workspace.apply(draft)
    st.session_state[EDITED] = workspace.revision
