"""What the page's forms share."""

from typing import Any

import streamlit as st

from dashboard.state.run import scale_of
from dashboard.state.session import current_workspace
from engine.analysis.whatif.batch import Options
from engine.analysis.whatif.sensitivity import SECONDS_A_SCENARIO

SECONDS_A_WEEK = 3.0


def kept(name: str, default: Any) -> str:
    """A key for a widget whose value is to survive while it is off the screen, which Streamlit's own does not."""
    key, values = f"whatif.{name}", st.session_state.setdefault("whatif.kept", {})
    # Written at every draw, for a widget whose script loads late.
    values[key] = st.session_state[key] = st.session_state.get(key, values.get(key, default))
    return key


def chosen_options(study: str) -> Options:
    usual = SECONDS_A_WEEK if study == "week" else SECONDS_A_SCENARIO * scale_of(current_workspace().case)
    with st.sidebar.expander("Time and computers"):
        seconds = st.number_input(
            "Time for each plan (seconds)", 0.1, 3600.0, step=1.0, format="%g", placeholder=f"{usual:.3g}",
            help="Longer finds better plans. Blank suits the size of the case.", key=kept(f"{study}.seconds", None),
            value=None,
        )  # fmt: skip
        seed = st.number_input("Seed", 0, 2**31 - 1, help="Another seed tries other plans.", key=kept("seed", 0))
        address = st.text_input(
            "Dask scheduler", placeholder="tcp://host:8786", key=kept("scheduler", ""),
            help="Blank uses this computer. Name only a cluster that you trust: it is sent the whole case.",
        )  # fmt: skip
    return Options(time_limit=seconds or usual, seed=seed, scheduler=address.strip() or None)


def duration(plans: int, options: Options) -> str:
    seconds = plans * (options.time_limit or 0)
    time = f"{max(5, 5 * round(seconds / 5))} seconds" if seconds < 100 else f"{seconds / 60:.0f} minutes"
    return f"{plans} plans, in about {time}."
