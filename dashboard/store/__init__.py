"""Saved cases on disk: the database, and the format of what it holds."""
