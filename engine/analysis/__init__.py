"""Analyses that build on solved plans: comparisons, reviews, what-ifs and risk."""
