"""Where distribution centres go, so that every hospital is within reach."""

from dashboard.widgets.coverage import reach_trade_off
from dashboard.widgets.heading import open_study
from dashboard.widgets.study import study_controls, study_result

run = open_study("coverage", "Where do centres go to reach every hospital?")
study_controls(run, sliders=["max_reach_km", "van_cost_per_km", "setup_cost", "annual_cost"])
study_result(run, analysis=reach_trade_off)
