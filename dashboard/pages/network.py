"""Which hospitals become local blood banks, and how the routes run."""

from dashboard.widgets.heading import open_study
from dashboard.widgets.promise import promise_check
from dashboard.widgets.study import study_controls, study_result

run = open_study("network", "Where should the blood banks be?")
study_controls(
    run, sliders=["holding_cost", "van_cost_per_km", "truck_cost_per_km", "fixed_cost", "profile", "max_truck_minutes"]
)
study_result(run, check=promise_check)
