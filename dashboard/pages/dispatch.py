"""What leaves in this shift, on which van."""

from dashboard.widgets.dispatch import dispatch_result
from dashboard.widgets.heading import open_study
from dashboard.widgets.study import study_controls

run = open_study("dispatch", "What leaves in this shift?")
study_controls(run, sliders=["pickups", "substitution", "urgent_deadline_minutes", "stop_minutes"])
dispatch_result(run)
