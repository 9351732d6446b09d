"""The planner's stored cases."""

from dashboard.widgets.case_list import case_list
from dashboard.widgets.heading import heading

heading("Your cases")
case_list()
