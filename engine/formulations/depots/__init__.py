"""The depots study as a mixed-integer model."""
