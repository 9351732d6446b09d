"""Which depots open, and how much and how often each route delivers."""
