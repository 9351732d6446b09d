"""How much of each product and group each hospital should keep."""

from dashboard.widgets.heading import open_data
from dashboard.widgets.levels import levels_controls, levels_result

open_data("levels", "How much should each hospital keep?")
levels_result(levels_controls())
