"""What leaves in this shift, on which van."""
