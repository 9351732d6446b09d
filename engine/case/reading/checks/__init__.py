"""Step 4 of reading: check each table and the references between them, and make the case."""
