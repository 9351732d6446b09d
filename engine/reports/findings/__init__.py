"""Each analysis as sections of a report."""
