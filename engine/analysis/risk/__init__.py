"""What chance and breakdowns do to a network plan."""
