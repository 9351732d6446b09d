"""Plotly charts of a view. They set no text or background colour, and so follow a light or a dark page."""

import html

import plotly.graph_objects as go

from engine.reports import colours, formats
from engine.reports.views.view import View

AXIS = {"gridcolor": "rgba(128,128,128,0.2)", "zeroline": False, "automargin": True, "fixedrange": True}
LAYOUT = {
    "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
    "paper_bgcolor": "rgba(0,0,0,0)",
    "plot_bgcolor": "rgba(0,0,0,0)",
    "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "traceorder": "normal"},
}


def plain(text: str) -> str:
    """Plotly reads tags, `$…$` as maths and `%{…}` as a field. It shows entities as the signs themselves."""
    return html.escape(text, quote=False).replace("$", "&#36;").replace("%", "&#37;")


def cost_chart(view: View) -> go.Figure:
    """Each cost component, today beside the proposal."""
    figure = go.Figure()
    series = [
        ("Today", colours.TODAY, [row.today for row in view.costs]),
        ("Proposal", colours.PROPOSAL, [row.proposal for row in view.costs]),
    ]
    for name, colour, amounts in series:
        if any(amount is not None for amount in amounts):
            figure.add_trace(_bars(view, name, colour, amounts))
    largest = max((amount or 0 for _, _, amounts in series for amount in amounts), default=0)
    figure.update_layout(
        barmode="group",
        bargap=0.28,
        height=110 + 46 * len(view.costs),
        showlegend=len(figure.data) > 1,
        **LAYOUT,
    )
    figure.update_yaxes(autorange="reversed", automargin=True, fixedrange=True, ticklabelstandoff=8)
    figure.update_xaxes(
        title=plain(view.cost_title),
        range=[0, 1.15 * largest or 1],  # Room for the longest bar's label.
        tickformat=",",
        **AXIS,
    )
    return figure


def _bars(view: View, name: str, colour: str, amounts: list[float | None]) -> go.Bar:
    return go.Bar(
        name=name,
        orientation="h",
        x=amounts,
        y=[plain(row.label) for row in view.costs],
        marker_color=colour,
        text=[plain(formats.money(amount, view.currency, view.cost_decimals)) for amount in amounts],
        textposition="outside",
        cliponaxis=False,
        hovertemplate="%{y}: %{text}",
    )
