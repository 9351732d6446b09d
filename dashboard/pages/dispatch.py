"""What leaves in this shift, on which van."""

from dashboard.widgets.dispatch import dispatch_controls, dispatch_result
from dashboard.widgets.heading import open_study

run = open_study("dispatch", "What leaves in this shift?")
dispatch_controls(run)
dispatch_result(run)
