"""Choosing the profile, from which the network takes each setting that the planner has not given."""

from dataclasses import replace

import streamlit as st

from dashboard.state.workspace import Workspace
from dashboard.widgets.text import plain
from engine.case.case import Case
from engine.case.settings import PROFILES, SETTINGS
from engine.reports import formats

NOT_CHOSEN = ""
TELLING_SETTINGS = tuple(name for name in PROFILES["city"] if len({each[name] for each in PROFILES.values()}) > 1)
"""The settings in which the profiles differ."""


def profile_chooser(workspace: Workspace) -> None:
    """Draw the choice of profile, and offer its values where the case's own would hide them."""
    case, key = workspace.case, "profile"
    names = {NOT_CHOSEN: _without_a_choice(case)} | {name: formats.choice_text(name) for name in PROFILES}
    if case.sample_limits:
        names["none"] = "None: no working rules"
    # The value is written at every draw, for a widget whose script loads late.
    st.session_state[key] = case.settings.get("profile") or ("none" if _is_switched_off(case) else NOT_CHOSEN)
    st.selectbox(
        "Profile of working rules",
        list(names),
        format_func=names.__getitem__,
        key=key,
        help="\n\n".join([plain(SETTINGS["profile"].help), *map(_summary, PROFILES)]),
        on_change=lambda: workspace.change_setting("profile", st.session_state[key]),
    )
    values = PROFILES[case.profile] if case.profile else {}
    if own := [name for name in TELLING_SETTINGS if values and case.settings.get(name, values[name]) != values[name]]:
        labels = formats.listing([SETTINGS[name].label.lower() for name in own], len(own))
        st.caption(plain(f"This case keeps its own {labels}."))

        def take_values() -> None:
            for name in own:
                workspace.change_setting(name, values[name])

        st.button("Use the profile's instead", key="profile.take", on_click=take_values)


def _is_switched_off(case: Case) -> bool:
    return case.sample_limits and case.profile is None


def _without_a_choice(case: Case) -> str:
    fitting = replace(case, settings={}).profile
    return f"Automatic: {fitting}" if fitting else "The case's own settings"


def _summary(profile: str) -> str:
    values = (
        f"{SETTINGS[name].label.lower()} {formats.setting_with_unit(PROFILES[profile][name], SETTINGS[name].unit, '')}"
        for name in TELLING_SETTINGS
    )
    return f"**{formats.choice_text(profile)}:** {plain(', '.join(values))}."
