"""What a planner sees and hands on: words, maps, charts and files made from a Result."""
