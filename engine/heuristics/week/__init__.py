"""The methods of the week study."""
