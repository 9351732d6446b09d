"""What the server runs: the pages of app.py, behind the check of who is asking."""

import streamlit as st
from starlette.middleware import Middleware

from dashboard.access.identity import server_rules
from dashboard.access.middleware import AccessMiddleware

app = st.App("app.py", middleware=[Middleware(AccessMiddleware, rules=server_rules())])
