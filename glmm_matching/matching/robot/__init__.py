"""A robot's side: its costs, the dynamics in their two forms, and its offers."""
