"""Step 1 of reading: turn the bytes of each file into grids of cells."""
