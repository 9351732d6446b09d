"""PuLP models, and the one adapter that solves them."""
