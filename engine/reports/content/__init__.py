"""What a report holds, as plain data that any renderer can draw."""
