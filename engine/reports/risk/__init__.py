"""How the risks of a network plan read."""
