"""Models of the dispatch study."""
