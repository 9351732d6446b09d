"""One writer for each file format, and the reader of a saved plan."""
