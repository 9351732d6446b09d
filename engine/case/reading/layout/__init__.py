"""Step 2 of reading: find which table a grid is, where its header lies, and what each column holds."""
