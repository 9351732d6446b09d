"""Servers that the planner names. Reading a file never reaches this package, and it knows no server of its own."""
