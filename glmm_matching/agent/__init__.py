"""A robot's side of the matching: its costs, its dynamics and its offers."""
