"""What ships on which day, centralised or with pick-ups."""

from dashboard.state.week_run import WeekRun
from dashboard.widgets.heading import open_study
from dashboard.widgets.study import study_controls
from dashboard.widgets.week import week_result

run = open_study("week", "What ships this week?")
assert isinstance(run, WeekRun)
study_controls(run, sliders=["trucks", "trip_cost_per_minute", "holding_factor", "shortage_factor"])
week_result(run)
