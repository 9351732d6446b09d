"""How much of its orders each hospital gets, product by product."""

from collections import Counter

import plotly.graph_objects as go

from engine.reports.charts import plain
from engine.reports.views.dispatch.day import Day

# Orange to blue, which colour-blind readers can tell apart; pale, so that the figures stay legible.
SCALE = ((0, "#F0A070"), (0.99, "#FBEFD9"), (1, "#BBDDF2"))


def fill_chart(day: Day) -> go.Figure:
    """The worst served hospitals and products come first."""
    sites, products = ([total[field] for total in day.fills_by(field)] for field in ("site", "product"))
    ordered: Counter[tuple[str, str]] = Counter()
    sent: Counter[tuple[str, str]] = Counter()
    for fill in day.lists["fills"]:
        ordered[fill["site"], fill["product"]] += fill["ordered"]
        sent[fill["site"], fill["product"]] += fill["sent"]
    cells = [[(site, product) for product in products] for site in sites]
    heatmap = go.Heatmap(
        z=[[sent[cell] / ordered[cell] if ordered[cell] else None for cell in row] for row in cells],
        text=[[f"{sent[cell]}/{ordered[cell]}" if ordered[cell] else "" for cell in row] for row in cells],
        texttemplate="%{text}",
        textfont={"color": "#1C2127", "size": 11},
        hoverinfo="skip",
        colorscale=SCALE,
        zmin=0,
        zmax=1,
        showscale=False,
        xgap=2,
        ygap=2,
    )
    figure = go.Figure(heatmap)
    figure.update_layout(height=90 + 20 * len(sites), margin={"l": 10, "r": 10, "t": 10, "b": 10})
    # By position, since two hospitals may share a name.
    names = [plain(day.name(site)) for site in sites]
    plain_axis = {"showgrid": True, "zeroline": False, "fixedrange": True, "automargin": True}
    figure.update_xaxes(
        tickvals=list(range(len(products))), ticktext=list(map(plain, products)), side="top", **plain_axis
    )
    figure.update_yaxes(tickvals=list(range(len(sites))), ticktext=names, autorange="reversed", **plain_axis)
    return figure
