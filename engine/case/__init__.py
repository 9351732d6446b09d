"""The planner's data: its declared tables and settings, and how they are read and checked."""
