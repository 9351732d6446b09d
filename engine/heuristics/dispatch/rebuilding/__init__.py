"""Shorter routes for drops that all fit, by taking some out and putting them back."""
