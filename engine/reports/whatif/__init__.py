"""How what-ifs read: their words, tables, charts and maps, the same on the page and in files."""
