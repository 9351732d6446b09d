"""What ships on which day, centralised or with pick-ups."""

from dashboard.state.week_run import WeekRun
from dashboard.widgets.heading import open_study
from dashboard.widgets.week import week_controls, week_result

run = open_study("week", "What ships this week?")
assert isinstance(run, WeekRun)
week_controls(run)
week_result(run)
