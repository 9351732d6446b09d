"""Where the case stands, and one report for the manager."""

from dashboard.widgets.heading import heading
from dashboard.widgets.overview import open_whole_case, show_overview

workspace = open_whole_case()
heading("Where do we stand?")
show_overview(workspace)
