"""The compiled inner loops of dispatch."""
