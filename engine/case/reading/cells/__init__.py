"""Step 3 of reading: turn each cell's text into a value of its column's declared kind."""
