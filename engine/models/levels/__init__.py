"""The levels study: how much of each product each place should keep."""
