"""What ships on which day, given expiry dates."""
