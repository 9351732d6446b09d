"""The report that a manager reads, set by reportlab."""
