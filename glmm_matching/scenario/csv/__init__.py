"""Robots, targets and costs from CSV files."""
