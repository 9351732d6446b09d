"""Controls for settings, made from their declarations."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from dashboard.state.session import current_workspace, study_case
from dashboard.state.workspace import Workspace
from dashboard.widgets.folded import folded
from dashboard.widgets.text import escape_markdown
from engine.case.case import Case
from engine.case.diagnostics import CaseError
from engine.case.fields import Field
from engine.case.settings import PROFILES, SETTINGS, STUDY_SETTINGS, WORKING_RULES, defaults_for
from engine.reports.text import formats
from engine.reports.text.formats import choice_text, unit_text
from engine.reports.text.names import nouns_of
from engine.reports.views.inputs import WHEN_BLANK

NOT_CHOSEN = ""
TELLING_SETTINGS = tuple(name for name in PROFILES["city"] if len({each[name] for each in PROFILES.values()}) > 1)
"""The settings in which the profiles differ."""
SLIDER_REACH = 4
"""A slider goes to about this many times the value that the case came with."""


def profile_chooser(workspace: Workspace) -> None:
    """Draw the choice of profile, and offer its values where the case's own would hide them."""
    case, key = workspace.case, "profile"
    names = {NOT_CHOSEN: _without_a_choice(case)} | {name: formats.choice_text(name) for name in PROFILES}
    if case.sample_limits:
        names["none"] = "None: no working rules"
    # The value is written at every draw, for a widget whose script loads late.
    st.session_state[key] = case.settings.get("profile") or ("none" if _is_switched_off(case) else NOT_CHOSEN)

    def choose() -> None:
        # A browser may send back the label of a choice that an edit has since reworded.
        if st.session_state[key] in names:
            workspace.change_setting("profile", st.session_state[key])

    st.selectbox(
        "Profile of working rules",
        list(names),
        format_func=names.__getitem__,
        key=key,
        help="\n\n".join([escape_markdown(SETTINGS["profile"].help), *map(_summary, PROFILES)]),
        on_change=choose,
    )
    values = PROFILES[case.profile] if case.profile else {}
    if own := [name for name in TELLING_SETTINGS if values and case.settings.get(name, values[name]) != values[name]]:
        labels = formats.listing([SETTINGS[name].label.lower() for name in own], len(own))
        st.caption(escape_markdown(f"This case keeps its own {labels}."))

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
    return f"**{formats.choice_text(profile)}:** {escape_markdown(', '.join(values))}."


def sliders(study: str, names: Sequence[str]) -> None:
    """Draw the named settings as sliders. A choice shows its options, and a yes-or-no or a limit has a switch."""
    for field in (SETTINGS[name] for name in names):
        if field.name == "profile":
            profile_chooser(current_workspace())
        elif field.kind == "choice":
            binding = _binding(study, field, "slider", _value(study, field.name))
            st.radio(_label(study, field), field.choices, format_func=choice_text, horizontal=True, **binding)
        elif field.kind == "yesno":
            st.toggle(_label(study, field), **_binding(study, field, "slider", _value(study, field.name)))
        else:
            _slider(study, field)


def _slider(study: str, field: Field) -> None:
    workspace, value = current_workspace(), _value(study, field.name)
    loaded = getattr(workspace.loaded.settings_for(study), field.name)
    usual = loaded or defaults_for(study, with_limits=True, profile=workspace.case.profile or "city")[field.name] or 1
    top = _round_up(max(SLIDER_REACH * usual, value or 0))
    bottom, step = field.minimum or 0, 10 ** math.floor(math.log10(top / 50))
    number = int if field.kind == "integer" else float
    st.slider(
        _label(study, field),
        number(bottom),
        number(min(top, field.maximum or top)),
        # As a default, since writing a slider's state would interrupt a drag that is under way.
        value=(shown := number(top if value is None else value)),
        step=number(step) or 1,
        format="%,d" if step >= 100 else "%g",
        disabled=value is None,
        **_binding(study, field, "slider", shown, has_default=True),
    )
    if field.is_limit:
        key = f"unlimited.{study}.{field.name}"
        st.session_state[key] = value is None
        st.toggle(
            "No limit", key=key, on_change=workspace.change_setting, args=(field.name, usual if value is None else None)
        )
    if own := sum(getattr(site, field.name, None) is not None for site in workspace.case.sites):
        st.caption(f"Sites with a value of their own ({own}) keep it.")


def all_settings(study: str, without: Sequence[str] = ()) -> None:
    """Draw the settings of the study, folded away, `without` those that have a box elsewhere on the page.

    Those on sliders are here too, for typing exact values.
    """
    groups: dict[str, list[str]] = {"All costs": [], "Limits": [], "Working rules": [], "Other settings": []}
    # The profile has a chooser of its own, and the speed on the open road follows the rules for trucks.
    for name in sorted(STUDY_SETTINGS[study], key=lambda name: name in ("road_speed_kmh", "town_km")):
        if name not in ("profile", *without):
            groups[_group(study, SETTINGS[name])].append(name)
    for title, names in groups.items():
        if names:
            folded(title, f"{study}.{title}", partial(controls, study, names))
    workspace = current_workspace()
    if workspace.changes:
        st.button("Undo changes to settings", on_click=workspace.reset_settings)


def _group(study: str, field: Field) -> str:
    if field.name in (*WORKING_RULES, "town_km"):
        return "Working rules" if study == "network" else "Other settings"
    if field.is_limit:
        return "Limits"
    return "All costs" if "money" in field.unit or field.name == "currency" else "Other settings"


def controls(study: str, names: Sequence[str]) -> None:
    """Draw a box for typing each of these settings."""
    for name in names:
        _control(study, SETTINGS[name])


def _control(study: str, field: Field) -> None:
    label, value = _label(study, field), _value(study, field.name)
    if field.kind == "yesno":
        st.checkbox(label, **_binding(study, field, "setting", value))
    elif field.kind == "choice":
        st.selectbox(label, field.choices, format_func=choice_text, **_binding(study, field, "setting", value))
    elif field.kind in ("number", "integer"):
        number = int if field.kind == "integer" else float
        is_share = 1 in (field.below, field.maximum)
        st.number_input(
            label,
            value=None,
            step=number(0.01 if is_share else 0.001 if field.unit.endswith("a unit a km") else 1),
            format="%d" if number is int else "%.10g",
            placeholder=WHEN_BLANK.get(field.name, "no limit").capitalize() if field.is_limit else None,
            **_binding(study, field, "setting", None if value is None else number(value)),
        )
    else:
        placeholder = "Every day" if field.name == "order_days" else None
        st.text_input(label, placeholder=placeholder, **_binding(study, field, "setting", value))
    if refusal := st.session_state.pop(f"refused.{field.name}", None):
        st.error(escape_markdown(refusal))


def _binding(study: str, field: Field, prefix: str, value: Any, *, has_default: bool = False) -> dict[str, Any]:
    """Tie a widget to the workspace, which keeps the value when Streamlit forgets the widget.

    A widget whose script loads after a redraw misses a value that was written earlier, and would report its own
    default as a change. So the value is written at every draw, unless it is the widget's default too.
    """
    key = f"{prefix}.{study}.{field.name}"
    if not has_default or st.session_state.get(key, value) != value:
        st.session_state[key] = value
    help = f"{escape_markdown(nouns_of(study).reword(field.help))} Files and messages call it `{field.name}`."
    if not current_workspace().case_is_sample and sum(field.name in names for names in STUDY_SETTINGS.values()) > 1:
        help += " A change also holds on the other pages that use it."
    return {"key": key, "help": help, "on_change": _change, "args": (field.name, key)}


def _change(name: str, key: str) -> None:
    try:
        current_workspace().change_setting(name, st.session_state[key])
    except CaseError as error:
        st.session_state[f"refused.{name}"] = " ".join(problem.message for problem in error.problems)


def _value(study: str, name: str) -> Any:
    return getattr(study_case(study).settings_for(study), name)


def _label(study: str, field: Field) -> str:
    """Return the label with its unit, unless that only repeats the label, as in "Most trucks (trucks)"."""
    unit = unit_text(field.unit, _value(study, "currency"))
    adds_to_label = set(unit.lower().split()) - {"a", *field.label.lower().split()}
    label = nouns_of(study).reword(field.label)
    unit = unit.removeprefix(f"{label.lower()} ")
    return escape_markdown(f"{label} ({unit})" if adds_to_label else label)


def _round_up(value: float) -> float:
    power = 10 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 1.2, 1.5, 2, 3, 4, 5, 6, 8, 10) if step * power >= value)
