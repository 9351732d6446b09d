"""Folded panels that cost nothing until they are opened."""

from collections.abc import Callable

import streamlit as st

START_OPEN = False


def folded(title: str, key: str, draw: Callable[[], object], icon: str | None = None) -> None:
    """Draw a panel, and its contents only while it is open.

    The browser redraws even hidden controls after each change, and the new answer would wait for dozens of them.
    """
    panel = st.expander(title, START_OPEN, key=f"panel.{key}", icon=icon, on_change="rerun")
    if panel.open:
        with panel:
            draw()
