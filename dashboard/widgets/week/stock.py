"""Stock by product and remaining life."""

import streamlit as st

from dashboard.widgets.chart import show_chart
from engine.reports.days import Calendar
from engine.reports.section_charts import plotly_chart
from engine.reports.stock import stock_bars
from engine.studies.result import Result


def stock(result: Result) -> None:
    rows, case = result.lists["closing_stock"], result.case
    st.subheader("Stock through the week", anchor=False)
    left, right = st.columns(2)
    products = list(dict.fromkeys(product.id for product in case.products))
    product = left.selectbox("Product", products, None, key="stock.product", placeholder="All products")
    site = right.selectbox(
        "Held at", list(case.index), None, lambda id: case.site(id).label, "stock.site", placeholder="All sites"
    )
    if shown := [row for row in rows if product in (None, row["product"]) and site in (None, row["site"])]:
        # Even a lone band needs the legend, to say how long it has left.
        show_chart(plotly_chart(stock_bars(shown, Calendar(case))).update_layout(showlegend=True), "stock")
    else:
        st.caption("None is held overnight.")
