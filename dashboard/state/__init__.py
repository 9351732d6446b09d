"""What the dashboard remembers between reruns, apart from how it is drawn."""
