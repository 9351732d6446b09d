"""Which hospitals become local blood banks, and how the daily and weekly routes run."""
