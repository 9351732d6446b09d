"""The parts of the week's page."""
