"""Navigation. It stands apart from pages/, or Streamlit would skip it on a link straight to a page."""

import streamlit as st

st.set_page_config(page_title="Hemoplan", page_icon="🩸", layout="wide")
st.navigation(
    {
        "Data": [st.Page("../pages/data.py", title="Which hospitals?", url_path="data")],
        "Design": [st.Page("../pages/network.py", title="Where should the banks be?", default=True)],
    }
).run()
