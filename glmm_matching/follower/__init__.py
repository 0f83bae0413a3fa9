"""The built-in driver: it takes one robot to its goal, clear of walls and other robots."""
