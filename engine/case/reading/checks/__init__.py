"""Step 4 of reading: check the tables that were read, and make the case."""
