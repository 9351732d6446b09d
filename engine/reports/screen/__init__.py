"""Interactive charts and maps, for the dashboard and saved pages."""
