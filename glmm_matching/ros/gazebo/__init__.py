"""Gazebo's world, robots and window for a scenario."""
