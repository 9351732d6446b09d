"""The most that is read. Each is well above real use, and is checked before the work that it guards."""

MOST_BYTES = 50_000_000
MOST_UNPACKED_BYTES = 500_000_000
MOST_CELLS = 30_000_000
MOST_ROWS = 1_000_000
MOST_SITES = 5000
MOST_HISTORY_YEARS = 30

# Titles, the header and footnotes come on top of a table's own rows.
MOST_LINES = MOST_ROWS + 100
# A square travel table is the widest, with a column for each site.
MOST_COLUMNS = MOST_SITES + 100
TOO_MANY_COLUMNS = f"has over {MOST_COLUMNS:,} columns. Clear the cells to the right of the table."
TOO_MANY_ROWS = f"has over {MOST_ROWS:,} rows. Keep the latest years, or add up the rows of each day."
