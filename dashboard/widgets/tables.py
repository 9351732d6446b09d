"""A view's tables."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st

from dashboard.widgets.text import plain
from engine.reports.colours import ON_DARK
from engine.reports.views import Table

# Past this, colouring costs more time than it saves the reader.
MOST_COLOURED_ROWS = 500


def show_tables(tables: Sequence[Table]) -> None:
    for table in tables:
        if table.rows:
            st.subheader(plain(table.title), anchor=False)
            show_table(table)


def show_table(table: Table) -> None:
    frame = pd.DataFrame(table.records())
    config = {
        column.heading: st.column_config.NumberColumn(format=f"%,.{column.decimals}f")
        for column in table.columns
        if column.decimals is not None
    }
    if not 0 < len(table.colours) <= MOST_COLOURED_ROWS:
        st.dataframe(frame, hide_index=True, column_config=config, placeholder="–")
        return
    frame.insert(0, "Map", "■")
    config["Map"] = st.column_config.TextColumn(width=48, help="The row's colour on the map.")
    shades = ON_DARK if st.context.theme.type == "dark" else {}
    styles = [f"color: {shades.get(colour, colour)}" for colour in table.colours]
    styled = frame.style.apply(lambda _: styles, subset=["Map"])
    st.dataframe(styled, hide_index=True, column_config=config, placeholder="–")
