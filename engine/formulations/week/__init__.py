"""The model of the week study."""
