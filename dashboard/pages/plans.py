"""The plans that the planner has named, and any two of them side by side."""

from dashboard.widgets.heading import heading
from dashboard.widgets.named_plans import named_plans

heading("How do two plans differ?")
named_plans()
