"""Controls for settings, made from their declarations."""

import math
from collections.abc import Sequence
from typing import Any

import streamlit as st

from dashboard.state.session import current_workspace
from dashboard.widgets.profile import profile_chooser
from dashboard.widgets.text import plain
from engine.case.fields import Field
from engine.case.problems import CaseError
from engine.case.settings import SETTINGS, STUDY_SETTINGS, WORKING_RULES, defaults_for
from engine.reports.formats import choice_text, unit_text
from engine.reports.inputs import WHEN_BLANK
from engine.reports.nouns import nouns_of

SLIDER_REACH = 4
"""A slider goes to about this many times the value that the case came with."""


def sliders(study: str, names: Sequence[str]) -> None:
    """A choice among them shows as its options, and a yes or no and a limit have a switch."""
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


def all_settings(study: str) -> None:
    """Every setting of the study, folded away. Those on sliders are here too, for typing exact values."""
    groups: dict[str, list[Field]] = {"All costs": [], "Limits": [], "Working rules": [], "Other settings": []}
    # The profile has a chooser of its own, and the speed on the open road follows the rules for trucks.
    for name in sorted(STUDY_SETTINGS[study], key=lambda name: name in ("road_speed_kmh", "town_km")):
        if name != "profile":
            groups[_group(study, SETTINGS[name])].append(SETTINGS[name])
    for title, fields in ((title, fields) for title, fields in groups.items() if fields):
        with st.expander(title):
            for field in fields:
                _control(study, field)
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
    """Boxes for typing these settings."""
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
        st.number_input(
            label,
            value=None,
            step=number(0.01 if field.below == 1 else 0.001 if field.unit.endswith("a unit a km") else 1),
            format="%d" if number is int else "%.10g",
            placeholder=WHEN_BLANK.get(field.name, "no limit").capitalize() if field.is_limit else None,
            **_binding(study, field, "setting", None if value is None else number(value)),
        )
    else:
        st.text_input(label, **_binding(study, field, "setting", value))
    if refusal := st.session_state.pop(f"refused.{field.name}", None):
        st.error(plain(refusal))


def _binding(study: str, field: Field, prefix: str, value: Any, *, has_default: bool = False) -> dict[str, Any]:
    """Tie a widget to the workspace, which keeps the value when Streamlit forgets the widget.

    A widget whose script loads after a redraw misses a value that was written earlier, and would report its own
    default as a change. So the value is written at every draw, unless it is the widget's default too.
    """
    key = f"{prefix}.{study}.{field.name}"
    if not has_default or st.session_state.get(key, value) != value:
        st.session_state[key] = value
    help = f"{plain(nouns_of(study).reword(field.help))} Files and messages call it `{field.name}`."
    if not current_workspace().case_is_sample and sum(field.name in names for names in STUDY_SETTINGS.values()) > 1:
        help += " A change also holds on the other pages that use it."
    return {"key": key, "help": help, "on_change": _change, "args": (field.name, key)}


def _change(name: str, key: str) -> None:
    try:
        current_workspace().change_setting(name, st.session_state[key])
    except CaseError as error:
        st.session_state[f"refused.{name}"] = " ".join(problem.message for problem in error.problems)


def _value(study: str, name: str) -> Any:
    return getattr(current_workspace().case.settings_for(study), name)


def _label(study: str, field: Field) -> str:
    """With the unit, unless that only repeats the label, as in "Most trucks (trucks)"."""
    unit = unit_text(field.unit, _value(study, "currency"))
    adds_to_label = set(unit.lower().split()) - {"a", *field.label.lower().split()}
    label = nouns_of(study).reword(field.label)
    unit = unit.removeprefix(f"{label.lower()} ")
    return plain(f"{label} ({unit})" if adds_to_label else label)


def _round_up(value: float) -> float:
    power = 10 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 1.2, 1.5, 2, 3, 4, 5, 6, 8, 10) if step * power >= value)
